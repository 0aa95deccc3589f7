"""The alias method: sampling a discrete distribution without a search (chapter 4).

Any distribution on :math:`n` values can be packed into :math:`n` columns of equal
probability so that each column contains at most two values: its own, and an alias. The
integer part of :math:`nU` chooses the column, and the fractional part chooses one of
its two values.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcsim._core.blocks import fill
from mcsim._core.types import Array, Floats, Seed, Size
from mcsim._given.arrays import weighted_values


class Alias:
    """Walker's alias method: draw from a finite list of values in constant time.

    Parameters
    ----------
    weights : array_like
        Probabilities, counts or any other non-negative numbers. They need not sum
        to 1, and a value of weight 0 is never drawn.
    values : sequence, optional
        One value of any type for each weight, by default 0, 1, 2, …, as for `Discrete`.

    Examples
    --------
    >>> die = Alias([1, 1, 1, 1, 1, 5], values=range(1, 7))
    >>> print(f"{np.mean(die.sample(100_000, rng=1) == 6):.1f}")
    0.5
    """

    def __init__(self, weights: ArrayLike, values: Iterable[Any] | None = None) -> None:
        w, x = self._weighted_values = weighted_values(weights, values)
        own, alias = _pack(w / w.mean())
        columns = np.arange(len(w))
        self._cut = columns + np.array(own)
        # Column k keeps its own value at 2k, and its alias at 2k + 1.
        self._values = x[np.column_stack([columns, alias]).ravel()]

    def __repr__(self) -> str:
        return f"Alias({len(self._cut):,} values)"

    def sample(self, size: Size, *, rng: Seed = None) -> Array:
        """Return an array of shape `size`, drawn with the generator or seed `rng`."""
        x = self._values
        return fill(size, self._draw, rng, dtype=x.dtype, event=x.shape[1:])

    def _draw(self, count: int, rng: Generator) -> Array:
        """Pick a column, and then its own value or its alias."""
        position = len(self._cut) * rng.random(count)
        k = position.astype(np.intp)
        # Every index is in range, and "clip" is the mode that checks it fastest.
        use_alias = position >= self._cut.take(k, mode="clip")
        return self._values.take(2 * k + use_alias, axis=0, mode="clip")


def _pack(heights: Floats) -> tuple[list[float], list[int]]:
    """Give every column height 1, by filling each short column from a tall one.

    Returns the fraction of each column that has its own value, and the column's alias.
    A column that is left over because of rounding is its own alias.
    """
    own, alias = heights.tolist(), list(range(len(heights)))
    short = np.flatnonzero(heights < 1).tolist()
    tall = np.flatnonzero(heights >= 1).tolist()
    while short and tall:
        taker, giver = short.pop(), tall[-1]
        alias[taker] = giver
        own[giver] -= 1 - own[taker]
        if own[giver] < 1:
            short.append(tall.pop())
    return own, alias
