"""Find where a pmf on the integers has its mass, and tabulate it there.

The pmf is evaluated at points (probes) whose spacing grows with their distance from the
start. Every gap across which it changes sharply is bisected, which finds any mode whose
tail contains a probe. The gaps that contain mass are then filled in.
"""

import math
from typing import Any

import numpy as np

from mcsim._core.blocks import BLOCK
from mcsim._core.progress import processor_time, setting_up
from mcsim._core.types import Floats, Ints
from mcsim._given.distribution import Law, described, function_of, is_law, is_whole_law
from mcsim._given.function import Function, UnfitFunction
from mcsim._search.cliffs import refuse_overflow

LARGEST = 2**53
"""Up to here a float holds every integer."""

NEGLIGIBLE = 1e-10
"""The fraction of the mass that a table may leave out."""

SEARCH_SECONDS, TABLE_SECONDS = 2.0, 20.0
"""Processor time allowed. The cost of a pmf such as 1/k! grows without bound."""

_QUICK = 0.02  # Seconds. Calls grow while they are shorter, so a deadline is kept.
_UNSEEN = 1e-17  # A fraction of the mass that no uniform can resolve.
_MISSING = 1e-4  # SciPy's own pmf and cdf may differ by this fraction for a huge mean.
_TEETH = 16  # More separate patches of mass than this are a comb, and not modes.
_MOST, _MOST_SINGLY = 10**7, 10**6  # Values that take about a second to tabulate.
_STEEP = 4  # A change by a larger factor across a gap may be the foot of a mode.
_TOO_SLOW = (
    "The pmf is too slow to tabulate. Vectorise it, give a start near its mass, or "
    "compute the weights yourself and pass them to Discrete."
)


