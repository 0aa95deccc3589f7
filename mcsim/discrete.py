r"""Discrete distributions, by the inverse transform method (chapter 4).

With cumulative probabilities :math:`q_k`, return the value :math:`x_k` for which
:math:`q_{k-1} < U \le q_k`. `Discrete` shortens that search with a guide table, which
stores the result of the search for equally spaced :math:`u`. For `bernoulli` and
`geometric` the generalised inverse has a closed form.
"""

import functools
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcsim._core.arguments import at_levels, finite, probability, whole
from mcsim._core.blocks import fill, inverting, open_uniform
from mcsim._core.types import Array, Floats, Given, Ints, Seed, Size
from mcsim._given.arrays import weighted_values
from mcsim._search.pmf import tabulate


class Discrete:
    """Discrete inversion (the inverse transform method), for a finite list of values.

    Parameters
    ----------
    weights : array_like
        Probabilities, counts or any other non-negative numbers. They need not sum
        to 1, and a value of weight 0 is never drawn.
    values : sequence, optional
        One value of any type for each weight, by default 0, 1, 2, … A pandas Series of
        weights is read by position, with a warning, so pass its index here to draw its
        labels. Two Series are paired by their labels. For a two-dimensional array, each
        draw is a row.

    See Also
    --------
    Alias : The same distribution in constant time, but with no quantile function.

    Examples
    --------
    >>> weather = Discrete([0.5, 0.3, 0.2], ["sun", "cloud", "rain"])
    >>> weather.ppf(0.5), weather.ppf(0.51)
    ('sun', 'cloud')
    >>> weather.sample((2, 3), rng=1).shape
    (2, 3)
    """

    def __init__(self, weights: ArrayLike, values: Iterable[Any] | None = None) -> None:
        w, x = self._weighted_values = weighted_values(weights, values)
        if x.ndim == 1 and x.dtype.kind in "biuf":
            order = np.argsort(x, kind="stable")
            w, x = w[order], x[order]
        q = np.cumsum(w)
        q /= q[-1]
        q[:-1].clip(max=1 - 2.0**-53, out=q[:-1])  # Only the last step reaches 1.
        # A power of two, so that u * cells is exact.
        cells = 1 << min(8 * len(q), 2**20).bit_length()
        self._values, self._q = x, q
        self._guide = q.searchsorted(np.arange(cells + 1) / cells)

    @classmethod
    def from_pmf(cls, pmf: Given, start: int = 0) -> "Discrete":
        """Tabulate a distribution on the integers `start`, `start` + 1, …

        Parameters
        ----------
        pmf : callable or SciPy distribution
            The probability of each integer. It need not be normalised or vectorised,
            and it must be 0 beyond the end of a finite support.
        start : int, default 0
            The smallest value.

        Returns
        -------
        Discrete
            A table that omits a total probability of at most 1e-10, as estimated.

        Raises
        ------
        ValueError
            If no mass is found, or the table would need over ten million values (one
            million if `pmf` is not vectorised), as for a tail like :math:`k^{-2}`.
            Also if a step of `pmf`, such as a factorial, overflows where there is mass.

        Notes
        -----
        The search cannot try every integer. It tries the first 32,768, and continues to
        :math:`2^{53}` in steps of 1/16,384 of the distance from `start`; without
        vectorisation the numbers are 1,024 and 1/512. A mode that lies entirely between
        two steps is missed, so put `start` near the mass. After the pmf has become
        negligible, the search also ends where `pmf` overflows, or after two seconds of
        computing, because exact factorials of huge numbers would never finish.

        Examples
        --------
        >>> Discrete.from_pmf(lambda k: 0.5**k, start=1).ppf([0.4, 0.7, 0.8]).tolist()
        [1, 2, 3]
        """
        return cls(*tabulate(pmf, whole("start", start, least=None)))

    def __repr__(self) -> str:
        first, last = self.ppf(0), self.ppf(1)
        return f"Discrete({len(self._q):,} values, from {first!r} to {last!r})"

    def ppf(self, u: ArrayLike) -> Any:
        r"""Return the generalised inverse :math:`\inf\{x : F(x) \ge u\}` of `u`.

        Real values are taken in increasing order, and others in the order given. At
        ``u = 0`` the result is the first value of positive weight.
        """
        return at_levels(self._search, u)

    def sample(self, size: Size, *, rng: Seed = None) -> Array:
        """Return an array of shape `size`, drawn with the generator or seed `rng`."""
        x = self._values
        return fill(size, self._draw, rng, dtype=x.dtype, event=x.shape[1:])

    def _draw(self, count: int, rng: Generator) -> Array:
        return self._search(rng.random(count))

    def _search(self, u: Floats) -> Array:
        """Start at the guide table's entry, and search further where necessary."""
        k = self._guide.take((u * (len(self._guide) - 1)).astype(np.intp))
        short = np.flatnonzero(self._q.take(k) < u)
        k[short] = self._q.searchsorted(u[short])
        return self._values.take(k, axis=0)


