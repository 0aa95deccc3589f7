"""What the checks need to know of a target, however it was given."""

import itertools
import math
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np
import scipy
from numpy.random import Generator

from mcsim._core.types import Array, Floats, Mask
from mcsim._given.distribution import Law, is_law
from mcsim._given.function import Function
from mcsim.multivariate import MultivariateNormal

_SLACK = 1e-6  # Room for single precision, in a value or in a probability.
_PAIRS = 3  # The pairs of a normal vector's coordinates that get every test.
# A sampler that is used as a target gives so many values for each one that is tested.
# Their own noise then adds a fortieth to the variance of each statistic.
_REFERENCE, _LEAST_REFERENCE, _MOST_REFERENCE = 40, 10**6, 4 * 10**7


class Target:
    """A distribution on the real line. Each subclass is one way to give it."""

    low, high, discrete, scale = -math.inf, math.inf, False, 1.0

    def meet(self, x: Floats) -> None:
        """Get ready to judge this sample."""

    def cdf(self, x: Floats) -> Floats:
        raise NotImplementedError

    def quantile(self, levels: Any) -> Floats:
        raise NotImplementedError

    def below(self, k: Floats) -> Floats:
        """P(X < k), for a discrete distribution."""
        return self.cdf(np.nextafter(k, -np.inf))

    def impossible(self, x: Floats) -> Mask:
        """Values outside the support."""
        slack = _SLACK * np.abs(x)
        return (x + slack < self.low) | (x - slack > self.high)

    def looks_like_a_pdf(self, x: Floats) -> bool:
        """Whether a density was given in place of a cdf, to judge from a bad fit."""
        return False

    def _steps(self, values: Floats, tied: bool) -> tuple[Floats, Floats]:
        """The cdf just below and just above all that each value may stand for."""
        if self.discrete:
            return self.below(values), self.cdf(values)
        with np.errstate(over="ignore"):
            for kind in (np.float16, np.float32):
                short = values.astype(kind)
                exact = np.abs(values).max() <= 2 ** np.finfo(kind).nmant
                if (short == values).all() and not (exact and (values % 1 == 0).all()):
                    # The gaps on the two sides of a power of 2 are not the same.
                    sides = (np.nextafter(short, kind(s * np.inf)) for s in (-1, 1))
                    lower, upper = (self.cdf((values + side) / 2) for side in sides)
                    return lower, upper
        if not tied and (values % 1).any():
            return (self.cdf(values),) * 2
        lower, upper = (self.cdf(np.nextafter(values, s * np.inf)) for s in (-1, 1))
        return lower, upper

    def to_uniform(self, x: Floats, rng: Generator) -> Floats:
        """F(X), spread over the jump where X is an atom, so that it is uniform.

        A rounded value is an atom too: it stands for all that round to it.
        """
        values, index = np.unique(x, return_inverse=True)
        lower, upper = self._steps(values, len(values) < len(x))
        if np.isnan(upper).all() or (np.diff(upper.clip(0, 1)) < -_SLACK).any():
            raise ValueError(
                "The target's cdf is NaN or decreases in the range of the sample. Pass "
                "a cdf, not a density."
            )
        u = lower[index] + rng.random(len(x)) * (upper - lower)[index]
        return np.nan_to_num(u).clip(0, 1)


class _Distribution(Target):
    """One of SciPy's."""

    def __init__(self, given: Any) -> None:
        self._dist = Law(given)
        (self.low, self.high), self.discrete = self._dist.support, self._dist.discrete
        self.scale = getattr(given, "kwds", {}).get("scale", 1.0)

    def cdf(self, x: Floats) -> Floats:
        return self._dist.cdf(x)

    def quantile(self, levels: Any) -> Floats:
        return self._dist.ppf(levels)

    def below(self, k: Floats) -> Floats:
        return self.cdf(k) - self._dist.pdf(k)

    def impossible(self, x: Floats) -> Mask:
        if not self.discrete:
            return super().impossible(x)
        values, index = np.unique(x, return_inverse=True)
        return np.isneginf(self._dist.logpdf(values))[index]


