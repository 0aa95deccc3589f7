"""A user's density, in whatever form it came, as one vectorised log density."""

import math
import time
from typing import Any

import numpy as np

from mcsim._distribution import Distribution, is_distribution
from mcsim._functions import Vectorised
from mcsim._types import Floats
from mcsim._validate import number

_MOST_SECONDS = 60


def read_support(support: Any) -> tuple[float, float]:
    """A pair ``(low, high)``. None, for the pair or for an end, sets no limit."""
    try:
        low, high = (None, None) if support is None else support
    except (TypeError, ValueError):
        raise TypeError(f"support must be (low, high), not {support!r}.") from None
    low = -math.inf if low is None else number("The low end of support", low)
    high = math.inf if high is None else number("The high end of support", high)
    if not low < high:
        raise ValueError(f"support needs low < high, but ({low:g}, {high:g}) is empty.")
    return low, high


def trial_points(low: float, high: float) -> Floats:
    """A few ordinary points of an interval, to find out how a function behaves."""
    steps = np.array([0.37, 0.11, 0.83, 0.59, 0.23, 0.71, 0.97])
    if math.isfinite(high - low):
        return low + (high - low) * steps
    if math.isfinite(low):
        return low + 3 * steps
    return high - 3 * steps if math.isfinite(high) else 3 * steps - 1


class Density:
    """``log(x)`` and ``self(x)`` give log f and f, as the caller scaled them.

    A formula often breaks down where it does not matter: ``x**4 * exp(-x)`` is NaN at
    1e300, and ``sin(x) / x`` at 0. Such points count as 0. Once a survey has said where
    the mass is, a breakdown there at more than a single point raises.
    """

    def __init__(
        self, pdf: Any = None, *, logpdf: Any = None, support: Any = None
    ) -> None:
        if (pdf is None) == (logpdf is None):
            raise ValueError("Give the density as pdf or as logpdf: one of the two.")
        self.low, self.high = read_support(support)
        self.in_logs = logpdf is not None
        function = logpdf if self.in_logs else pdf
        self.landmark: float | None = None  # A point that is known to be in the bulk.
        if is_distribution(function):
            law = Distribution(function)
            if law.discrete:
                raise ValueError("That law is discrete: use Discrete.from_pmf.")
            self.low = max(self.low, law.support[0])
            self.high = min(self.high, law.support[1])
            if not self.low < self.high:
                raise ValueError(
                    f"support {support} holds none of the distribution, which lives on "
                    f"{law.support}."
                )
            function, self.in_logs, self.landmark = (
                law.logpdf,
                True,
                float(law.ppf(0.5)),
            )
        name = "logpdf" if self.in_logs else "pdf"
        self._function = Vectorised(function, name, trial_points(self.low, self.high))
        self._zero = -math.inf if self.in_logs else 0.0
        self._bounded = math.isfinite(self.low) or math.isfinite(self.high)
        self._guarded = (math.inf, -math.inf)
        self._nudge = self._rounding = self._seconds = 0.0

    def guard(self, low: float, high: float, scale: float, log_height: float) -> None:
        """From now on, take a breakdown between low and high for a mistake."""
        self._guarded, self._nudge = (low, high), 1e-9 * scale
        self._rounding = 0.0 if self.in_logs else 1e-12 * math.exp(log_height)

    def raw(self, x: Floats) -> Floats:
        """What the user's function says. It is never called outside the support."""
        if self._bounded and len(x) and not self.low <= x.min() <= x.max() <= self.high:
            inside = ((x >= self.low) & (x <= self.high)).nonzero()[0]
            values = np.full(len(x), self._zero)
            values[inside] = self._function(x.take(inside))
            return values
        return self._function(x)

    def probe(self, x: Floats) -> Floats:
        """log f, with NaN wherever the formula is NaN or negative."""
        values = np.empty(len(x))
        for k in range(0, len(x), 4096):
            began = time.thread_time()
            values[k : k + 4096] = self.raw(x[k : k + 4096])
            self._seconds += time.thread_time() - began
            if self._seconds > _MOST_SECONDS:
                raise ValueError(
                    f"Evaluating the density has taken over {_MOST_SECONDS} seconds. "
                    "Speed it up, shorten its support, or pass an interpolant of it."
                )
        with np.errstate(all="ignore"):
            return values if self.in_logs else np.log(values)

    def _broken(self, values: Floats) -> Any:
        return ~((values >= self._zero - self._rounding) & (values < np.inf))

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
        """The error for a point at which the formula gives no density."""
        value = float(self.raw(np.array([x]))[0])
        what = f"negative ({value:.3g})" if math.isfinite(value) else "infinite"
        what = "NaN (or overflows)" if math.isnan(value) else what
        return ValueError(
            f"{self._function.name} is {what} at x = {x:.6g}. If the formula is meant "
            "for only a part of the line, give support=(low, high)."
            + (
                ""
                if self.in_logs
                else " If it is a logarithm or overflows, use logpdf=."
            )
        )

    def log(self, x: Any) -> Floats:
        x = np.asarray(x, dtype=float)
        values = self._values(x.ravel()).reshape(x.shape)
        with np.errstate(divide="ignore"):
            return values if self.in_logs else np.log(values)

    def __call__(self, x: Floats) -> Floats:
        values = self._values(x)
        if not self.in_logs:
            return values
        with np.errstate(over="ignore", under="ignore"):
            return np.exp(values)
