r"""A law restricted to an interval, by inversion (chapter 5).

The law of :math:`X` given :math:`a < X \le b` is that of

.. math:: F^{-1}\bigl(F(a) + (F(b) - F(a))\,U\bigr).

Above the median, :math:`F` rounds to 1 long before the law runs out, so the same
formula is used with the survival function :math:`S = 1 - F`. Where that fails too,
because :math:`S` underflows or the difference cancels, the log density is inverted
numerically.
"""

import math
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcsim._blocks import fill, open_uniform
from mcsim._interval import Lattice, no_mass, tabulated
from mcsim._shortcut import QuickDistribution
from mcsim._types import Array, Floats, Seed, Size
from mcsim._validate import finite_array, number

_LOWER = np.array([2.0**-53, 1e-9, 1e-6, 1e-3, 0.0731, 0.2137, 0.4159])
_TRIAL = np.append(_LOWER, 1 - _LOWER)


class Truncated:
    r"""Draw :math:`X` given ``low`` :math:`< X \le` ``high``.

    Parameters
    ----------
    distribution : SciPy distribution
        The law of :math:`X`, continuous or discrete.
    low, high : float
        The ends of the interval, which may be infinite. A discrete law never gives
        `low`, and may give `high`.

    Raises
    ------
    ValueError
        If the interval is empty or holds no probability, or lies so far out that even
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

    def __init__(self, distribution: Any, low: float, high: float) -> None:
        law = QuickDistribution(distribution)
        low, high = self._interval = number("low", low), number("high", high)
        if low >= high:
            raise ValueError(
                f"The interval ({low}, {high}] is empty: low must be less than high."
            )
        self._inverse: Any
        with np.errstate(all="ignore"):
            if law.discrete:
                self._inverse = Lattice(distribution, law, low, high)
                self._dtype = self._inverse.dtype
                return
            a, b = max(low, law.support[0]), min(high, law.support[1])
            if a >= b:
                raise no_mass(law, low, high)
            self._inverse, self._dtype = _Formula(law, a, b), np.float64
            if not self._inverse.is_accurate():
                self._inverse = tabulated(law, a, b)
        self._ends = a, b

    def __repr__(self) -> str:
        return "Truncated(low={!r}, high={!r})".format(*self._interval)

    def ppf(self, u: ArrayLike) -> Any:
        """Return the quantiles of the truncated law at the levels `u`."""
        levels = finite_array("u", u)
        if ((levels < 0) | (levels > 1)).any():
            raise ValueError("u must lie between 0 and 1.")
        with np.errstate(all="ignore"):
            x = self._inverse.ppf(levels.ravel()).reshape(levels.shape)
        if not isinstance(self._inverse, Lattice):
            x[levels == 0], x[levels == 1] = self._ends
        return x if x.ndim else x.item()

    def sample(self, size: Size, *, rng: Seed = None) -> Array:
        """Return an array of shape `size`, drawn with the generator or seed `rng`."""
        return fill(size, self._draw, rng, dtype=self._dtype)

    def _draw(self, count: int, rng: Generator) -> Array:
        return self._inverse.ppf(open_uniform(count, rng))


class _Formula:
    """The quantile function on (a, b], through F or S, whichever is smaller."""

    def __init__(self, law: Any, a: float, b: float) -> None:
        self._law, self._a, self._b = law, a, b
        self._below, f_b = law.cdf(np.array([a, b])).tolist()
        s_a, self._above = law.sf(np.array([a, b])).tolist()
        self._mass = s_a - self._above if self._below > 0.5 else f_b - self._below

    def ppf(self, u: Floats) -> Floats:
        law = self._law
        if self._below > 0.5:
            x = law.quantile(self._above + self._mass * (1 - u), upper=True)
        else:
            x = law.quantile(self._below + self._mass * u)
            if self._above < 1e-3:  # F is too near 1 to resolve the last draws.
                top = np.flatnonzero(u > 0.999)
                if len(top):
                    x[top] = law.quantile(
                        self._above + self._mass * (1 - u[top]), upper=True
                    )
        return np.minimum(np.maximum(x, math.nextafter(self._a, self._b)), self._b)

    def is_accurate(self) -> bool:
        """Whether trial quantiles come back to their levels, to 1e-10."""
        if not self._mass > 1e-280 or not self._law.has_ppf:
            return False
        x = self.ppf(_TRIAL)
        if self._below > 0.5:
            u = 1 - (self._law.sf(x) - self._above) / self._mass
        else:
            u = (self._law.cdf(x) - self._below) / self._mass
        grain = np.exp(self._law.logpdf(x)) * np.spacing(np.abs(x)) / self._mass
        cancels = self._mass < 1e-5 * min(self._below, self._above)
        return not cancels and bool((np.abs(u - _TRIAL) <= 1e-10 + 4 * grain).all())