class _Formula(Target):
    """A cdf, which needs to be correct only on the support, as ``1 - 0.7**k`` is."""

    def __init__(self, given: Any) -> None:
        self._given, self._atom_at_zero = given, False
        self._ends = (-1e17, 1e17)
        self._function: Function | None = None

    def meet(self, x: Floats) -> None:
        values, counts = np.unique(x, return_counts=True)
        whole = (values % 1 == 0).all() and np.abs(values).max() < 2**31
        self.discrete = bool(whole and (len(values) < len(x) or len(x) < 100))
        trial = np.quantile(x, np.arange(1, 8) / 8, method="lower")
        f = Function(self._given, "cdf", trial.astype(int) if self.discrete else trial)
        self._function, self._ends = f, (values[0], values[-1])
        p = f.study(f, values)
        if np.isnan(p).all():
            raise ValueError(f"The target's cdf is NaN at the draws{f.cause(x[0])}.")
        # Follow it outwards from the sample, for as long as it behaves like a cdf.
        near = 1 if self.discrete else 1e-6 * (np.ptp(values) or 1)
        steps, ends = near * 2.0 ** np.arange(12 if self.discrete else 60), []
        for end, start, sign in [(values[0], p[0], -1), (values[-1], p[-1], 1)]:
            last = start
            for point in end + sign * steps:
                level = float(f(point))
                if not (1e-12 < last < 1 - 1e-12 and sign * (level - last) >= 0):
                    break
                end, last = point, level
            ends.append(end)
            if sign < 0:  # As in 0.4 + 0.6 * (1 - exp(-x)), with 40% of zeros.
                self._atom_at_zero = values[0] == 0 and counts[0] > 1 and last < -_SLACK
        self._ends = (ends[0], ends[1])

    def cdf(self, x: Floats) -> Floats:
        if self._function is None:
            self._function = Function(self._given, "cdf", np.resize(x, 7).astype(float))
        x, (left, right) = np.floor(x) if self.discrete else x, self._ends
        p = self._function(np.clip(x, left, right)).clip(0, 1)
        before = x < (0 if self._atom_at_zero else left)
        return np.where(before, 0, np.where(x > right, 1, p))

    def below(self, k: Floats) -> Floats:
        return self.cdf(k - 1)

    def impossible(self, x: Floats) -> Mask:
        assert self._function is not None
        values, index = np.unique(x, return_inverse=True)
        return ~(np.abs(self._function(values) - 0.5) <= 0.5 + 10 * _SLACK)[index]

    def looks_like_a_pdf(self, x: Floats) -> bool:
        """Two of three signs: area 1, the sample's shape, and values unlike a cdf's."""
        assert self._function is not None
        values, counts = np.unique(x, return_counts=True)
        f, n = self._function(values), len(x)
        area = np.cumsum(f if self.discrete else f * np.gradient(values))
        if n < 100 or not (f.min() >= 0 and 0 < area[-1] < np.inf):
            return False
        shape = np.abs(area / area[-1] - counts.cumsum() / n).max() < 2 / n**0.5
        unlike = f.max() > 1 + 10 * _SLACK or f.min() == f.max() < 1
        return bool(sum([abs(area[-1] - 1) < 0.01 + 5 / n, shape, unlike]) >= 2)

    def quantile(self, levels: Any) -> Floats:
        """By bisection, on a scale that suits large and small numbers alike."""
        low, high = np.arcsinh(np.full((2, len(levels)), np.c_[list(self._ends)]))
        for _ in range(55):
            middle = (low + high) / 2
            short = ~(self.cdf(np.sinh(middle)) >= levels)
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return np.sinh(high).round() if self.discrete else np.sinh(high)


class _Sampler(Target):
    """One of ours, as a long list of its quantiles, or failing those of its draws."""

    def __init__(self, given: Any) -> None:
        self._given, self._values = given, np.empty(0)
        self.meet(np.empty(0))

    def meet(self, x: Floats) -> None:
        exact = hasattr(self._given, "ppf")
        count = max(_LEAST_REFERENCE, len(x) * (2 if exact else _REFERENCE))
        if count <= len(self._values):
            return
        if exact:
            values = self._given.ppf((np.arange(count) + 0.5) / count)
        elif count <= _MOST_REFERENCE:
            values = self._given.sample(count, rng=0x746172676574)
        else:
            raise ValueError(
                f"{type(self._given).__name__} is a target for up to a million draws. "
                "For more, give a cdf, or a NumericalInversion of the density."
            )
        if values.ndim != 1 or values.dtype.kind not in "biuf":
            raise TypeError(
                "A sampler is a target only if its draws are single numbers. For "
                "others give {label: (statistic, distribution)}."
            )
        self._values = np.sort(values).astype(float)
        self.discrete = bool(np.mean(np.diff(self._values) == 0) > 0.9)
        if exact and not self.discrete:
            self.low, self.high = self._given.ppf([0.0, 1.0])

    def cdf(self, x: Floats) -> Floats:
        rank = np.searchsorted(self._values, x, "right")
        return (rank + 0.5) / (len(self._values) + 1)

    def impossible(self, x: Floats) -> Mask:
        whole = self.discrete and not (self._values % 1).any()
        return x % 1 != 0 if whole else super().impossible(x)

    def quantile(self, levels: Any) -> Floats:
        last = len(self._values) - 1
        return self._values[(np.asarray(levels) * last).astype(np.intp)]


