r"""Truncated distributions, by the inverse transform method (chapter 5).

Given :math:`a < X \le b`, the variable :math:`X` has the same distribution as

.. math:: F^{-1}\bigl(F(a) + (F(b) - F(a))\,U\bigr).

Above the median, :math:`F` rounds to 1 long before the support ends, so the same
formula is used with the survival function :math:`S = 1 - F`. Where that fails too,
because :math:`S` underflows or the difference cancels, the log density is inverted
numerically.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mcsim._core.arguments import at_levels, interval_ends
from mcsim._core.blocks import fill, inverting
from mcsim._core.progress import setting_up
from mcsim._core.types import Array, Floats, Seed, Size
from mcsim._given.density import Density
from mcsim._given.distribution import Law
from mcsim._search.own import Between, from_quantiles
from mcsim._search.truncation import TOL, Lattice, no_mass, tabulated

_LOWER = np.array([2.0**-53, 1e-9, 1e-6, 1e-3, 0.0731, 0.2137, 0.4159])
_TRIAL = np.append(_LOWER, 1 - _LOWER)
_TOP = 1e-3  # Within this of 1, F has too few digits left to place the last draws.
_LEAST_MASS = 1e-280  # Times the least uniform, any less would be near underflow.
_CANCELLED = 1e-5  # A difference that is a smaller fraction of its terms misses TOL.


class Truncated:
    r"""A truncated distribution: :math:`X` given ``low`` :math:`< X \le` ``high``.

    Parameters
    ----------
    distribution : SciPy distribution or mcsim sampler
        The distribution of :math:`X`: continuous, discrete or a mixture of both.
    low, high : float
        The ends of the interval, which may be infinite or None. The interval excludes
        `low` and includes `high`, which matters for a discrete distribution.

    Raises
    ------
    ValueError
        If the interval is empty or has probability 0, or is so far in a tail that even
        SciPy's log density underflows there.

    Examples
    --------
    >>> from scipy import stats
    >>> tail = Truncated(stats.norm(), 38, np.inf)
    >>> round(tail.ppf(0.5), 6)
    38.018224
    >>> Truncated(stats.poisson(2), 0, 3).ppf([0, 0.5, 1]).tolist()
    [1, 2, 3]
    """

    @setting_up("")
    def __init__(
        self, distribution: Any, low: float | None, high: float | None
    ) -> None:
        dist, self._given = Law(distribution), distribution
        low, high = self._interval = interval_ends(low, high)
        if low >= high:
            raise ValueError(
                f"The interval ({low}, {high}] is empty: low must be less than high."
            )
        a, b = self._ends = max(low, dist.support[0]), min(high, dist.support[1])
        self._inverse: Any
        if dist.discrete:
            self._inverse = Lattice(dist, low, high)
        elif dist.is_ours:
            self._inverse = Between(dist, low, high)
        elif a >= b:
            raise no_mass(dist, low, high)
        else:
            formula = _Formula(dist, a, b)
            self._inverse = formula if formula.is_accurate() else tabulated(dist, a, b)
        self._dtype = self._quantile(np.empty(0)).dtype
        if dist.is_ours and hasattr(distribution, "sample"):  # Integers stay integers.
            self._dtype = distribution.sample(0).dtype

    def __repr__(self) -> str:
        return "Truncated(low={!r}, high={!r})".format(*self._interval)

    def ppf(self, u: ArrayLike) -> Any:
        """Return the truncated distribution's quantiles at the probabilities `u`."""
        return at_levels(self._quantile, u)

    def sample(self, size: Size, *, rng: Seed = None) -> Array:
        """Return an array of shape `size`, drawn with the generator or seed `rng`."""
        return fill(size, inverting(self._quantile), rng, dtype=self._dtype)

    def _quantile(self, u: Floats) -> Array:
        x, (a, b) = self._inverse(u), self._ends
        if not isinstance(self._inverse, Lattice | Between):
            x = x.clip(math.nextafter(a, b), b)  # Rounding must not leave (a, b].
            x[u == 0], x[u == 1] = a, b
        return x

    @property
    def _weighted_values(self) -> tuple[Floats, Array] | None:
        return self._inverse.listed if isinstance(self._inverse, Lattice) else None

    def _as_distribution(self) -> Any:
        dist, f = Law(self._given), None
        if dist.has_density:
            f = Density(None, dist.logpdf, self._ends, self.ppf(0.5))
        return from_quantiles(self, f, TOL)


class _Formula:
    """The quantile function on (a, b], through F or S, whichever is smaller."""

    def __init__(self, dist: Law, a: float, b: float) -> None:
        self._dist = dist
        (self._below, f_b), (s_a, self._above) = dist.cdf([a, b]), dist.sf([a, b])
        self._mass = s_a - self._above if self._below > 0.5 else f_b - self._below

    def __call__(self, u: Floats) -> Floats:
        dist, below, mass, above = self._dist, self._below, self._mass, self._above
        if below > 0.5:
            return dist.isf(above + mass * (1 - u))
        x = dist.ppf(below + mass * u)
        top = (u > 1 - _TOP) & (above < _TOP)
        x[top] = dist.isf(above + mass * (1 - u[top]))
        return x

    def is_accurate(self) -> bool:
        """Whether F(ppf(u)) is close to u at some test values of u."""
        dist, below, mass, above = self._dist, self._below, self._mass, self._above
        enough = max(_LEAST_MASS, _CANCELLED * min(below, above))
        if not (mass > enough and dist.has_quantile_formula()):
            return False
        x = self(_TRIAL)
        u = (mass + above - dist.sf(x) if below > 0.5 else dist.cdf(x) - below) / mass
        grain = np.exp(dist.logpdf(x)) * np.spacing(np.abs(x)) / mass
        return bool((np.abs(u - _TRIAL) <= TOL + 4 * grain).all())
