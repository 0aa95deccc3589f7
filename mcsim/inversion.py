r"""The inverse transform method, also called inversion (chapter 3).

If :math:`U` is uniform on (0, 1), then :math:`F^{-1}(U)` has cdf :math:`F`. Each draw
uses one uniform, and a larger uniform gives a larger draw. `Inversion` applies any
quantile function, and each distribution in this module has a quantile function in
closed form.
"""

import math
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcsim._core.arguments import (
    finite,
    finite_array,
    output_shape,
    positive,
    rate_or_scale,
)
from mcsim._core.blocks import fill, inverting, open_uniform
from mcsim._core.types import Floats, Given, Seed, Size
from mcsim._given.distribution import described, is_whole_law
from mcsim._given.own import Own
from mcsim._given.quantile import QuantileFunction


class Inversion:
    r"""The inverse transform method (inversion): draw :math:`F^{-1}(U)`.

    Parameters
    ----------
    ppf : callable or SciPy distribution
        The quantile function :math:`F^{-1}` on (0, 1). It need not be vectorised.

    Raises
    ------
    ValueError
        If `ppf` decreases on a grid of test points, or if it ever returns a value that
        is not a finite real number.

    Examples
    --------
    >>> import numpy as np
    >>> x = Inversion(np.sqrt).sample(100_000, rng=1)  # F(x) = x² on (0, 1)
    >>> bool(abs(x.mean() - 2 / 3) < 0.01)
    True
    """

    def __init__(self, ppf: Given) -> None:
        self._ppf = QuantileFunction(ppf)

    def __repr__(self) -> str:
        return f"Inversion(ppf={self._ppf.name})"

    def sample(self, size: Size, *, rng: Seed = None) -> Floats:
        """Return an array of shape `size`, drawn with the generator or seed `rng`."""
        return fill(size, inverting(self._ppf), rng)

    def _as_distribution(self) -> Any:
        given = self._ppf.given
        return given if is_whole_law(described(given)) else Own(self, ppf=self._ppf)


def exponential(
    size: Size,
    *,
    rate: float | None = None,
    scale: float | None = None,
    rng: Seed = None,
) -> Floats:
    r"""Draw from the exponential distribution, as :math:`-\log(1 - U)/\lambda`.

    Parameters
    ----------
    size : int or tuple of int
        The shape of the result.
    rate, scale : float, optional
        The rate :math:`\lambda` or the mean :math:`1/\lambda`, not both. With
        neither, the mean is 1.
    rng : Generator or seed, optional
        Anything that ``numpy.random.default_rng`` takes.

    Returns
    -------
    numpy.ndarray
        Draws with cdf :math:`1 - e^{-\lambda x}`.

    Examples
    --------
    >>> round(exponential(100_000, rate=0.25, rng=1).mean())
    4
    """
    mean = rate_or_scale(rate, scale)

    def draw(count: int, rng: Generator) -> Floats:
        return np.log(1 - rng.random(count)) * -mean  # 1 - U is exact, and never 0.

    return fill(size, draw, rng, unbounded=True)


def weibull(
    size: Size, *, shape: float, scale: float = 1.0, rng: Seed = None
) -> Floats:
    r"""Draw from the Weibull distribution, as :math:`s\,(-\log(1 - U))^{1/\alpha}`.

    Parameters
    ----------
    size : int or tuple of int
        The shape of the result.
    shape : float
        The shape :math:`\alpha > 0`.
    scale : float, default 1
        The scale :math:`s > 0`, which is the reciprocal of the rate.
    rng : Generator or seed, optional
        Anything that ``numpy.random.default_rng`` takes.

    Returns
    -------
    numpy.ndarray
        Draws with cdf :math:`1 - \exp(-(x/s)^\alpha)`.

    Examples
    --------
    >>> round(weibull(100_000, shape=0.5, scale=3, rng=1).mean())
    6
    """
    shape, scale = positive("shape", shape), positive("scale", scale)

    def quantile(u: Floats) -> Floats:
        # Half the power at a time: all of it may overflow where the draw does not.
        root = (-np.log(1 - u)) ** (np.float64(0.5) / shape)
        return scale * root * root

    return fill(size, inverting(quantile), rng, unbounded=True)


def cauchy(
    size: Size, *, loc: float = 0.0, scale: float = 1.0, rng: Seed = None
) -> Floats:
    r"""Draw from the Cauchy distribution, as :math:`m + s \tan(\pi(U - 1/2))`.

    Parameters
    ----------
    size : int or tuple of int
        The shape of the result.
    loc : float, default 0
        The median :math:`m`.
    scale : float, default 1
        The distance :math:`s > 0` from the median to each quartile.
    rng : Generator or seed, optional
        Anything that ``numpy.random.default_rng`` takes.

    Returns
    -------
    numpy.ndarray
        Draws with cdf :math:`1/2 + \arctan((x - m)/s)/\pi`.

    Examples
    --------
    >>> round(np.median(cauchy(100_000, loc=5, rng=1)))
    5
    """
    loc, scale = finite("loc", loc), positive("scale", scale)
    draw = inverting(lambda u: loc + scale * np.tan(math.pi * (u - 0.5)))
    return fill(size, draw, rng, unbounded=True)


