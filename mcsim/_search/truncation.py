"""Truncated quantiles from the log density, for when the cdf is not accurate enough."""

import math

import numpy as np

from mcsim._core.types import Array, Floats
from mcsim._given.density import LOG_RANGE, Density
from mcsim._given.distribution import Law
from mcsim._search.inverse_table import LOOSEST, InverseTable
from mcsim._search.mass import Survey
from mcsim._search.probing import UNDERFLOW

TOL = 1e-10
"""The u-error that is asked of a truncated distribution."""

_MOST = 2**20  # The most values that a table holds on each side of the mode.
_NOTHING = -45.0  # The log of a fraction of the mass that no uniform can resolve.
_NOISE = 1e-14  # The fraction of a log density's terms that may be rounding error.
# 0, 1, 2, …, and then up by 7%. np.unique would slow the import, by loading numpy.ma.
_STEPS = np.array(sorted(set(np.rint(2 ** np.arange(-2, 52, 0.1)))))


def no_mass(dist: Law, low: float, high: float) -> ValueError:
    """The error for an interval that has probability 0."""
    first, last = dist.support
    if low >= last or high < first or (high == first and not dist.discrete):
        cause = f"its support runs from {first:.9g} to {last:.9g}. Change low and high"
    else:
        cause = (
            "its density is 0 there, or even its logarithm underflows. If the true "
            "density is positive, write your own logpdf and use NumericalInversion"
        )
    return ValueError(
        f"The distribution has no probability in ({low:.9g}, {high:.9g}]: {cause}."
    )


def _table(survey: Survey, size: float) -> InverseTable:
    """An inverse table, as accurate as rounding in logs of this size allows."""
    noise = _NOISE * abs(size) if math.isfinite(size) else 0
    return InverseTable(survey.panels, min(max(TOL, noise), LOOSEST))


def tabulated(dist: Law, a: float, b: float) -> InverseTable:
    """The quantile function of a continuous distribution on (a, b]."""
    center = float(np.clip(dist.ppf(0.5), a, b))
    near = np.clip(center + np.spacing(center) * np.array([-4, 0, 4]), a, b)
    level = float(dist.logpdf(near).max())
    if center in (a, b) and UNDERFLOW < level < -LOG_RANGE:
        # A logpdf that is only the log of a pdf goes from here straight to -inf.
        outwards = (1 if center == a else -1) * np.geomspace(1e-6, 1e6, 100)
        log_f = dist.logpdf(center + abs(center) * outwards)
        if log_f.min() == -np.inf and log_f[log_f > -np.inf].min(initial=0) > UNDERFLOW:
            raise no_mass(dist, a, b)
    try:
        return _table(Survey(Density(None, dist.logpdf, (a, b), center)), level / 2)
    except ValueError as error:
        if level == -math.inf:
            raise no_mass(dist, a, b) from error
        raise


