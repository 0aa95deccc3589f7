"""The one search for suprema, behind envelope constants and bounding boxes.

A *curve* is the logarithm of the function to be bounded, such as log f - log g. Its
supremum is at a peak, which zooming finds, or it is a limit: in a tail, at an edge of
the support, or at a pole. There the way that the curve's rises shrink tells a finite
limit from slow growth. docs/rejection.md gives the rules and what they can miss.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from mcsim._density import Density
from mcsim._survey import survey
from mcsim._types import Floats

Curve: TypeAlias = Callable[[Floats], Floats]

SLACK = 5e-6
"""The share by which a bound may fall short: the rounding of six significant digits."""

NEGLIGIBLE = -300.0
"""The log of a share of the mass below which a density may be underflowing."""

MISSED = (
    "The search at set-up missed a narrow feature, or the density does not give the "
    "same values on every call. Pass that x as center."
)
"""What to say when a proposal refutes a bound."""

_FLAT = 1e-9  # A smaller rise of a curve may be rounding error.
_PEAKS = 128  # How many of the highest peaks are refined.


class Peak(NamedTuple):
    """The supremum of a curve, which may be infinite, and where it is approached."""

    log: float
    where: float
    span: tuple[float, float] = (-math.inf, math.inf)
    """Nearer to an edge than this, the curve is lost in rounding error."""

    @property
    def place(self) -> str:
        """The position in words."""
        if math.isinf(self.where):
            return f"as x → {'+' if self.where > 0 else '−'}∞"
        return f"{'near' if self.log == math.inf else 'at'} x = {self.where:.6g}"


def constant(log: float, digits: int = 11) -> float:
    """``exp(log)`` without the last digits, which differ between processors."""
    with np.errstate(over="ignore", under="ignore"):
        return float(f"{np.exp(log):.{digits}g}")


class Search:
    """Where a density lives and can be trusted, and the suprema of curves over that.

    ``x`` holds the trusted probe points and ``log_f`` the log density there.
    ``tails`` holds -1, 1 or both, for the sides where the density goes on for ever.
    """

    def __init__(self, density: Density, center: float | None) -> None:
        self.density = density
        self.survey = found = survey(density, center)
        inside = (found.x > density.low) & (found.x < density.high)
        x, log_f = found.x[inside], found.log_f[inside]
        share = self.log_share(x, log_f)
        positive = np.flatnonzero(log_f > -np.inf)

        # Values near underflow have few digits, and so has a difference of huge logs.
        if log_f[positive].min() < -750:
            trusted = share > -1e4
        else:
            floor = min(-705, log_f.max() - 20)
            trusted = (share > NEGLIGIBLE) & (log_f > floor)
        first, last = np.flatnonzero(trusted)[[0, -1]]
        self.x, self.log_f = x[first : last + 1], log_f[first : last + 1]

        self.tails = []
        for side, end in (-1, density.low), (1, density.high):
            i = positive[::side][-1]
            near = abs(x[i] - found.mode) < 1e12 * found.scale
            cut_off = near and share[i] > -100 and log_f[i] > -700
            if math.isinf(end) and not cut_off:
                self.tails.append(side)

    def log_width(self, x: Floats) -> Floats:
        """The log of the length that each point stands for, which grows in a tail."""
        return np.log(np.maximum(np.abs(x - self.survey.mode), self.survey.scale))

    def log(self, x: Floats) -> Floats:
        """log f, looked up where the survey has it, since f may be costly."""
        known = self.survey
        i = np.searchsorted(known.x, x).clip(max=len(known.x) - 1)
        log_f = known.log_f[i]
        new = (known.x[i] != x) | (log_f == -np.inf)  # A pole is stored as -inf.
        if new.any():
            log_f[new] = self.density.log(x[new])
        return log_f

    def log_share(self, x: Floats, log_f: Floats) -> Floats:
        """Roughly, the log of the share of the mass that lies around each point."""
        return log_f + self.log_width(x) - self.survey.log_mass

    def supremum(
        self, curve: Curve, low: float = -math.inf, high: float = math.inf
    ) -> Peak:
        """The supremum of a curve over the part of the support in (low, high)."""
        low, high = max(low, self.density.low), min(high, self.density.high)
        x = self.x[(self.x > low) & (self.x < high)]
        if not len(x):
            return Peak(-math.inf, low)
        curve = _total(curve)
        limits, span = [], [low, high]
        with np.errstate(all="ignore"):
            for i, side, end in (0, -1, low), (-1, 1, high):
                if math.isfinite(end):
                    x, limit = self._edge(curve, x, end, side, (high - low) / 2)
                    limits.append(Peak(limit, end))
                    span[i] = x[i] if abs(x[i] - end) < self.survey.scale else end
                elif side in self.tails:
                    limits.append(Peak(self._tail(curve, x, side), end))
        best = max([*limits, self.highest(curve, x)], key=lambda peak: peak.log)
        return Peak(best.log, best.where, (span[0], span[1]))

    def mode(self) -> float:
        """The highest point of the density, to eight digits of its scale."""
        log_f, scale = self.log, self.survey.scale
        top, mode, _ = self.supremum(log_f)
        for edge in self.density.low, self.density.high:
            if abs(mode - edge) < 1e-9 * scale:
                return edge
        # Heights fix a smooth peak to only eight digits. A Newton step gives eleven.
        h = 1e-3 * scale
        a, b, c, d = log_f(mode + h * np.array([-2.0, -1, 1, 2])).tolist()
        if b + c < 2 * top:
            step = h * (8 * (c - b) - (d - a)) / 12 / (2 * top - b - c)
            mode += step if abs(step) < 1e-5 * scale else 0
        return self._round(mode, 8)

    @np.errstate(all="ignore")
    def highest(self, curve: Curve, x: Floats) -> Peak:
        """The highest peak of a curve among the sorted probes x, or a pole."""
        curve = _total(curve)
        peak, where, width = _peaks(curve, x)
        if not len(peak):
            return Peak(-math.inf, float(x[0]))
        if peak[0] == np.inf:
            return Peak(math.inf, self._round(where[0], 12))
        # A pole still falls away steeply at a distance of a few floats.
        nearest = 16 * np.maximum(width, np.spacing(np.abs(where)))

        def around(centre: Floats, distance: Floats) -> Floats:
            sides = (np.clip(centre + d, x[0], x[-1]) for d in (-distance, distance))
            return np.maximum(*map(curve, sides))

        steep = around(where, nearest) > around(where, 64 * nearest) + _FLAT
        for i in np.flatnonzero(steep):
            distance = _ladder(self.survey.scale, nearest[i])
            if _limit(around(where[i], distance)) == math.inf:
                return Peak(math.inf, self._round(where[i], 12))
        first = where[peak >= peak[0] - 1e-12].min()  # Rounding must not break a tie.
        return Peak(float(peak[0]), float(first))

    def _edge(
        self, curve: Curve, x: Floats, edge: float, side: int, most: float
    ) -> tuple[Floats, float]:
        """Probes that go as near to a finite edge as is safe, and the limit there."""
        reach = min(max(abs(edge - self.survey.mode), self.survey.scale), most)
        ulp = max(abs(edge - math.nextafter(edge, -side * math.inf)), 1e-300)
        nearest = max(side * (edge - self.x[::side][-1]), ulp)
        if nearest >= reach:
            return x, -math.inf
        distance = np.exp(np.arange(math.log(reach), math.log(nearest), -0.7))

        # A formula such as 1 - exp(-x) turns to noise near the edge. Fourth
        # differences show where: a jump or a kink would not spoil three in a row.
        grain = np.maximum(2 * np.spacing(distance), ulp)
        step = grain * (2 * np.floor(5e-6 * distance / grain) + 1)
        points = (edge - side * distance)[:, None] - side * np.outer(step, range(6))
        y = curve(points.ravel()).reshape(-1, 6)
        rough = np.abs(np.diff(y, 4)).max(axis=1)
        usual = max(_FLAT, 100 * np.median(rough[:5]))
        spoilt = rough > usual + 1e-4 * np.abs(y[:, -1] - y[:, 0])
        noisy = np.convolve(spoilt, [1, 1, 1]) == 3
        if noisy.any():
            distance = distance[: max(noisy.argmax() - 2, 1)]
            nearest = distance[-1]
            x = x[side * (edge - x) >= nearest]
        rungs = curve(edge - side * _ladder(reach, max(nearest, 1024 * ulp)))
        return np.union1d(x, edge - side * distance), _limit(rungs)

    def _tail(self, curve: Curve, x: Floats, side: int) -> float:
        """The limit in a tail, or -inf if the curve is not rising there."""
        x = x[::side]
        y = curve(x)
        known = len(x) - int((y[::-1] > -np.inf).argmax())
        x, y = x[:known], y[:known]
        if y[-1] == np.inf:
            return math.inf
        out = side * (x - self.survey.mode)
        distance = _ladder(self.survey.scale, max(out[-1], self.survey.scale))
        if not len(distance):
            return -math.inf
        rungs = curve(self.survey.mode + side * distance)
        last = y[out >= distance[-17]]  # These show a far mode between the rungs.
        if (limit := _limit(rungs)) > -math.inf and y[-1] >= last.max() - _FLAT:
            return limit
        oscillates = (np.diff(rungs) < 0).sum() > 16 and (np.diff(last) > 0).any()
        crests = rungs[1:].reshape(-1, 16).max(axis=1)
        grows = (np.diff(crests) > 0.01).all() and last[-8:].max() > crests[-2]
        return math.inf if oscillates and grows else -math.inf

    def _round(self, x: float, digits: int) -> float:
        """A position, to so many digits of the density's scale."""
        return round(float(x), digits - math.floor(math.log10(self.survey.scale))) + 0.0


