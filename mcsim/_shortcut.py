"""A distribution whose draws and quantiles are cheap enough for calls of ten values."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator, default_rng

from mcsim._distribution import Distribution
from mcsim._types import Floats


class QuickDistribution(Distribution):
    """Calls the hooks that SciPy documents for subclasses, as `logpdf` does.

    Each is used only if it gives what the public method gives.
    """

    def __init__(self, law: Any) -> None:
        from scipy import stats  # Slow to import, but loaded already by the caller.

        super().__init__(law)
        family = type(getattr(law, "dist", law))
        # SciPy's fallback solves F(x) = u point by point, in milliseconds each.
        self.has_ppf = getattr(family, "_ppf", None) is not stats.rv_continuous._ppf
        self._quick_draws = self._quick_quantiles = self._standard is not None
        u = np.array([0.1, 0.5, 0.8])
        self._quick_draws &= _agree(
            lambda: self.draw(3, default_rng(0)),
            lambda: Distribution.draw(self, 3, default_rng(0)),
        )
        self._quick_quantiles &= self.has_ppf and _agree(
            lambda: [self.quantile(u), self.quantile(u, upper=True)],
            lambda: [self.ppf(u), self.isf(u)],
        )

    def draw(self, count: int, rng: Generator) -> Floats:
        if not (self._standard and self._quick_draws):
            return super().draw(count, rng)
        shapes, loc, scale = self._standard
        arguments = (shape.reshape(()) for shape in shapes)
        z = self._law.dist._rvs(*arguments, size=(count,), random_state=rng)
        return z * scale + loc

    def logpdf_inside(self, x: Floats) -> Floats:
        """log g at draws of this law that lie strictly inside the support."""
        if self._standard:
            shapes, loc, scale = self._standard
            family, z = self._law.dist, (x - loc) / scale
            # A logpdf that guards its far tails has a high cost for each call, and a
            # law's own draws never land where its pdf underflows.
            few = len(x) < 256 and not shapes
            y = np.log(family._pdf(z)) if few else family._logpdf(z, *shapes)
            if np.shape(y) == x.shape:
                return y - math.log(scale)
        return self.logpdf(x)

    def quantile(self, p: Floats, *, upper: bool = False) -> Floats:
        """The points with probability p, in (0, 1), below them or above them."""
        if not (self._standard and self._quick_quantiles):
            return self.isf(p) if upper else self.ppf(p)
        shapes, loc, scale = self._standard
        hook = self._law.dist._isf if upper else self._law.dist._ppf
        with np.errstate(all="ignore"):
            return hook(p, *(shape.repeat(len(p)) for shape in shapes)) * scale + loc


def _agree(quick: Callable[[], Any], public: Callable[[], Any]) -> bool:
    try:
        return np.array_equal(quick(), public())
    except Exception:  # A true fault shows again in the public method.
        return False
