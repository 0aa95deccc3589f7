"""Finding and verifying the envelope and the squeeze of accept–reject."""

import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from mcsim._density import Density
from mcsim._shortcut import QuickDistribution
from mcsim._supremum import MISSED, NEGLIGIBLE, SLACK, Search, constant
from mcsim._types import Floats


class Envelope:
    """A target f and a proposal g, and what a search can say about f / g."""

    def __init__(self, f: Density, proposal: Any, center: float | None) -> None:
        self._f, self._g = f, QuickDistribution(proposal)
        if self._g.discrete:
            raise ValueError(
                "proposal must be a continuous distribution. For a discrete target, "
                "use Discrete or Alias."
            )
        low, high = self._g.support
        # A draw may round to an end of the support, where f / g is 0 / 0 or ∞ / ∞.
        self._low = math.nextafter(low, high) if low else sys.float_info.min
        self._high = math.nextafter(high, low) if high else -sys.float_info.min
        self._search = Search(f, center)
        self._trusted = -math.inf, math.inf
        self.log_mass = self._search.survey.log_mass

    def draw(self, count: int, rng: Generator) -> tuple[Floats, Floats]:
        """Proposals, and log g at each."""
        y = np.minimum(np.maximum(self._g.draw(count, rng), self._low), self._high)
        return y, self._g.logpdf(y)

    def constant(self, given: float | None) -> tuple[float, float]:
        """The c to use and its log: sup f / g, or a given c that is large enough."""
        self._check_cover()
        peak = self._search.supremum(self._log_ratio, *self._g.support)
        if peak.log == math.inf:
            need = "heavier tails" if math.isinf(peak.where) else "more density there"
            raise ValueError(
                f"No finite c gives f ≤ c g: f/g grows without bound {peak.place}. "
                f"Choose a proposal with {need}, or use NumericalInversion."
            )
        self._trusted = peak.span
        c = constant(peak.log)
        exact = abs(peak.log) < 700
        if given is not None and given >= c:
            return given, math.log(given)
        if given is not None and math.log(given) < peak.log - SLACK:
            least = f"c = {c:.11g}" if exact else f"log c = {peak.log:.11g}"
            raise ValueError(
                f"c = {given:.11g} is too small, so the draws would follow min(f, c g). "
                f"The supremum of f/g, {peak.place}, needs {least}. Use that, or leave "
                "c to be found."
            )
        return c, math.log(c) if exact else peak.log

    def refute(self, y: Floats, chance: Floats) -> None:
        """Raise if f / (c g) is above 1 anywhere but in the noise at an edge."""
        low, high = self._trusted
        over = np.flatnonzero((chance > 1 + SLACK) & (y >= low) & (y <= high))
        if len(over):
            raise ValueError(
                f"The envelope is wrong: at the proposal x = {y[over[0]]:.9g}, f is "
                f"{chance[over[0]]:.7g} times c g. {MISSED}"
            )

    def squeeze(
        self, function: Callable[[Any], Any], in_logs: bool, validate: bool
    ) -> Density:
        """The squeeze as a density, once it is known to lie under f."""
        if not callable(function):
            raise TypeError(f"squeeze must be a function of x, not {function!r}.")
        f, search = self._f, self._search
        if in_logs:
            squeeze = Density(logpdf=function, support=(f.low, f.high))
        else:
            squeeze = Density(_PositivePart(function), support=(f.low, f.high))

        def excess(x: Floats) -> Floats:
            """How far the squeeze is above f, as a share of f or of rounding error."""
            log_s, log_f = squeeze.log(x), f.log(x)
            scale = np.maximum(log_f, self.log_mass - search.log_width(x) - 18)
            return np.exp(log_s - scale) - np.exp(log_f - scale)

        if validate:
            x = search.survey.x
            peak = search.highest(excess, x[(x > self._low) & (x < self._high)])
            if peak.log > SLACK:
                raise self.squeeze_error(peak.where)
        return squeeze

    @staticmethod
    def squeeze_error(x: float) -> ValueError:
        """The refusal of a squeeze that is above f at x."""
        return ValueError(
            f"The squeeze is above the density at x = {x:.9g}. It must be a lower bound "
            "of pdf as you scaled it, or of logpdf if you gave that, on all of the "
            "support."
        )

    def _log_ratio(self, x: Floats) -> Floats:
        log_f, log_g = self._f.log(x), self._g.logpdf(x)
        # Some of SciPy's logpdfs are log(pdf), which underflows in the far tails.
        lost = (log_g == -np.inf) | ((log_g > -746) & (log_g < -700))
        lost &= self._search.log_share(x, log_f) < NEGLIGIBLE
        return np.where(lost, np.nan, log_f - log_g)

    def _check_cover(self) -> None:
        """Refuse a proposal whose support stops short by more than rounding."""
        low, high = self._g.support
        ends = [abs(end) for end in (low, high) if math.isfinite(end)]
        rounding = 4 * np.spacing(max(ends, default=0.0))
        found = self._search.survey
        x = np.append(found.x, [low - 2 * rounding, high + 2 * rounding])
        x = x[(x < low - rounding) | (x > high + rounding)]
        x = x[np.abs(x - np.clip(x, low, high)) > 1e-12 * found.scale]
        if len(x) and (log_f := self._f.log(x)).max() > -np.inf:
            raise ValueError(
                "The proposal misses part of the target: its support is "
                f"({low:.9g}, {high:.9g}), but f is positive at x = "
                f"{x[log_f.argmax()]:.9g}. Choose a proposal that covers the target, or "
                "give support if you mean to truncate it."
            )


class _PositivePart:
    """max(function, 0), as a class so that it pickles."""

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._function = function

    def __call__(self, x: Any) -> Any:
        return np.maximum(self._function(x), 0.0)