def _total(curve: Curve) -> Curve:
    """The curve with -inf where it has no value, as for 0 / 0."""
    return lambda x: np.fmax(curve(x), -np.inf) if len(x) else x


def _peaks(curve: Curve, x: Floats) -> tuple[Floats, Floats, Floats]:
    """The highest local maxima, best first: heights, positions and their errors."""
    y = curve(x)
    padded = np.concatenate([[-np.inf], y, [-np.inf]])
    i = np.flatnonzero((y >= padded[:-2]) & (y >= padded[2:]) & (y > -np.inf))
    plateau = np.minimum(padded[i], padded[i + 2]) > y[i] - 1e-11
    i = i[np.lexsort([-y[i], plateau & (i != y.argmax())])[:_PEAKS]]
    height, where = y[i], x[i]
    left, right = x[np.maximum(i - 1, 0)], x[np.minimum(i + 1, len(x) - 1)]
    busy = np.flatnonzero(np.isfinite(height))
    steps = np.arange(8) / 8
    for _ in range(20):  # Each round makes a bracket eight times as narrow.
        a, m, b = left[busy, None], where[busy, None], right[busy, None]
        grid = np.hstack([a + (m - a) * steps, m + (b - m) * steps, b])
        values = curve(grid.ravel()).reshape(grid.shape)
        top = values.max(axis=1)
        best = grid[np.arange(len(busy)), values.argmax(axis=1)]
        height[busy], where[busy] = top, best
        left[busy] = np.where(grid < best[:, None], grid, a).max(axis=1)
        right[busy] = np.where(grid > best[:, None], grid, b).min(axis=1)
        wide = (b - a)[:, 0] > 4 * np.spacing(np.abs(best))
        busy = busy[wide & (top < np.inf) & (top - values.min(axis=1) > 1e-13)]
    order = np.argsort(-height, kind="stable")
    return height[order], where[order], (right - left)[order]


