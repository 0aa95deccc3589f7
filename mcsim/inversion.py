r"""Inversion: carry a uniform through the quantile function (chapter 3).

If :math:`U` is uniform on (0, 1), then :math:`F^{-1}(U)` has cdf :math:`F`. Each draw
costs one uniform, and a larger uniform gives a larger draw. `Inversion` applies any
quantile function, and the named laws here are those whose inverse has a closed form.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcsim._blocks import fill, fill_unbounded, open_uniform
from mcsim._quantile import QuantileFunction
from mcsim._types import Floats, Seed, Size
from mcsim._validate import finite, finite_array, output_shape, positive, rate_or_scale


class Inversion:
    r"""Draw :math:`F^{-1}(U)` for a quantile function of your own.

    Parameters
    ----------
    ppf : callable or SciPy distribution
        The quantile function :math:`F^{-1}` on (0, 1). It need not be vectorised.

    Raises
    ------
    ValueError
        If `ppf` decreases on a grid of trial points, or gives a value that is not a
        finite real number, there or while drawing.

    Examples
    --------
    >>> import numpy as np
    >>> x = Inversion(np.sqrt).sample(100_000, rng=1)  # F(x) = x² on (0, 1)
    >>> bool(abs(x.mean() - 2 / 3) < 0.01)
    True
    """

    def __init__(self, ppf: Callable[[Any], Any] | Any) -> None:
        self._ppf = QuantileFunction(ppf)

    def __repr__(self) -> str:
        return f"Inversion(ppf={self._ppf.name})"

    def sample(self, size: Size, *, rng: Seed = None) -> Floats:
        """Return an array of shape `size`, drawn with the generator or seed `rng`."""
        return fill(size, self._draw, rng)

    def _draw(self, count: int, rng: Generator) -> Floats:
        return self._ppf(open_uniform(count, rng))


def exponential(
    size: Size,
    *,
    rate: float | None = None,
    scale: float | None = None,
    rng: Seed = None,
) -> Floats:
    r"""Draw from the exponential law, as :math:`-\log(1 - U)/\lambda`.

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
        u = rng.random(count)
        x = np.log(np.subtract(1, u, out=u), out=u)  # 1 - u is exact, and never 0.
        x *= -mean
        return x

    return fill_unbounded(size, draw, rng)


def weibull(
    size: Size, *, shape: float, scale: float = 1.0, rng: Seed = None
) -> Floats:
    r"""Draw from the Weibull law, as :math:`s\,(-\log(1 - U))^{1/\alpha}`.

    Parameters
    ----------
    size : int or tuple of int
        The shape of the result.
    shape : float
        The shape :math:`\alpha > 0`.
    scale : float, default 1
        The scale :math:`s > 0`, which is one over the rate.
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

    def draw(count: int, rng: Generator) -> Floats:
        # Half the power at a time: all of it may overflow where the draw does not.
        root = (-np.log(1 - open_uniform(count, rng))) ** (np.float64(0.5) / shape)
        return scale * root * root

    return fill_unbounded(size, draw, rng)


def cauchy(
    size: Size, *, loc: float = 0.0, scale: float = 1.0, rng: Seed = None
) -> Floats:
    r"""Draw from the Cauchy law, as :math:`m + s \tan(\pi(U - 1/2))`.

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

    def draw(count: int, rng: Generator) -> Floats:
        return loc + scale * np.tan(math.pi * (open_uniform(count, rng) - 0.5))

    return fill_unbounded(size, draw, rng)


def logistic(
    size: Size, *, loc: float = 0.0, scale: float = 1.0, rng: Seed = None
) -> Floats:
    r"""Draw from the logistic law, as :math:`m + s \log(U/(1 - U))`.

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

    def draw(count: int, rng: Generator) -> Floats:
        u = open_uniform(count, rng)
        return loc + scale * np.log(u / (1 - u))

    return fill_unbounded(size, draw, rng)


def arcsine(size: Size, *, rng: Seed = None) -> Floats:
    r"""Draw the time when Brownian motion on [0, 1] peaks, :math:`\sin^2(\pi U/2)`.

    Parameters
    ----------
    size : int or tuple of int
        The shape of the result.
    rng : Generator or seed, optional
        Anything that ``numpy.random.default_rng`` takes.

    Returns
    -------
    numpy.ndarray
        Draws with cdf :math:`(2/\pi) \arcsin \sqrt x`.

    Examples
    --------
    >>> print(f"{arcsine(100_000, rng=1).mean():.1f}")
    0.5
    """

    def draw(count: int, rng: Generator) -> Floats:
        return np.sin(math.pi / 2 * open_uniform(count, rng)) ** 2

    return fill(size, draw, rng)


def rayleigh(size: Size, *, scale: float = 1.0, rng: Seed = None) -> Floats:
    r"""Draw from the Rayleigh law, as :math:`s \sqrt{-2 \log(1 - U)}`.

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

    def draw(count: int, rng: Generator) -> Floats:
        return scale * np.sqrt(-2 * np.log(1 - open_uniform(count, rng)))

    return fill_unbounded(size, draw, rng)


def bridge_maximum(size: Size, *, end: ArrayLike = 0.0, rng: Seed = None) -> Floats:
    r"""Draw the maximum of a Brownian path on [0, 1] that runs from 0 to `end`.

    The draw is :math:`(b + \sqrt{b^2 - 2 \log(1 - U)})/2`.

    Parameters
    ----------
    size : int or tuple of int
        The shape of the result.
    end : float or array_like, default 0
        The value :math:`b` of the path at time 1. An array that broadcasts to `size`
        gives each draw its own end, as the steps of a simulated path need.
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
