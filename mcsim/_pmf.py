"""Find where a pmf on the integers has its mass, and tabulate it there.

Probes run out from the start in steps that grow with the distance. Every gap across
which the pmf changes sharply is halved until it no longer does, which climbs any mode
whose foot a probe has touched. The gaps that hold mass are then filled in.
"""

import math
import time
from typing import Any

import numpy as np

from mcsim._blocks import BLOCK
from mcsim._types import Floats, Ints

LARGEST = 2**53
"""Up to here a float holds every integer."""

NEGLIGIBLE = 1e-10
"""The share of the mass that a table may leave out."""

SEARCH_SECONDS, TABLE_SECONDS = 2.0, 20.0
"""Processor time allowed. The cost of a pmf such as 1/k! grows without bound."""


class _Pmf:
    """A user's pmf as a function of integer arrays, with NaN where it fails."""

    def __init__(self, function: Any, start: int) -> None:
        self.function = function
        self.error: Exception | None = None
        try:
            with np.errstate(all="ignore"):
                self.vectorised = np.shape(function(start + np.arange(3.0))) == (3,)
        except Exception:  # A true fault shows again with one number.
            self.vectorised = False

    def __call__(self, k: Ints, deadline: float) -> Floats:
        """Values for as much of ``k`` as there is time for, or until it fails."""
        parts, done, step = [np.empty(0)], 0, 16
        while done < len(k) and (began := time.thread_time()) < deadline:
            parts.append(self._evaluate(k[done : done + step]))
            done += step
            if not self.vectorised and np.isnan(parts[-1]).all():
                break
            quick = time.thread_time() - began < 0.02 and self.vectorised
            step = min(2 * step, BLOCK) if quick else max(step // 2, 16)
        p = np.concatenate(parts)
        if (p < 0).any():
            i = (p < 0).argmax()
            raise ValueError(
                f"pmf({k[i]}) is {p[i]}, but a probability cannot be negative. "
                "The pmf must return 0 outside its support."
            )
        return p

    def _evaluate(self, k: Ints) -> Floats:
        with np.errstate(all="ignore"):
            if self.vectorised:  # Floats, since powers of int64 wrap round in silence.
                try:
                    return np.asarray(self.function(k.astype(float)), dtype=float)
                except (ArithmeticError, LookupError, ValueError):
                    self.vectorised = False
            return np.array([self._at(one) for one in k.tolist()])

    def _at(self, k: int) -> float:
        try:
            return float(self.function(k))
        except (ArithmeticError, LookupError, ValueError) as error:
            self.error = self.error or error
            return math.nan

    def failure(self, k: int) -> ValueError:
        """The refusal of a pmf that has no finite value at ``k``."""
        cause = f" ({self.error!r})" if self.error else ""
        return ValueError(
            f"pmf({k}) fails or is not finite{cause}. Check start, return 0 outside "
            "the support, and compute large powers and factorials through logarithms."
        )

    def everywhere(self, k: Ints, deadline: float) -> Floats:
        """Finite values for all of ``k``, or a refusal."""
        p = self(k, deadline)
        if not np.isfinite(p).all():
            raise self.failure(k[np.isfinite(p).argmin()])
        if len(p) < len(k):
            raise _too_slow()
        return p


def tabulate(pmf: Any, start: int) -> tuple[Floats, Ints]:
    """The weights and values that hold all but a negligible part of the mass."""
    function = getattr(pmf, "pmf", pmf)
    if not callable(function):
        raise TypeError(
            "pmf must be a function or a discrete SciPy distribution. For a list of "
            "probabilities, use Discrete(weights)."
        )
    start, stop, known_mass = _range(function, start)
    f = _Pmf(function, start)
    limit = 10**7 if f.vectorised else 10**6
    k, p, cut_short = _probe(f, start, stop)
    deadline = time.thread_time() + TABLE_SECONDS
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
    if cut_short and height[-2:].max() * (k[-1] - start + 1) > NEGLIGIBLE * mass.sum():
        raise cut_short
    order = np.argsort(inner)
    left_out = np.cumsum(mass[order]) / mass.sum()
    kept = np.sort(order[left_out > 1e-17])  # All that a uniform can resolve, if cheap.
    if width[kept].sum() > limit // 100:
        kept = np.sort(order[left_out > NEGLIGIBLE])

    pieces, seen = 1 + np.count_nonzero(np.diff(kept) > 1), k[kept[-1]] - start + 1
    if pieces > 16 or (pieces > 2 and 2 * seen <= limit):
        weights, values = _fill_comb(f, start, seen, k[-1], limit, deadline)
    else:
        weights, values = _fill_gaps(f, k[kept], width[kept], limit, deadline)
    if known_mass and abs(weights.sum() / known_mass - 1) > 1e-4:
        raise ValueError(
            f"The pmf sums to {weights.sum():.6g} where it was found, not to "
            f"{known_mass:.6g}. Some mass is out of reach or inaccurately computed: "
            "use Inversion(distribution)."
        )
    return weights, values


def _range(function: Any, start: int) -> tuple[int, int, float | None]:
    """The first and last integers to try, and their mass if SciPy knows it."""
    if not -LARGEST < start < LARGEST:
        raise ValueError(f"start must lie within ±2**53, not {start}. Shift the law.")
    law: Any = getattr(function, "__self__", None)
    survival = getattr(law, "sf", None) or getattr(law, "ccdf", None)
    if not (survival and hasattr(law, "support") and function.__name__ == "pmf"):
        return start, LARGEST, None
    low, high = map(float, law.support())
    if math.isnan(low):
        raise ValueError("The distribution's parameters are invalid: its pmf is NaN.")
    mass = float(survival(start - 1)) if low < start else 1.0
    if start == 0 and mass < 1 - NEGLIGIBLE:
        raise ValueError(
            f"The distribution has probability {1 - mass:.3g} below start=0. Give a "
            "lower start, or pass lambda k: distribution.pmf(k) to leave that part out."
        )
    first = int(min(max(start, low), LARGEST))
    return first, int(max(first, min(high, LARGEST))), mass


def _probe(f: _Pmf, start: int, stop: int) -> tuple[Ints, Floats, ValueError | None]:
    """Points, their values, and the refusal that is due if mass remains at the end."""
    dense, step = (2**15, 2.0**-14) if f.vectorised else (2**10, 2.0**-9)
    span = stop - start
    far = np.exp(np.arange(math.log(dense), math.log(span + 1), step)).astype(np.int64)
    offsets = np.concatenate([np.arange(min(dense - 1, span)), far[far < span], [span]])
    k = start + offsets
    p = f(k, time.thread_time() + SEARCH_SECONDS)
    finite = np.isfinite(p)
    if not finite.all():  # Overflow far out is harmless if the mass has ended.
        end = finite.argmin()
        if not p[:end].any() or p[end:][finite[end:]].any():
            raise f.failure(k[end])
        return k[:end], p[:end], f.failure(k[end])
    if len(p) < len(k):
        return k[: len(p)], p, _too_slow()
    endless = ValueError(
        "The pmf has not died away by 2**53: its sum is infinite or its tail is too "
        "heavy. Make it 0 beyond some value, or give a quantile function to Inversion."
    )
    return k, p, endless if stop == LARGEST else None


def _refine(
    f: _Pmf, k: Ints, p: Floats, limit: int, deadline: float
) -> tuple[Ints, Floats]:
    """Halve each gap over which, or next to which, the pmf changes fourfold."""
    for _ in range(45):  # Enough to close the widest gap.
        steep = np.maximum(p[:-1], p[1:]) / 4 > np.minimum(p[:-1], p[1:])
        near = steep.copy()
        near[1:] |= steep[:-1]
        near[:-1] |= steep[1:]
        gaps = np.flatnonzero(near & (np.diff(k) > 1))
        if not gaps.size:
            break
        if len(k) + len(gaps) > limit:
            raise _too_wide(limit)
        middle = (k[gaps] + k[gaps + 1]) // 2
        k = np.insert(k, gaps + 1, middle)
        p = np.insert(p, gaps + 1, f.everywhere(middle, deadline))
    return k, p


def _fill_gaps(
    f: _Pmf, first: Ints, width: Ints, limit: int, deadline: float
) -> tuple[Floats, Ints]:
    """Tabulate ``width[i]`` integers from each ``first[i]``."""
    if width.sum() > limit:
        raise _too_wide(limit)
    values: Ints = np.repeat(first - (width.cumsum() - width), width)
    values += np.arange(len(values))
    return f.everywhere(values, deadline), values


def _fill_comb(
    f: _Pmf, start: int, count: int, stop: int, limit: int, deadline: float
) -> tuple[Floats, Ints]:
    """Tabulate every integer, doubling the table until its far half is empty.

    Probes step over the teeth of a comb, such as a pmf on the multiples of 100.
    """
    weights = np.empty(0)
    while (count := 2 * count) <= limit:
        values = np.arange(start, min(start + count, stop + 1), dtype=np.int64)
        weights = np.append(weights, f.everywhere(values[len(weights) :], deadline))
        height = weights / weights.max()
        if values[-1] == stop or height[count // 2 :].sum() < NEGLIGIBLE * height.sum():
            return weights, values
    raise _too_wide(limit)


def _too_wide(limit: int) -> ValueError:
    return ValueError(
        f"The pmf is too wide or its tail too heavy: a table would need over {limit:,} "
        "values. Make it 0 beyond some value, or give a quantile function to Inversion."
    )


def _too_slow() -> ValueError:
    return ValueError(
        "The pmf is too slow to tabulate. Vectorise it, give a start near its mass, "
        "or compute the weights yourself and pass them to Discrete."
    )
