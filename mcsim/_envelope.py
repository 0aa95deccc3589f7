"""Finding and verifying the envelope and the squeeze of accept–reject."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from mcsim._density import Density
from mcsim._shortcut import QuickDistribution
from mcsim._supremum import MISSED, NEGLIGIBLE, SLACK, Search, constant
from mcsim._types import Floats


class Proposal(QuickDistribution):
    """The law g."""

    def __init__(self, law: Any) -> None:
        super().__init__(law)
        if self.discrete:
            raise ValueError(
                "proposal must be a continuous distribution. For a discrete target, "
                "use Discrete or Alias."
            )
        if getattr(getattr(law, "dist", law), "name", None) == "vonmises":
            raise ValueError(
                "SciPy's vonmises repeats along the whole line, but draws from only "
                "one turn. Use vonmises_line as the proposal."
            )
        # A draw may round to an end of the support, where f / g is 0 / 0 or ∞ / ∞.
        # It is moved inside, far enough to stay there when SciPy standardises it.
        low, high = self.support
        gap = 2 * math.ulp(high - low) if math.isfinite(high - low) else 0.0
        self.first = max(math.nextafter(low, high), low + 1e-300)
        self.last = min(math.nextafter(high - gap, low), high - 1e-300)

    def draw_with_logpdf(self, count: int, rng: Generator) -> tuple[Floats, Floats]:
        """Proposals, and log g at each."""
        y = np.asarray(self.draw(count, rng), dtype=float)
        y = np.minimum(np.maximum(y, self.first), self.last)
        return y, self.logpdf_inside(y)


class Envelope(NamedTuple):
    """A constant c, and the span outside which f / g is lost in rounding error."""

    c: float
    log_c: float
    span: tuple[float, float] = (-math.inf, math.inf)

    def check(self, y: Floats, chance: Floats) -> None:
        """Raise if f / (c g) is above 1 at a proposal."""
        if chance.max() <= 1 + SLACK:
            return
        over = (chance > 1 + SLACK) & (y >= self.span[0]) & (y <= self.span[1])
        if over.any():
            raise ValueError(
                f"The envelope is wrong: at the proposal x = {y[over][0]:.9g}, f is "
                f"{chance[over][0]:.7g} times c g. {MISSED}"
            )


def find_envelope(search: Search, g: Proposal, given: float | None) -> Envelope:
    """The envelope with c = sup f / g, or with a given c that is large enough."""

    def log_ratio(x: Floats) -> Floats:
        log_f, log_g = search.log(x), g.logpdf(x)
        # Some of SciPy's logpdfs are log(pdf), which underflows in the far tails.
        lost = (log_g == -np.inf) | ((log_g > -746) & (log_g < -700))
        lost &= search.log_share(x, log_f) < NEGLIGIBLE
        return np.where(lost, np.nan, log_f - log_g)

    _check_cover(search, *g.support)
    peak = search.supremum(log_ratio, *g.support)
    if peak.log == math.inf:
        need = "heavier tails" if math.isinf(peak.where) else "more density there"
        raise ValueError(
            f"No finite c gives f ≤ c g: f/g grows without bound {peak.place}. "
            f"Choose a proposal with {need}, or use NumericalInversion."
        )
    c, in_range = constant(peak.log), abs(peak.log) < 700
    if given is not None and given >= c:
        return Envelope(given, math.log(given), peak.span)
    if given is not None and math.log(given) < peak.log - SLACK:
        least = f"c = {c:.11g}" if in_range else f"log c = {peak.log:.11g}"
        raise ValueError(
            f"c = {given:.11g} is too small, so the draws would follow min(f, c g). "
            f"The supremum of f/g, {peak.place}, needs {least}. Use that, or leave c "
            "to be found."
        )
    return Envelope(c, math.log(c) if in_range else peak.log, peak.span)


def _check_cover(search: Search, low: float, high: float) -> None:
    """Refuse a proposal whose support stops short of f's by more than rounding."""
    ends = [abs(end) for end in (low, high) if math.isfinite(end)]
    rounding = 4 * math.ulp(max(ends, default=0.0)) + 1e-300
    x = np.append(search.survey.x, [low - 2 * rounding, high + 2 * rounding])
    x = x[(x < low - rounding) | (x > high + rounding)]
    if len(x) and (log_f := search.log(x)).max() > -np.inf:
        raise ValueError(
            f"The proposal misses part of the target: its support is ({low:.9g}, "
            f"{high:.9g}), but f is positive at x = {x[log_f.argmax()]:.9g}. Choose a "
            "proposal that covers the target, or give support to truncate it."
        )


def read_squeeze(function: Any, f: Density, in_logs: bool) -> Density:
    """The squeeze, in the form of a density."""
    if not callable(function):
        raise TypeError(f"squeeze must be a function of x, not {function!r}.")
    if in_logs:
        return Density(logpdf=function, support=(f.low, f.high))
    return Density(_PositivePart(function), support=(f.low, f.high))


def check_squeeze(search: Search, g: Proposal, squeeze: Density) -> None:
    """Refuse a squeeze that is above f anywhere that a proposal can fall."""

    def excess(x: Floats) -> Floats:
        """How far above, as a share of f, or of rounding error where f is tiny."""
        log_s, log_f = squeeze.log(x), search.log(x)
        unit = np.maximum(log_f, search.survey.log_mass - search.log_width(x) - 18)
        return np.exp(log_s - unit) - np.exp(log_f - unit)

    x = search.survey.x
    peak = search.highest(excess, x[(x >= g.first) & (x <= g.last)])
    if peak.log > SLACK:
        raise squeeze_too_high(peak.where)


def squeeze_too_high(x: float) -> ValueError:
    """The refusal of a squeeze that is above f at x."""
    return ValueError(
        f"The squeeze is above the density at x = {x:.9g}. It must be a lower bound of "
        "pdf as you scaled it, or of logpdf if you gave that, on all of the support."
    )


class _PositivePart:
    """max(function, 0), as a class so that it pickles."""

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._function = function

    def __call__(self, x: Any) -> Any:
        return np.maximum(self._function(x), 0.0)