def logistic(
    size: Size, *, loc: float = 0.0, scale: float = 1.0, rng: Seed = None
) -> Floats:
    r"""Draw from the logistic distribution, as :math:`m + s \log(U/(1 - U))`.

    Parameters
    ----------
    size : int or tuple of int
        The shape of the result.
    loc : float, default 0
        The mean and median :math:`m`.
    scale : float, default 1
        The scale :math:`s > 0`. The standard deviation is :math:`\pi s/\sqrt 3`.
    rng : Generator or seed, optional
        Anything that ``numpy.random.default_rng`` takes.

    Returns
    -------
    numpy.ndarray
        Draws with cdf :math:`1/(1 + e^{-(x - m)/s})`.

    Examples
    --------
    >>> round(logistic(100_000, loc=5, rng=1).mean())
    5
    """
    loc, scale = finite("loc", loc), positive("scale", scale)
    draw = inverting(lambda u: loc + scale * np.log(u / (1 - u)))
    return fill(size, draw, rng, unbounded=True)


def arcsine(size: Size, *, rng: Seed = None) -> Floats:
    r"""Draw from the arcsine distribution, as :math:`\sin^2(\pi U/2)`.

    Parameters
    ----------
    size : int or tuple of int
        The shape of the result.
    rng : Generator or seed, optional
        Anything that ``numpy.random.default_rng`` takes.

    Returns
    -------
    numpy.ndarray
        Draws with cdf :math:`(2/\pi) \arcsin \sqrt x`. This is the distribution of the
        time at which Brownian motion on [0, 1] reaches its maximum.

    Examples
    --------
    >>> print(f"{arcsine(100_000, rng=1).mean():.1f}")
    0.5
    """
    return fill(size, inverting(lambda u: np.sin(math.pi / 2 * u) ** 2), rng)


def rayleigh(size: Size, *, scale: float = 1.0, rng: Seed = None) -> Floats:
    r"""Draw from the Rayleigh distribution, as :math:`s \sqrt{-2 \log(1 - U)}`.

    Parameters
    ----------
    size : int or tuple of int
        The shape of the result.
    scale : float, default 1
        The mode :math:`s > 0`.
    rng : Generator or seed, optional
        Anything that ``numpy.random.default_rng`` takes.

    Returns
    -------
    numpy.ndarray
        Draws with cdf :math:`1 - \exp(-x^2/(2s^2))`.

    Examples
    --------
    >>> round(np.mean(rayleigh(100_000, rng=1) ** 2))
    2
    """
    scale = positive("scale", scale)
    draw = inverting(lambda u: scale * np.sqrt(-2 * np.log(1 - u)))
    return fill(size, draw, rng, unbounded=True)


def bridge_maximum(size: Size, *, end: ArrayLike = 0.0, rng: Seed = None) -> Floats:
    r"""Draw the maximum of a Brownian bridge on [0, 1] that goes from 0 to `end`.

    The draw is :math:`(b + \sqrt{b^2 - 2 \log(1 - U)})/2`.

    Parameters
    ----------
    size : int or tuple of int
        The shape of the result.
    end : float or array_like, default 0
        The value :math:`b` of the path at time 1. An array that broadcasts to `size`
        gives each draw its own end value, for example one for each step of a path.
    rng : Generator or seed, optional
        Anything that ``numpy.random.default_rng`` takes.

    Returns
    -------
    numpy.ndarray
        Draws with cdf :math:`1 - \exp(-2x(x - b))` for :math:`x \ge \max(0, b)`.

    Examples
    --------
    >>> bool(bridge_maximum(1000, end=1.5, rng=1).min() >= 1.5)
    True
    """
    ends, shape = finite_array("end", end), output_shape(size)
    try:
        remaining = np.broadcast_to(ends, shape).reshape(-1)
    except ValueError:
        raise ValueError(
            f"end has shape {ends.shape}, which does not broadcast to size={size}. "
            "Give one number, or one for each draw."
        ) from None

    def draw(count: int, rng: Generator) -> Floats:
        nonlocal remaining
        b, remaining = remaining[:count], remaining[count:]
        e = -np.log(1 - open_uniform(count, rng)) / 2
        # The root of x(x - b) = e, in a form that does not cancel when b < 0.
        half = np.abs(b) / 2
        return np.maximum(b, 0) + e / (half + np.hypot(half, np.sqrt(e)))

    return fill(size, draw, rng)