def _target(given: Any) -> Target:
    owner = getattr(given, "__self__", None)
    if getattr(given, "__name__", "") == "cdf" and hasattr(owner, "dist"):
        given = owner  # A frozen distribution has more than just its cdf.
    if is_law(given) and not isinstance(given, type):
        return _Distribution(given)
    if hasattr(given, "sample") and type(given).__module__.startswith("mcsim."):
        return _Sampler(given)
    if callable(cdf := getattr(given, "cdf", given)) and not isinstance(given, type):
        return _Formula(cdf)
    raise TypeError(
        "The target must be a SciPy distribution with its parameters, such as "
        f"stats.norm(0, 1), one of mcsim's samplers, or a cdf; not {given!r:.60}."
    )


_Named: TypeAlias = dict[str, tuple[Callable[[Array], Any], Target]]


class Views:
    """The numbers to compute from each draw, and the distribution of each.

    ``width`` is a draw's length: 0 for a number, and None for any. ``count`` is the
    number of views that ``of`` chooses among, for the Bonferroni correction.
    """

    def __init__(self, target: Any) -> None:
        self.width: int | None = 0
        self.fixed: _Named = {}
        self._pairs: list[tuple[int, int]] = []
        if isinstance(target, Mapping):
            if not target:
                raise ValueError("The target names no statistic to check.")
            self.fixed = {k: (f, _target(dist)) for k, (f, dist) in target.items()}
            self.width = None
        elif isinstance(target, MultivariateNormal):
            self._of_normal(target._mean, target.factor @ target.factor.T)
        elif type(target).__name__ == "multivariate_normal_frozen":
            self._of_normal(target.mean, target.cov)
        else:
            self.fixed = {"": (np.asarray, _target(target))}
        self.count = len(self.fixed) + 2 * len(self._pairs)

    def _of_normal(self, mean: Floats, cov: Floats) -> None:
        """Statistics whose distributions together determine a multivariate normal."""
        self._mean, self._cov, self.width = mean, cov, len(mean)
        self._unit = np.sqrt(np.where(np.diag(cov) > 0, np.diag(cov), 1))
        self._correlation = cov / self._unit / self._unit[:, None]
        for i, w in enumerate(np.eye(len(mean))):
            self.fixed |= self._along(f"coordinate {i}", w)
        self._pairs = list(itertools.combinations(range(len(mean)), 2))
        if len(self._pairs) <= _PAIRS:
            self.fixed, self._pairs = self.fixed | self._of_pairs(self._pairs), []
        # A step out of a singular distribution's subspace counts as very long.
        spread, axes = np.linalg.eigh(self._correlation)
        whiten = axes / np.sqrt(np.where(spread > 1e-9, spread, 1e-4))
        self.fixed["the squared distance from the mean, standardised"] = (
            lambda x: ((((x - mean) / self._unit) @ whiten) ** 2).sum(axis=1),
            _target(scipy.stats.chi2(np.count_nonzero(spread > 1e-9))),
        )

    def _along(self, label: str, w: Floats) -> _Named:
        if (variance := w @ self._cov @ w) <= 1e-9 * (w**2 @ np.diag(self._cov)):
            return {}
        dist = scipy.stats.norm(w @ self._mean, variance**0.5)
        return {label: (lambda x: x @ w, _target(dist))}

    def _of_pairs(self, pairs: list[tuple[int, int]]) -> _Named:
        views: _Named = {}
        axes = np.diag(1 / self._unit)
        for i, j in pairs:
            for word, sign in [("sum", 1), ("difference", -1)]:
                label = f"the {word} of coordinates {i} and {j}, each standardised"
                views |= self._along(label, axes[i] + sign * axes[j])
        return views

    def of(self, sample: Array) -> _Named:
        """The fixed views, and those of the pairs whose moments fit worst."""
        if not self._pairs:
            return self.fixed
        z, rho = (sample - self._mean) / self._unit, self._correlation
        with np.errstate(all="ignore"):
            # Each gap is over its standard deviation for one draw, near enough.
            linear = (np.corrcoef(z.T) - rho) / (1.001 - rho**2)
            squares = (np.corrcoef(z.T**2) - rho**2) / (1 + 2 * np.abs(rho))
        gaps = np.nan_to_num(np.maximum(np.abs(linear), np.abs(squares)))
        worst = sorted(self._pairs, key=lambda pair: -gaps[pair])[:_PAIRS]
        return self.fixed | self._of_pairs(worst)
