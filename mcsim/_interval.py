"""Quantiles on an interval from the log density alone, for when the cdf is no use."""

import math
import warnings
from typing import Any

import numpy as np

from mcsim._density import Density
from mcsim._survey import survey
from mcsim._types import Array, Floats
from mcsim.discrete import Discrete
from mcsim.numerical_inversion import NumericalInversion

_MOST = 2**20  # The most values that a table holds on each side of the mode.
_NOTHING = -45.0  # The log of a share of the mass that no uniform can resolve.
_STEPS = np.unique(np.rint(2 ** np.arange(-2, 52, 0.1)))


def no_mass(law: Any, low: float, high: float) -> ValueError:
    """The refusal of an interval that the law does not reach."""
    first, last = law.support
    if low >= last or high < first or (high == first and not law.discrete):
        cause = f"its support runs from {first:.9g} to {last:.9g}. Move low and high"
    else:
        cause = (
            "SciPy gives it no density there, or one that underflows even as a log. If "
            "it has some, write out its logpdf and use NumericalInversion"
        )
    return ValueError(
        f"The distribution has no probability in ({low:.9g}, {high:.9g}]: {cause}."
    )


def tabulated(law: Any, a: float, b: float) -> Any:
    """Something with the ``ppf`` of a continuous law on (a, b]."""
    if math.isfinite(b - a):
        log_f = law.logpdf(np.linspace(a, b, 65))
        if b - a < 1e-9 * max(abs(a), abs(b)) and np.ptp(log_f) < 1e-10:
            return _Flat(a, b)
    center = float(np.clip(law.ppf(np.array([0.5]))[0], a, b))
    near = np.clip(center + np.spacing(center) * np.array([-4, 0, 4]), a, b)
    level = float(law.logpdf(near).max())
    if center in (a, b) and -746 < level < -700 and _underflows(law, center, a, b):
        raise no_mass(law, a, b)
    try:
        return _invert(law.logpdf, (a, b), center, 4e-15 * abs(level))
    except ValueError as error:
        if level == -math.inf:
            raise no_mass(law, a, b) from error
        raise


def _invert(
    logpdf: Any, support: tuple[float, float], center: float | None, noise: float
) -> NumericalInversion:
    """A table as accurate as floats and the rounding of a huge logarithm allow."""
    tol = min(max(1e-10, noise), 0.01) if math.isfinite(noise) else 1e-10
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The u-error", UserWarning)
        return NumericalInversion(
            logpdf=logpdf, support=support, center=center, tol=tol
        )


def _underflows(law: Any, edge: float, a: float, b: float) -> bool:
    """Whether a logpdf is only the log of a pdf that underflows."""
    x = edge + (1 if edge == a else -1) * abs(edge) * np.geomspace(1e-6, 1e6, 100)
    log_f = law.logpdf(x)
    return bool(
        log_f.min() == -np.inf and not (np.isfinite(log_f) & (log_f < -746)).any()
    )


class _Flat:
    """The uniform law, on an interval too short for the density to change."""

    def __init__(self, a: float, b: float) -> None:
        self._a, self._b = a, b

    def ppf(self, u: Floats) -> Floats:
        x = self._a + (self._b - self._a) * u
        return x.clip(math.nextafter(self._a, self._b), self._b)


