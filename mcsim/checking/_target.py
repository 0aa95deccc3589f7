"""What the checks need to know of a target, however it was given."""

import itertools
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np
import scipy
from numpy.random import Generator

from mcsim._types import Array, Floats, Mask


class Target:
    """A law on the line: a SciPy distribution of either generation, or a cdf."""

    def __init__(self, law: Any) -> None:
        self.law, self._cdf = law, getattr(law, "cdf", law)
        if not callable(self._cdf) or isinstance(law, type):
            raise TypeError(
                "The target must be a SciPy distribution with its parameters, such as "
                f"stats.norm(0, 1), or a cdf; not {law!r:.60}."
            )
        known = hasattr(law, "support")
        self.low, self.high = map(float, law.support() if known else (-np.inf, np.inf))
        if np.isnan(self.low):
            raise ValueError("The target's parameters are not valid for its family.")
        # SciPy's newer continuous laws have a pmf too, which is 0 everywhere.
        self.discrete = hasattr(law, "pmf") and law.pmf(self.quantile([0.5])[0]) > 0

    def cdf(self, x: Floats) -> Floats:
        with np.errstate(all="ignore"):
            try:
                p = np.asarray(self._cdf(x), dtype=float).reshape(x.shape)
            except (TypeError, ValueError):  # It was written for one number at a time.
                p = np.array([self._at(value) for value in x.tolist()], dtype=float)
        return p

    def _at(self, x: float) -> float:
        try:
            return self._cdf(x)
        except ArithmeticError:  # Such as exp(-x) far to the left.
            return float(x > 0)

    def quantile(self, levels: Any) -> Floats:
        """By the law's own method, or else by bisection between ±1e17."""
        method = getattr(self.law, "ppf", None) or getattr(self.law, "icdf", None)
        if method is not None:
            return np.asarray(method(np.asarray(levels)), dtype=float)
        low, high = np.full((2, len(levels)), [[-40.0], [41.0]])
        for _ in range(55):
            middle = (low + high) / 2
            short = ~(self.cdf(np.sinh(middle)) >= levels)
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return np.sinh(high)

    def impossible(self, x: Floats) -> Mask:
        """Values that the law never takes, with room for single precision."""
        if self.discrete:
            values, index = np.unique(x, return_inverse=True)
            with np.errstate(all="ignore"):
                return np.isneginf(self.law.logpmf(values))[index]
        slack = 1e-6 * np.abs(x)
        return (x + slack < self.low) | (x - slack > self.high)

    def to_uniform(self, x: Floats, rng: Generator) -> Floats:
        """F(X), spread over the jump where X is an atom, so that it is uniform.

        A rounded value is an atom too: it stands for all that round to it.
        """
        values, index = np.unique(x, return_inverse=True)
        if self.discrete:
            upper = self.cdf(values)
            lower = upper - self.law.pmf(values)
        else:
            with np.errstate(over="ignore"):
                single = values.astype(np.float32)
            whole = (values % 1 == 0).all()
            if (single == values).all() and not whole:
                half = np.spacing(np.abs(single)).astype(float) / 2
                lower, upper = self.cdf(values - half), self.cdf(values + half)
            elif whole or len(values) < len(x):
                lower = self.cdf(np.nextafter(values, -np.inf))
                upper = self.cdf(np.nextafter(values, np.inf))
            else:
                lower = upper = self.cdf(values)
        if np.isnan(upper).all() or (np.diff(upper.clip(0, 1)) < -1e-6).any():
            raise ValueError(
                "The target's cdf is NaN or falls where the sample lies. Pass a "
                "cdf for the whole line, and not a density."
            )
        u = lower[index] + rng.random(len(x)) * (upper - lower)[index]
        return np.nan_to_num(u).clip(0, 1)


Views: TypeAlias = dict[str, tuple[Callable[[Array], Any], Target]]


def _normal_views(mean: Floats, cov: Floats) -> Views:
    """Numbers whose laws together pin down a multivariate normal."""
    sd, d, normal = np.sqrt(np.diag(cov)), len(mean), scipy.stats.norm
    unit = np.where(sd > 0, sd, 1)
    corr = cov / unit / unit[:, None]
    views: Views = {}

    def add(label: str, w: Floats) -> None:
        if (variance := w @ cov @ w) > 1e-9 * (w**2 @ sd**2):
            views[label] = (lambda x: x @ w, Target(normal(w @ mean, variance**0.5)))

    for i, w in enumerate(np.eye(d)):
        add(f"coordinate {i}", w)
    for i, j in itertools.islice(itertools.combinations(range(d), 2), 10):
        for word, sign in [("sum", 1), ("difference", -1)]:
            label = f"the {word} of coordinates {i} and {j}, each over its sd"
            add(label, (np.eye(d)[i] + sign * np.eye(d)[j]) / unit)
    # A step out of a singular law's subspace counts as a very long one.
    spread, axes = np.linalg.eigh(corr)
    whiten = axes / np.sqrt(np.where(spread > 1e-9, spread, 1e-4)) / unit[:, None]
    views["the squared Mahalanobis distance from the mean"] = (
        lambda x: (((x - mean) @ whiten) ** 2).sum(axis=1),
        Target(scipy.stats.chi2(np.count_nonzero(spread > 1e-9))),
    )
    return views


def views_of(target: Any) -> tuple[Views, int | None]:
    """The statistics to test, and a draw's length: 0 for a number, None for any."""
    if isinstance(target, Mapping):
        if not target:
            raise ValueError("The target names no statistic to check.")
        return {k: (f, Target(law)) for k, (f, law) in target.items()}, None
    if type(target).__name__ == "multivariate_normal_frozen":
        return _normal_views(target.mean, target.cov), len(target.mean)
    return {"": (np.asarray, Target(target))}, 0