def bernoulli(size: Size, *, p: float, rng: Seed = None) -> Ints:
    r"""Draw from the Bernoulli distribution: 0 if :math:`U \le 1 - p`, and else 1.

    Parameters
    ----------
    size : int or tuple of int
        The shape of the result.
    p : float
        The probability of a 1, from 0 to 1.
    rng : Generator or seed, optional
        Anything that ``numpy.random.default_rng`` takes.

    Returns
    -------
    numpy.ndarray
        Zeros and ones, as integers.

    Examples
    --------
    >>> print(f"{bernoulli(100_000, p=0.3, rng=1).mean():.1f}")
    0.3
    """
    p = probability("p", p)
    return fill(size, inverting(lambda u: u > 1 - p), rng, dtype=np.int64)


def geometric(size: Size, *, p: float, rng: Seed = None) -> Ints:
    r"""Draw from the geometric distribution: the number of trials to the first success.

    The draw is :math:`\lceil\log(1 - U)/\log(1 - p)\rceil`.

    Parameters
    ----------
    size : int or tuple of int
        The shape of the result.
    p : float
        The probability of success, from 4e-18 to 1. Below that, a draw might not fit a
        64-bit integer. Near that limit, the last digits of a draw are not random,
        because a uniform has only 53 bits.
    rng : Generator or seed, optional
        Anything that ``numpy.random.default_rng`` takes.

    Returns
    -------
    numpy.ndarray
        Integers 1, 2, …, with probabilities :math:`p(1 - p)^{k-1}`.

    Examples
    --------
    >>> x = geometric(100_000, p=0.25, rng=1)
    >>> int(x.min()), round(x.mean())
    (1, 4)
    """
    p = probability("p", p)
    if p < 4e-18:
        raise ValueError(
            f"With p={p}, below 4e-18, a draw is infinite or could overflow a 64-bit "
            "integer. For a tiny p, use exponential(size, rate=p) instead."
        )
    log_failure = math.log1p(-p) if p < 1 else -math.inf

    def draw(count: int, rng: Generator) -> Floats:
        return np.maximum(np.ceil(np.log(1 - rng.random(count)) / log_failure), 1)

    return fill(size, draw, rng, dtype=np.int64)


def poisson(size: Size, *, mean: float, rng: Seed = None) -> Ints:
    r"""Draw from the Poisson distribution, by inversion with a table of its cdf.

    For a mean of 2,000 or more the table would be long, so the ratio-of-uniforms method
    is used, shifted to the mode (chapter 11).

    Parameters
    ----------
    size : int or tuple of int
        The shape of the result.
    mean : float
        The mean :math:`\lambda`, from 0 to 1e18.
    rng : Generator or seed, optional
        Anything that ``numpy.random.default_rng`` takes.

    Returns
    -------
    numpy.ndarray
        Integers 0, 1, …, with probabilities :math:`e^{-\lambda} \lambda^k / k!`.

    Examples
    --------
    >>> round(poisson(100_000, mean=3, rng=1).mean())
    3
    """
    mean = finite("mean", mean)
    if mean < 0:
        raise ValueError(f"mean must be at least 0, not {mean}.")
    if mean > 1e18:
        raise ValueError(
            f"mean={mean} is above 1e18, the limit for 64-bit integers. "
            "normal(size, mean=mean, sd=mean**0.5) is an excellent approximation."
        )
    if mean < 2000:
        return _poisson_table(mean).sample(size, rng=rng)
    draw = functools.partial(_poisson_by_ratio, mean)
    return fill(size, draw, rng, dtype=np.int64, acceptance=0.7)


@functools.lru_cache(maxsize=32)
def _poisson_table(mean: float) -> Discrete:
    """The pmf, by p(k) = p(k - 1) mean / k. It omits a probability below 1e-20."""
    reach = 10 * math.sqrt(mean) + 20
    k = np.arange(max(int(mean - reach), 0), int(mean + reach), dtype=np.int64)
    with np.errstate(under="ignore"):
        return Discrete(np.cumprod(np.append(1, mean / k[1:])), k)


def _poisson_by_ratio(mean: float, count: int, rng: Generator) -> Ints:
    """Ratio-of-uniforms for the step density p(floor(x)) / p(mode)."""
    mode = int(mean)
    excess, m = mean - mode, float(mode)
    u = open_uniform(count, rng)
    # The box of a normal of this variance, widened for the steps and the skewness.
    v = (math.sqrt(2 * mean / math.e) + 1) * (2 * rng.random(count) - 1)
    j = np.floor(v / u + excess + 0.5).clip(-m / 2, m / 2)  # p(3m/2) is below 1e-90.
    # Stirling's series for log p(m + j) - log p(m). Log-factorials would cancel.
    log_f = j * math.log1p(excess / m) + j - (m + j + 0.5) * np.log1p(j / m)
    log_f += (1 / m - 1 / (m + j)) / 12
    return mode + j.compress(2 * np.log(u) <= log_f).astype(np.int64)
