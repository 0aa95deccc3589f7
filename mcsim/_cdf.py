"""A user's cdf, checked, with intervals that hold its mass."""

from typing import Any

import numpy as np

from mcsim import _probing
from mcsim._density import read_support, trial_points
from mcsim._functions import Vectorised
from mcsim._types import Floats


class Cdf:
    """The cdf given that X lies in the support; ``left`` and ``right`` hold it all."""

    def __init__(self, cdf: Any, support: Any, center: float | None) -> None:
        low, high = read_support(support)
        function = getattr(cdf, "cdf", cdf)
        self._function = Vectorised(function, "cdf", trial_points(low, high))
        x = _probing.first_look(low, high, center)
        u = self._function(x)
        if (low < x[0] and u[0] > 1e-15) or (high > x[-1] and u[-1] < 1 - 1e-15):
            x = np.union1d(x, _probing.far_look(low, high))
            u = self._function(x)
        # A formula may overflow far out, where it has long been 0 or 1.
        x, u = x[~np.isnan(u)], u[~np.isnan(u)]
        if not len(u) or u.min() < -1e-12 or u.max() > 1 + 1e-12:
            raise ValueError(
                "cdf must lie between 0 and 1. If the formula is meant for only a part "
                "of the line, give support=(low, high)."
            )
        if (falls := np.maximum.accumulate(u) - u).max() > 1e-9:
            raise ValueError(
                f"cdf must never decrease, but it has by x = {x[falls.argmax()]:.6g}. "
                "Pass a density as pdf, and give support if the formula needs one."
            )
        short = (
            x[0] > low + 1e-9 and u[0] > 1e-12,
            x[-1] < high - 1e-9 and u[-1] < 1 - 1e-12,
        )
        if any(short):
            raise ValueError(
                f"cdf must run from 0 to 1, not from {u[0]:g} to {u[-1]:g}."
            )
        self._first, self._mass = u[0], u[-1] - u[0]
        if self._mass < 1e-6:
            raise ValueError(
                f"cdf rises by only {self._mass:g} on the support. Give a pdf."
            )
        self.error = 2e-16 / self._mass
        rising = np.flatnonzero(np.diff(np.maximum.accumulate(u)) > 0)
        self.left, self.right = x[rising], x[rising + 1]

    def cdf(self, x: Floats) -> Floats:
        u = self._function(x)
        if np.isnan(u).any():
            raise ValueError(f"cdf is NaN at x = {x[np.isnan(u)][0]:.6g}.")
        return (u - self._first) / self._mass
