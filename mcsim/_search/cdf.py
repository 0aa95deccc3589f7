"""Validate a user's cdf, and find intervals that contain its mass."""

import warnings
from typing import Any

import numpy as np

from mcsim._core.types import Floats
from mcsim._given.density import Domain
from mcsim._given.distribution import function_of
from mcsim._given.function import trial_points
from mcsim._search import probing

_ROUNDING = 1e-12  # A cdf may miss 0 or 1 by this much.
_ENDED = 1e-15  # Within this of 0 or 1, no uniform reaches the rest of a tail.
_NOISE = 1e-9  # A cdf that comes from quadrature may fall by this much.
# A cdf has ended if it comes this near to 0 or 1, and stays for twice the distance.
_SETTLED = 1e-7
_LEAST_MASS = 1e-6  # A smaller difference of two values has under ten digits.


class Cdf:
    """The cdf conditional on the support. ``left`` and ``right`` bound its mass."""

    def __init__(self, cdf: Any, domain: Domain) -> None:
        low, high = domain.low, domain.high
        self._function = f = function_of(cdf, "cdf", trial_points(low, high))
        x = probing.first_look(domain, probing.thinning(domain))
        u = self._look(x, domain)
        if (low < x[0] and u[0] > _ENDED) or (high > x[-1] and u[-1] < 1 - _ENDED):
            x = np.union1d(x, probing.look(domain, probing.FAR))
            u = self._look(x, domain)
        # A formula may overflow far out, but only where it has long been 0 or 1.
        for i in np.flatnonzero(np.diff(np.isnan(u)))[:2]:
            sound, beyond = (i + 1, i) if np.isnan(u[i]) else (i, i + 1)
            if _NOISE < u[sound] < 1 - _NOISE:
                f.refuse_overflow(x[sound], x[beyond])
        x, u = x[~np.isnan(u)], u[~np.isnan(u)]
        if not len(u) or u.min() < -_ROUNDING or u.max() > 1 + _ROUNDING:
            raise ValueError(
                "cdf must lie between 0 and 1. If the formula is meant for only a part "
                "of the real line, give support=(low, high)."
            )
        if (falls := np.maximum.accumulate(u) - u).max() > _NOISE:
            raise ValueError(
                "cdf must never decrease, but it has decreased by the point x = "
                f"{x[falls.argmax()]:.6g}. Pass a density as pdf, and give support if "
                "the formula needs one."
            )
        if (x[0] > low + _NOISE and u[0] > _ROUNDING) or (
            x[-1] < high - _NOISE and u[-1] < 1 - _ROUNDING
        ):
            raise ValueError(f"cdf must rise from 0 to 1, not {u[0]:g} to {u[-1]:g}.")
        if u[0] > _NOISE:  # Start one float sooner, so that a jump there is kept.
            self._refuse_doubtful_atom(low, u[0])
            x = np.append(np.nextafter(low, -np.inf), x)
            u = np.append(f(x[0]), u)
        self._first, self._mass = u[0], u[-1] - u[0]
        if not self._mass >= _LEAST_MASS:
            raise ValueError(f"cdf rises by only {self._mass:g} there. Give a pdf.")
        self.error = np.finfo(float).eps / self._mass
        rising = np.flatnonzero(np.diff(np.maximum.accumulate(u)) > 0)
        self.left, self.right = x[rising], x[rising + 1]

    def _look(self, x: Floats, domain: Domain) -> Floats:
        """The cdf at x. Once it has long been 0 or 1, it is taken to stay there.

        Further out, ``quad`` misses the mass that it should integrate, and may warn.
        """
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            u = self._function.study(self._function, x).copy()
        if len(inner := np.flatnonzero(np.abs(u - 0.5) < 0.49)):
            start = inner[np.abs(x[inner] - (domain.center or 0)).argmin()]
            for side, limit in (-1, 0), (1, 1):
                tail, distance = u[start::side], np.abs(x[start::side] - x[start])
                settled = np.abs(tail - limit) <= _SETTLED
                first = settled.argmax()
                stop = first + np.append(settled[first:], False).argmin()
                if settled.any() and distance[stop - 1] >= 2 * distance[first]:
                    steady = np.maximum.accumulate(side * tail[first:stop])
                    tail[first:stop] = (side * steady).clip(0, 1)
                    tail[stop:] = limit
        return u

    def refuse_overflow(self, atoms: Floats, masses: Floats) -> None:
        """Raise if one of the largest atoms is a jump that overflow has caused."""
        for x in atoms[np.argsort(-masses)[: min(np.sum(masses > _NOISE), 4)]]:
            sides = np.nextafter(x, -np.inf), np.nextafter(x, np.inf)
            self._function.refuse_overflow(*sides)
            self._function.refuse_overflow(*sides[::-1])

    def _refuse_doubtful_atom(self, low: float, start: float) -> None:
        """Raise if the cdf is above 0 at ``low``, and it is unclear where that mass is.

        It is clear if the cdf falls to 0 on the left, or is a formula starting at 0.
        """
        u = self._function(low - np.geomspace(_NOISE, 1e300, 300))
        u = np.append(start, u[~np.isnan(u)])
        falls_away = abs(u[-1]) < _LEAST_MASS and (np.diff(u) < _NOISE).all()
        if not (falls_away or (low > 0 and self._function(0.0) == 0)):
            raise ValueError(
                f"cdf is already {start:.6g} at x = {low:g}, where the support begins. "
                "If that is an atom, make cdf return 0 below it. To exclude that mass, "
                f"pass (cdf(x) - cdf({low:g})) / (1 - cdf({low:g}))."
            )

    def cdf(self, x: Floats) -> Floats:
        u = self._function(x)
        if np.isnan(u).any():
            at = x[np.isnan(u)][0]
            raise ValueError(f"cdf is NaN at x = {at:.6g}{self._function.cause(at)}.")
        return (u - self._first) / self._mass
