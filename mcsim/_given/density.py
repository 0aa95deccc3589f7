"""Wrap a user's pdf, logpdf or distribution, with the settings for searching it."""

import math
from typing import Any

import numpy as np

from mcsim._core.arguments import finite, interval_ends, number
from mcsim._core.types import Floats
from mcsim._given.distribution import Law, described, function_of, is_law
from mcsim._given.function import trial_points

RESOLUTION = 1e-3
"""The narrowest feature found by default, as a fraction of the density's width."""

LOG_RANGE = 700.0
"""exp(x) is a float with all its digits when x is no further than this from 0."""

_NUDGE = 1e-9  # A breakdown is at a single point if it ends within this many widths.
_ROUNDING = 1e-12  # A pdf may fall below 0 by this fraction of its height.


class Domain:
    """The support, a central point if one is known, and the search's resolution."""

    def __init__(self, support: Any, center: Any, resolution: Any) -> None:
        try:
            low, high = (None, None) if support is None else support
        except (TypeError, ValueError):
            raise TypeError(f"support must be (low, high), not {support!r}.") from None
        low, high = self.low, self.high = interval_ends(low, high, "support's ")
        if not low < high:
            raise ValueError(f"support needs low < high: ({low:g}, {high:g}) is empty.")
        self.center = None if center is None else finite("center", center)
        if self.center is not None and not low <= self.center <= high:
            raise ValueError(f"center={center} is outside the support ({low}, {high}).")
        self.resolution = number("resolution", resolution)
        if not 1e-5 <= self.resolution <= 1:
            raise ValueError(
                f"resolution must lie between 1e-5 and 1, not {resolution}. To find a "
                "narrower feature, give its position as center=."
            )


class Density(Domain):
    """``log(x)`` and ``self(x)`` give log f and f, as the caller scaled them.

    A formula often breaks down where it does not matter: ``x**4 * exp(-x)`` is NaN at
    1e300, and ``sin(x) / x`` at 0. Such points count as 0, and so do negative values.
    Once a search has found where the mass is, a breakdown there at more than a single
    point raises.
    """

    def __init__(
        self,
        pdf: Any,
        logpdf: Any,
        support: Any,
        center: Any = None,
        resolution: Any = RESOLUTION,
    ) -> None:
        if (pdf is None) == (logpdf is None):
            raise ValueError("Give the density as pdf or as logpdf: one of the two.")
        super().__init__(support, center, resolution)
        given = described(pdf if logpdf is None else logpdf)
        self.in_logs = logpdf is not None or is_law(given)
        if is_law(given):
            dist = Law(given)
            if dist.discrete:
                raise ValueError("The target is discrete: use Discrete.from_pmf.")
            self.low = max(self.low, dist.support[0])
            self.high = min(self.high, dist.support[1])
            if not self.low < self.high:
                raise ValueError(
                    f"support {support} does not overlap the distribution's support, "
                    f"{dist.support}."
                )
            self.center = float(dist.ppf(0.5)) if center is None else self.center
        name = "logpdf" if self.in_logs else "pdf"
        self.function = function_of(given, name, trial_points(self.low, self.high))
        self._zero = -math.inf if self.in_logs else 0.0
        self._guarded = (math.inf, -math.inf)
        self._nudge = self.rounding = 0.0

    def guard(self, low: float, high: float, scale: float, log_height: float) -> None:
        """From now on, an invalid value between low and high is an error."""
        self._guarded, self._nudge = (low, high), _NUDGE * scale
        if not self.in_logs:
            self.rounding = _ROUNDING * math.exp(min(log_height, LOG_RANGE))

    def raw(self, x: Floats) -> Floats:
        """The user's function's own values. It is never called outside the support."""
        bounded = math.isfinite(self.low) or math.isfinite(self.high)
        if bounded and len(x) and not self.low <= x.min() <= x.max() <= self.high:
            inside = ((x >= self.low) & (x <= self.high)).nonzero()[0]
            values = np.full(len(x), self._zero)
            values[inside] = self.function(x.take(inside))
            return values
        return self.function(x)

    def _broken(self, values: Floats) -> Any:
        return ~((values >= self._zero - self.rounding) & (values < np.inf))

    def _values(self, x: Floats) -> Floats:
        values = self.raw(x)
        if not len(x) or (
            values.max() < np.inf and (self.in_logs or values.min() >= 0)
        ):
            return values
        matters = (x >= self._guarded[0]) & (x <= self._guarded[1])
        suspects = x[self._broken(values) & matters]
        step = np.maximum(self._nudge, 4 * np.spacing(np.abs(suspects)))
        left, right = (self._broken(self.raw(suspects + s)) for s in (-step, step))
        if (left & right).any():
            raise self.complaint(suspects[left & right][0])
        usable = (values >= self._zero) & (matters | (values < np.inf))
        return np.where(usable, values, self._zero)

    def complaint(self, x: float) -> ValueError:
        """The error for a point at which the density is invalid."""
        value = float(self.function(x))
        what = f"negative ({value:.3g})" if math.isfinite(value) else "infinite"
        what = "NaN (or overflows)" if math.isnan(value) else what
        tip = "" if self.in_logs else " If it is a logarithm or overflows, use logpdf=."
        tip += " To cut off negative values, clip it at 0." * math.isfinite(value)
        return ValueError(
            f"{self.function.name} is {what} at x = {x:.6g}{self.function.cause(x)}. "
            "If the formula is meant for only a part of the real line, give "
            f"support=(low, high).{tip}"
        )

    def log(self, x: Floats) -> Floats:
        return self._values(x) if self.in_logs else np.log(self._values(x))

    def __call__(self, x: Floats, log_unit: float) -> Floats:
        """f in units of exp(log_unit), which need not be a float itself."""
        if self.in_logs or abs(log_unit) > LOG_RANGE:
            return np.exp(self.log(x) - log_unit)
        return self._values(x) * math.exp(-log_unit) if log_unit else self._values(x)
