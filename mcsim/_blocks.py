"""The source of uniforms, and the one loop that fills every sampler's output.

Working in blocks keeps the temporary arrays in the processor's cache, and the memory
of a call close to that of its result.
"""

import math
import warnings
from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from numpy.typing import DTypeLike

from mcsim._types import Array, Floats, Mask, Seed, Size
from mcsim._validate import output_shape

BLOCK = 48_000
"""Numbers to a block. A power of two is slower: its arrays collide in the cache."""

MAX_PROPOSALS = 10**10
"""The most proposals that one call may expect to need."""


def open_uniform(count: int, rng: Generator) -> Floats:
    """Uniforms strictly inside (0, 1).

    NumPy returns multiples of 2⁻⁵³ in [0, 1). An exact 0 moves to the next of them,
    so that ``log(u)`` and ``v / u`` are finite, and ``1 - u`` is below 1.
    """
    u = rng.random(count)
    if count and u.min() == 0:
        u[u == 0] = 2.0**-53
    return u


def drop(x: Floats, rejected: Array) -> Floats:
    """Remove a few draws, at increasing indices, by moving the last into their places.

    This spares a copy of the block. The new order depends only on which draws were
    rejected, so those that are left are still independent.
    """
    if not rejected.size:
        return x
    kept = len(x) - len(rejected)
    x[rejected] = np.nan
    spare = x[kept:]
    spare = spare[~np.isnan(spare)]
    x[rejected[: len(spare)]] = spare
    return x[:kept]


def _store(block: Array | tuple[Array, Mask], room: Array) -> int:
    """Copy draws, or the accepted among proposals, while they fit. Say how many."""
    if not isinstance(block, tuple):
        room[: len(block)] = block[: len(room)]
        return min(len(block), len(room))
    points, accepted = block
    kept = accepted.nonzero()[0][: len(room)]
    points.take(kept, axis=0, out=room[: len(kept)], mode="clip")  # "raise" would copy.
    return len(kept)


def fill(
    size: Size,
    draw: Callable[[int, Generator], Array | tuple[Array, Mask]],
    rng: Seed,
    *,
    dtype: DTypeLike = np.float64,
    event: tuple[int, ...] = (),
    acceptance: float = 1.0,
) -> Array:
    """Call ``draw(count, rng)`` until an array of shape ``size + event`` is full.

    ``draw`` returns independent draws of shape ``event``, about ``acceptance * count``
    of them, or else proposals and a mask of those accepted. A surplus is dropped.
    """
    width = math.prod(event)
    shape = output_shape(size, width)
    total = math.prod(shape)
    generator = np.random.default_rng(rng)
    out = np.empty((total, *event), dtype)
    most = max(BLOCK // width, 1)
    done = barren = 0
    while done < total:
        count = total - done
        if acceptance < 1:  # Ask for enough that one more round is seldom needed.
            count = math.ceil((count + 3 * math.sqrt(count)) / acceptance)
        count = min(count, most)
        stored = _store(draw(count, generator), out[done:])
        done += stored
        barren = 0 if stored else barren + count
        if barren * acceptance > 1000:  # By chance this has probability e⁻¹⁰⁰⁰.
            raise ValueError(
                f"None of {barren:,} proposals in a row was accepted, though a share "
                f"of {acceptance:.3g} should be. Check that the density gives the "
                "same values on every call, and that rng is a working generator."
            )
    return out.reshape(shape + event)


def fill_unbounded(
    size: Size,
    draw: Callable[[int, Generator], Floats],
    rng: Seed,
    *,
    acceptance: float = 1.0,
) -> Floats:
    """Like `fill`, for a law whose draws may lie beyond the range of a float.

    Such a draw is rounded to infinity, with a warning. To drop it or to clip it would
    change the law.
    """
    overflows = []
    with np.errstate(over="call", under="ignore", call=lambda *_: overflows.append(1)):
        out = fill(size, draw, rng, acceptance=acceptance)
    if overflows and (lost := np.count_nonzero(np.isinf(out))):
        warnings.warn(
            f"{lost:,} of {out.size:,} draws overflow the largest float, 1.8e308, and "
            "are returned as infinite. Quantiles hold, but sums and means do not. "
            "Choose a smaller scale or a lighter tail.",
            RuntimeWarning,
            stacklevel=3,
        )
    return out


def fill_by_rejection(
    size: Size,
    propose: Callable[[int, Generator], tuple[Array, Mask]],
    rng: Seed,
    *,
    acceptance: float,
    event: tuple[int, ...] = (),
    remedy: str = "",
) -> Array:
    """Fill an array with the points that ``propose(count, rng)`` marks as accepted.

    A call that would need over ``MAX_PROPOSALS`` is refused at once, with ``remedy``.
    """
    total = math.prod(output_shape(size, math.prod(event)))
    if total > acceptance * MAX_PROPOSALS:
        raise ValueError(
            f"The acceptance probability is {acceptance:.3g}, so {total:,} draws would "
            f"need more than the limit of {MAX_PROPOSALS:.0e} proposals. {remedy}"
        )
    return fill(size, propose, rng, event=event, acceptance=acceptance)