class Lattice:
    """The quantile function of a discrete distribution on (low, high].

    A table holds the values around the mode. If mass is left beyond its million values
    on a side, the pmf changes so slowly there that it is inverted as a density.
    """

    def __init__(self, dist: Law, low: float, high: float) -> None:
        self._dist = dist
        self._beyond: dict[int, tuple[InverseTable, float, float]] = {}
        if hasattr(dist.family, "xk"):  # A list of values, which need not be integers.
            x = dist.family.xk + (dist.support[0] - dist.family.xk[0])
            weights = dist.family.pk * ((x > low) & (x <= high))
        else:
            x, weights = self._tabulate(low, high)
        x, weights = x[weights > 0], weights[weights > 0]
        if not len(x):
            raise no_mass(dist, low, high)
        whole = not (x % 1).any() and np.abs(x).max() < 2.0**63
        self._values = x.astype(np.int64 if whole else np.float64)
        self._pmf = weights / weights.sum()
        self._steps = np.cumsum(self._pmf)[:-1].clip(max=1 - 2.0**-53)

    @property
    def listed(self) -> tuple[Floats, Array] | None:
        """The probabilities and the values, if the table holds them all."""
        return None if self._beyond else (self._pmf, self._values)

    def __call__(self, u: Floats) -> Array:
        x = self._values[self._steps.searchsorted(u)]
        for end, (inverse, first, last) in self._beyond.items():
            level = 1 - (1 - u) / self._pmf[-1] if end else u / self._pmf[0]
            there = (level >= 0) & (level <= 1)
            k = np.rint(inverse(level[there])).clip(first, last)
            if (np.abs(k) >= 2.0**63).any():
                raise ValueError(
                    "A quantile lies beyond 9.2e18, the largest 64-bit integer. Give "
                    "finite ends below that."
                )
            x[there] = k + self._offset
        return x

    def _tabulate(self, low: float, high: float) -> tuple[Floats, Floats]:
        """Values and weights. The first and the last may stand for all beyond them."""
        start, end = self._dist.support
        known = start if math.isfinite(start) else float(self._dist.ppf(0.5))
        self._offset = known % 1  # SciPy's loc need not be an integer.
        first = max(np.floor(low - self._offset) + 1, np.rint(start - self._offset))
        last = min(np.floor(high - self._offset), np.rint(end - self._offset))
        if first > last:
            raise ValueError(
                f"The distribution has no value x with {low:.9g} < x ≤ {high:.9g}. "
                "Change low and high, and note that low itself is excluded."
            )
        mode = self._mode(first, last, np.floor(known))
        if (top := self._log_pmf(mode)) == -np.inf:
            raise no_mass(self._dist, low, high)
        if abs(mode) > 2.0**52:  # Beyond it, floats cannot hold the halves between.
            raise ValueError("The mass lies beyond 4.5e15, where floats skip integers.")

        for reach in 2**10, 2**15, _MOST:
            k = np.arange(max(mode - reach, first), min(mode + reach, last) + 1)
            ends = (0, k[0], first), (-1, k[-1], last)
            unfinished = [e for e in ends if self._log_rest(*e[1:]) - top > _NOTHING]
            if not unfinished:
                break
        weights = np.exp(self._log_pmf(k) - top)
        for i, inner, outer in unfinished:
            a, b = self._ends = min(inner, outer), max(inner, outer)
            survey = Survey(Density(None, self._joined_up, (a - 0.5, b + 0.5)))
            weights[i] = math.exp(survey.log_mass - top)
            self._beyond[i] = _table(survey, mode), a, b
        return k + self._offset, weights

    def _joined_up(self, x: Floats) -> Floats:
        """The log pmf, interpolated linearly between the integers."""
        x = np.clip(x, *self._ends)
        below, above = self._log_pmf(np.floor(x)), self._log_pmf(np.ceil(x))
        return np.fmax(below + (x % 1) * (above - below), -np.inf)

    def _log_pmf(self, k: Floats | float) -> Floats:
        return np.fmax(self._dist.logpdf(k + self._offset), -np.inf)

    def _log_rest(self, inner: float, outer: float) -> float:
        """Roughly, the log of the mass from inner to outer, second modes included."""
        steps = np.append(_STEPS[abs(outer - inner) > _STEPS], abs(outer - inner))[1:]
        k = inner + math.copysign(1, outer - inner) * steps
        masses = self._log_pmf(k) + np.log1p(steps)  # NaN at an infinite end.
        return float(np.fmax.reduce(masses, initial=-np.inf))

    def _mode(self, first: float, last: float, known: float) -> float:
        """Find the mode, with repeated geometric grids around the best value so far."""
        best = float(np.clip(known, first, last))
        if self._log_pmf(best) == -np.inf:
            best = float(np.clip(np.floor(self._dist.ppf(0.5)), first, last))
        for _ in range(30):  # Each round leaves at most 7% of the way to go.
            k = np.append(best + _STEPS, best - _STEPS).clip(first, last)
            best, before = float(k[self._log_pmf(k).argmax()]), best
            if best == before:
                break
        return best