def _timed(f: Function, k: Ints, deadline: float) -> Floats:
    """Values for as much of ``k`` as there is time for, or until the pmf fails."""
    parts, done, step = [np.empty(0)], 0, 16
    while done < len(k) and (began := processor_time()) < deadline:
        parts.append(f(k[done : done + step]))
        done += step
        if np.isnan(parts[-1]).all() and not f.takes_arrays:
            break
        quick = processor_time() - began < _QUICK and f.takes_arrays
        step = min(2 * step, BLOCK) if quick else max(step // 2, 16)
    p = np.concatenate(parts)
    if (p < 0).any():
        i = (p < 0).argmax()
        raise ValueError(
            f"pmf({k[i]}) is {p[i]}, but a probability cannot be negative. The pmf must"
            " return 0 outside its support. If this is an error of rounding or "
            "interpolation, clip it at 0: lambda k: np.maximum(f(k), 0)."
        )
    return p


def _everywhere(f: Function, k: Ints, deadline: float) -> Floats:
    """Finite values for all of ``k``, or else an error."""
    p = _timed(f, k, deadline)
    if not np.isfinite(p).all():
        raise _failure(f, k[np.isfinite(p).argmin()])
    if len(p) < len(k):
        raise ValueError(_TOO_SLOW)
    return p


@setting_up("")
def tabulate(pmf: Any, start: int) -> tuple[Floats, Ints]:
    """The weights and values that hold all but a negligible part of the mass."""
    if not -LARGEST < start < LARGEST:
        raise ValueError(f"start must lie within ±2**53, not {start}. Shift the pmf.")
    if getattr(pmf, "__name__", "") == "pmf" and is_law(getattr(pmf, "__self__", None)):
        pmf = pmf.__self__
    pmf = described(pmf)
    dist, stop, mass = Law(pmf) if is_whole_law(pmf) else None, LARGEST, None
    if not (dist.discrete if dist else callable(getattr(pmf, "pmf", pmf))):
        raise UnfitFunction(
            "pmf must be a function or a discrete SciPy distribution. For a list of "
            "probabilities, use Discrete(weights)."
        )
    if dist:
        low, high = dist.support
        mass = float(dist.sf(start - 1)) if low < start else 1.0
        if start == 0 and mass < 1 - NEGLIGIBLE:
            raise ValueError(
                f"The distribution has probability {1 - mass:.3g} below start=0. Give "
                "a lower start, or pass lambda k: distribution.pmf(k) to exclude it."
            )
        start = int(min(max(start, low), LARGEST))
        stop = int(max(start, min(high, LARGEST)))
    f = function_of(pmf, "pmf", start + np.arange(7, dtype=np.int64))
    weights, values = f.study(_tabulate, f, start, stop)
    if mass and abs(weights.sum() / mass - 1) > _MISSING:
        raise ValueError(
            f"The pmf sums to {weights.sum():.6g} where it was found, not to "
            f"{mass:.6g}. Some mass was not found, or is inaccurate: use "
            "Inversion(distribution)."
        )
    return weights, values


def _tabulate(f: Function, start: int, stop: int) -> tuple[Floats, Ints]:
    limit = _MOST if f.takes_arrays else _MOST_SINGLY
    k, p, cut_short = _probe(f, start, stop)
    deadline = processor_time() + TABLE_SECONDS
    k, p = _refine(f, k, p, limit, deadline)
    if not p.any():
        raise ValueError(
            f"The pmf is 0 at every point tried from {start} to {k[-1]:.3g}. Give a "
            "start near its mass, and check that it does not underflow."
        )

    # Gap i runs from k[i] up to k[i + 1], and is taken at the higher of its ends.
    width, height = np.diff(k, append=k[-1] + 1), p / p.max()
    inner = np.maximum(height, np.append(height[1:], 0))
    mass = height + inner * (width - 1)
    used = slice(np.flatnonzero(p)[-1] + 2)  # The next value is 0, or else is unknown.
    x, y = np.append(k[used], k[used][-1] + 1.0), np.append(height[used], 0)
    refuse_overflow(f, x, np.log(y / mass.sum()), start, stop)
    if cut_short and height[-2:].max() * (k[-1] - start + 1) > NEGLIGIBLE * mass.sum():
        raise cut_short
    order = np.argsort(inner)
    left_out = np.cumsum(mass[order]) / mass.sum()
    kept = np.sort(order[left_out > _UNSEEN])
    if width[kept].sum() > limit // 100:  # That much care is not cheap.
        kept = np.sort(order[left_out > NEGLIGIBLE])

    pieces, seen = 1 + np.count_nonzero(np.diff(kept) > 1), k[kept[-1]] - start + 1
    if pieces > _TEETH or (pieces > 2 and 2 * seen <= limit):
        return _fill_comb(f, start, seen, k[-1], limit, deadline)
    first, width = k[kept], width[kept]
    if width.sum() > limit:
        raise _too_wide(limit)
    values = np.repeat(first - (width.cumsum() - width), width.astype(np.intp))
    values += np.arange(len(values))
    return _everywhere(f, values, deadline), values


def _probe(
    f: Function, start: int, stop: int
) -> tuple[Ints, Floats, ValueError | None]:
    """Points, their values, and the error to raise if mass remains beyond them."""
    # Every one of the first integers is tried, then steps of this fraction of the way.
    dense, step = (2**15, 2.0**-14) if f.takes_arrays else (2**10, 2.0**-9)
    span = stop - start
    far = np.exp(np.arange(math.log(dense), math.log(span + 1), step)).astype(np.int64)
    offsets = np.concatenate([np.arange(min(dense - 1, span)), far[far < span], [span]])
    k = start + offsets
    p = _timed(f, k, processor_time() + SEARCH_SECONDS)
    finite = np.isfinite(p)
    if not finite.all():  # Overflow far out is harmless if the mass has ended.
        end = finite.argmin()
        if not p[:end].any() or p[end:][finite[end:]].any():
            if end:
                f.refuse_overflow(k[end - 1], k[end])
            raise _failure(f, k[end])
        return k[:end], p[:end], _failure(f, k[end])
    if len(p) < len(k):
        return k[: len(p)], p, ValueError(_TOO_SLOW)
    endless = ValueError(
        "The pmf is still not negligible at 2**53: its sum is infinite or its tail is "
        "too heavy. Make it 0 beyond some value, or give a quantile function to "
        "Inversion."
    )
    return k, p, endless if stop == LARGEST else None


def _refine(
    f: Function, k: Ints, p: Floats, limit: int, deadline: float
) -> tuple[Ints, Floats]:
    """Halve each gap over which, or next to which, the pmf changes steeply."""
    for _ in range(45):  # Enough to close the widest gap.
        steep = np.maximum(p[:-1], p[1:]) / _STEEP > np.minimum(p[:-1], p[1:])
        near = np.convolve(np.append(steep, False), [True] * 3)[1:-2]
        gaps = np.flatnonzero(near & (np.diff(k) > 1))
        if not gaps.size:
            break
        if len(k) + len(gaps) > limit:
            raise _too_wide(limit)
        middle = (k[gaps] + k[gaps + 1]) // 2
        k = np.insert(k, gaps + 1, middle)
        p = np.insert(p, gaps + 1, _everywhere(f, middle, deadline))
    return k, p


def _fill_comb(
    f: Function, start: int, count: int, stop: int, limit: int, deadline: float
) -> tuple[Floats, Ints]:
    """Tabulate every integer, doubling the table until its far half is empty.

    Probes can miss the values of a sparse pmf, such as one on the multiples of 100.
    """
    weights = np.empty(0)
    while (count := 2 * count) <= limit:
        values = np.arange(start, min(start + count, stop + 1), dtype=np.int64)
        weights = np.append(weights, _everywhere(f, values[len(weights) :], deadline))
        height = weights / weights.max()
        if values[-1] == stop or height[count // 2 :].sum() < NEGLIGIBLE * height.sum():
            return weights, values
    raise _too_wide(limit)


def _too_wide(limit: int) -> ValueError:
    return ValueError(
        f"The pmf is too wide or its tail too heavy: a table would need over {limit:,} "
        "values. Make it 0 beyond some value, or give a quantile function to Inversion."
    )


def _failure(f: Function, k: int) -> ValueError:
    return ValueError(
        f"pmf({k}) fails or is not finite{f.cause(k)}. Check start, return 0 outside "
        "the support, and compute large powers and factorials through logarithms."
    )