class Lattice:
    """The quantile function of a discrete law on (low, high].

    A table holds the values around the mode. If mass is left beyond its million values
    on a side, the pmf changes so slowly there that it is inverted as a density.
    """

    def __init__(self, distribution: Any, law: Any, low: float, high: float) -> None:
        self._law = law
        self._beyond: dict[int, tuple[NumericalInversion, float, float]] = {}
        family = getattr(distribution, "dist", distribution)
        if hasattr(family, "xk"):  # A list of values, which need not be integers.
            x = family.xk + (law.support[0] - family.xk[0])
            inside = (x > low) & (x <= high) & (family.pk > 0)
            if not inside.any():
                raise no_mass(law, low, high)
            x, weights = x[inside], family.pk[inside]
        else:
            x, weights = self._tabulate(low, high)
        self.dtype = np.dtype(np.float64 if (x % 1).any() else np.int64)
        self._table = Discrete(weights, x.astype(self.dtype))
        self._shares = weights[[0, -1]] / weights.sum()

    def ppf(self, u: Floats) -> Array:
        """The generalised inverse."""
        x = self._table.ppf(u)
        for side, (inverse, first, last) in self._beyond.items():
            share = self._shares[0 if side < 0 else 1]
            level = u / share if side < 0 else 1 - (1 - u) / share
            if len(i := np.flatnonzero((level >= 0) & (level <= 1))):
                k = np.rint(inverse.ppf(level[i])).clip(first, last)
                if np.abs(k).max() >= 2.0**63:
                    raise ValueError(
                        "A quantile lies beyond 9.2e18, the largest 64-bit integer. "
                        "Give finite ends below that."
                    )
                x[i] = k + self._offset
        return x

    def _tabulate(self, low: float, high: float) -> tuple[Floats, Floats]:
        """Values and weights. The first and the last may stand for all beyond them."""
        start, end = self._law.support
        known = start if math.isfinite(start) else self._law.ppf(np.array([0.5]))[0]
        self._offset = float(known % 1)  # SciPy's loc need not be whole.
        first = max(np.floor(low - self._offset) + 1, np.rint(start - self._offset))
        last = min(np.floor(high - self._offset), np.rint(end - self._offset))
        if first > last:
            raise ValueError(
                f"The distribution has no value x with {low:.9g} < x ≤ {high:.9g}. "
                "Move low and high, and note that low itself is left out."
            )
        mode = self._mode(first, last, np.floor(known))
        top = self._log_pmf(np.array([mode]))[0]
        if not top > -np.inf:
            raise no_mass(self._law, low, high)
        if abs(mode) > 2.0**52:
            raise ValueError("The mass lies beyond 4.5e15, where floats skip integers.")

        for reach in 2**10, 2**15, _MOST:
            k = np.arange(max(mode - reach, first), min(mode + reach, last) + 1)
            log_p = self._log_pmf(k) - top
            unfinished = [
                side
                for side, inner, outer in ((-1, k[0], first), (1, k[-1], last))
                if inner != outer and self._log_rest(inner, outer) - top > _NOTHING
            ]
            if not unfinished:
                break
        weights = np.exp(log_p)
        for side in unfinished:
            i, ends = (0, (first, k[0])) if side < 0 else (-1, (k[-1], last))
            support = ends[0] - 0.5, ends[1] + 0.5
            smooth = _Interpolated(self._law, self._offset, *ends)
            # A log pmf is a sum of terms about as large as the mode.
            inverse = _invert(smooth, support, None, 1e-14 * abs(mode))
            log_mass = survey(Density(logpdf=smooth, support=support)).log_mass
            weights[i], self._beyond[side] = math.exp(log_mass - top), (inverse, *ends)
        return k + self._offset, weights

    def _log_pmf(self, k: Floats) -> Floats:
        return np.fmax(self._law.logpdf(k + self._offset), -np.inf)

    def _log_rest(self, inner: float, outer: float) -> float:
        """Roughly, the log of the mass from inner to outer, second modes included."""
        steps = _STEPS[abs(outer - inner) >= _STEPS]
        k = inner + math.copysign(1, outer - inner) * steps
        if math.isfinite(outer):
            k, steps = np.append(k, outer), np.append(steps, 1)
        return float((self._log_pmf(k) + np.log1p(steps)).max())

    def _mode(self, first: float, last: float, known: float) -> float:
        """Close in on the most likely value, by grids that spread out from the best."""
        best = float(np.clip(known, first, last))
        if self._log_pmf(np.array([best]))[0] == -np.inf:
            best = float(
                np.clip(np.floor(self._law.ppf(np.array([0.5]))[0]), first, last)
            )
        for _ in range(30):
            k = np.append(best + _STEPS, best - _STEPS).clip(first, last)
            best, before = float(k[self._log_pmf(k).argmax()]), best
            if best == before:
                break
        return best


class _Interpolated:
    """A log pmf joined up by straight lines."""

    def __init__(self, law: Any, offset: float, first: float, last: float) -> None:
        self._law, self._offset, self._ends = law, offset, (first, last)

    def __call__(self, x: Floats) -> Floats:
        x = np.clip(x, *self._ends)
        below = self._law.logpdf(np.floor(x) + self._offset)
        above = self._law.logpdf(np.ceil(x) + self._offset)
        return np.fmax(below + (x % 1) * (above - below), -np.inf)
