"""mcsim's own samplers as distributions, so that they work wherever SciPy's do.

A sampler's ``_as_distribution()`` returns one of these. It has the methods of a frozen
SciPy distribution, and `Law` reads it in the same way.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from mcsim._core.types import Array, Floats

_LEVELS = 2.0**-53, 1 - 2.0**-53  # The least and the greatest uniform.


class Own:
    """A sampler, with its cdf or its quantile function, and its log density if known.

    Whichever of the first two is missing is found from the other by bisection.
    """

    logpdf: Callable[[Floats], Floats]

    def __init__(self, sampler: Any, ends: Any = None, **functions: Any) -> None:
        self.sampler, self._ends = sampler, ends or (-math.inf, math.inf)
        self.known = {name for name, f in functions.items() if f is not None}
        vars(self).update({name: functions[name] for name in self.known})

    def support(self) -> Any:
        return self._ends

    def rvs(self, size: int, random_state: Generator) -> Any:
        return self.sampler.sample(size, rng=random_state)

    def cdf(self, x: Floats) -> Floats:
        return _first_reaching(self.ppf, np.nextafter(x, np.inf), *_LEVELS)

    def ppf(self, u: Floats) -> Floats:
        return _first_reaching(self.cdf, u, -1e308, 1e308)

    def sf(self, x: Floats) -> Floats:
        return 1 - self.cdf(x)

    def pdf(self, x: Floats) -> Floats:
        return np.exp(self.logpdf(x))


class Listed(Own):
    """A list of numbers ``xk``, with the probabilities ``pk``, as SciPy names them."""

    def __init__(self, sampler: Any, weights: Floats, values: Array) -> None:
        if values.ndim != 1 or values.dtype.kind not in "biuf":
            raise TypeError(
                f"The draws must be single numbers here, and those of {sampler!r} are "
                "labels or vectors. Select the wanted values and their weights instead."
            )
        if values.dtype.kind in "iu" and np.abs(values).max() > 2**53:
            raise ValueError(
                "Values beyond 2**53 cannot be floats. Subtract an offset."
            )
        self.xk, index = np.unique(values.astype(float), return_inverse=True)
        self.pk = np.bincount(index, weights) / weights.sum()
        self._steps = np.append(0, self.pk.cumsum())
        super().__init__(sampler, (self.xk[0], self.xk[-1]))

    def cdf(self, x: Floats) -> Floats:
        return self._steps[self.xk.searchsorted(x, "right")]

    def pmf(self, x: Floats) -> Floats:
        k = self.xk.searchsorted(x).clip(max=len(self.xk) - 1)
        return np.where(self.xk[k] == x, self.pk[k], 0)


def _first_reaching(
    rising: Callable[[Floats], Array], levels: Any, low: float, high: float
) -> Floats:
    """The least float from low at which ``rising`` reaches each level, or else high."""

    def at(rank: Array) -> Floats:  # Positive floats are in the order of their bits.
        return np.copysign(np.abs(rank).view(float), rank)

    ends = np.repeat([[low], [high]], np.size(levels), axis=1)
    left, right = np.sign(ends).astype(np.int64) * np.abs(ends).view(np.int64)
    while (left < right).any():
        middle = (left >> 1) + (right >> 1) + (left & right & 1)
        short = (rising(at(middle)) < levels) & (left < right)
        left, right = np.where(short, middle + 1, left), np.where(short, right, middle)
    return at(right)