def _ladder(start: float, end: float) -> Floats:
    """97 distances, in equal ratios, over the last three quarters of the way to `end`.

    There are none when the way is too short to show a trend.
    """
    first, last = math.log(start), math.log(end)
    if abs(last - first) < 2:
        return np.empty(0)
    return end * np.exp(np.linspace(0.75 * (first - last), 0, 97))


def _limit(rungs: Floats) -> float:
    """What a curve rises to at the end of a ladder, or -inf if it is not rising.

    Over successive eighths of the way, the rises of log x shrink by a factor of 1,
    those of log log x by 0.87 and those of log log log x by about 0.83. All three
    are unbounded. Those of -1 / log x shrink by 0.75, and of -1 / x much faster.
    """
    y = rungs[::16]
    if not len(y) or not np.isfinite(rungs[-33:]).all():
        return -math.inf
    before, rise = np.diff(y[-3:])
    if rise < _FLAT or (np.diff(rungs[-17:]) < -_FLAT / 10).any():
        return -math.inf
    if rise > 0.8 * before:
        # A step, or a rise that has levelled off, is not growth.
        return math.inf if rungs[-1] - rungs[-2] > rise / 64 else -math.inf
    # Sum the remaining rises as one geometric series, and then, by Wynn's epsilon
    # algorithm, as more of them, for as long as the corrections shrink.
    change = rise**2 / (before - rise)
    y = rungs[::8]
    estimate, previous = y[-1] + change, np.zeros(len(y))
    for order in range(1, len(y)):
        previous, y = y, previous[1 : len(y)] + 1 / np.diff(y)
        if order > 2 and order % 2 == 0 and abs(y[-1] - estimate) < change:
            estimate, change = y[-1], abs(y[-1] - estimate)
    return float(estimate)
