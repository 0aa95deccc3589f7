"""One interface to SciPy's old and new distribution classes, and to our samplers."""

import copy
import math
import numbers
from typing import Any

import numpy as np
from numpy.random import Generator

from mcsim._core.arguments import finite
from mcsim._core.types import Floats
from mcsim._given.function import Function, UnfitFunction, trial_points
from mcsim._given.own import Listed, Own

_NEWER_NAMES = {"sf": "ccdf", "ppf": "icdf", "isf": "iccdf"}


def described(thing: Any) -> Any:
    """The distribution of one of our samplers. Anything else is returned as it is."""
    if isinstance(thing, type):
        return thing
    if listed := getattr(thing, "_weighted_values", None):
        return Listed(thing, *listed)
    return (
        described(thing._as_distribution())
        if hasattr(thing, "_as_distribution")
        else thing
    )


def is_law(thing: Any) -> bool:
    return hasattr(thing, "support") and hasattr(thing, "cdf")


def is_whole_law(thing: Any) -> bool:
    """Whether it has all the methods of SciPy's old or new distribution classes."""
    return is_law(thing) and (hasattr(thing, "rvs") or hasattr(thing, "icdf"))


def _by_scipy(dist: Any) -> bool:
    """Whether its methods are SciPy's own. A user's methods need to be checked."""
    family = type(getattr(dist, "dist", dist))
    return family.__module__.startswith("scipy.") and "Custom" not in family.__name__


class Law:
    """A distribution on the real line.

    ``cdf``, ``sf``, ``ppf``, ``isf``, ``pdf`` and ``logpdf`` are each a `Function`. For
    a discrete distribution the last two are its pmf and the logarithm of that.
    """

    def __init__(self, dist: Any) -> None:
        if isinstance(dist, numbers.Real):
            dist = Listed(dist, np.ones(1), np.array([finite("A point mass", dist)]))
        dist = described(dist)
        try:
            low, high = map(float, dist.support())
        except (AttributeError, TypeError):
            raise UnfitFunction(
                "A distribution of one variable, with a cdf, is needed here: one of "
                "SciPy's with its parameters, such as stats.gamma(2.5), or a sampler "
                "object, such as NumericalInversion(f). A function that only draws, or "
                f"a sampler of vectors, has no such cdf. You gave {dist!r:.60}."
            ) from None
        if not low <= high:
            raise ValueError("The distribution's parameters are not valid.")
        self._dist, self.support = dist, (low, high)
        self.family, self._older = getattr(dist, "dist", dist), hasattr(dist, "rvs")
        self.discrete = hasattr(dist, "pmf")
        if self.discrete and not self._older:
            # Every newer class has a pmf, which for some continuous ones never returns.
            at, beside = dist.pdf(dist.median() + np.array([0, 0.5]))
            self.discrete = bool(at == math.inf and beside == 0)
        self.is_ours = isinstance(dist, Own)
        self.has_density = "logpdf" in dist.known if self.is_ours else not self.discrete

    def __getattr__(self, name: str) -> Function:
        if name not in ("cdf", "pdf", "logpdf", *_NEWER_NAMES):
            raise AttributeError(name)
        theirs = name if self._older else _NEWER_NAMES.get(name, name)
        theirs = theirs.replace("pdf", "pmf") if self.discrete else theirs
        trial = trial_points(*((0, 1) if name in ("ppf", "isf") else self.support))
        if self.is_ours and "pdf" in theirs and not self.has_density:
            raise TypeError(
                f"A density is needed here, and {self._dist.sampler!r} has none. Build "
                "it from a pdf, a logpdf or continuous SciPy distributions, with no "
                "point masses."
            )
        trusted = self.is_ours or _by_scipy(self._dist)
        method = Function(getattr(self._dist, theirs), name, trial, trusted=trusted)
        setattr(self, name, method)
        return method

    def has_quantile_formula(self) -> bool:
        """False if ``ppf`` solves cdf(x) = u point by point, in milliseconds each."""
        if self._older:
            twin = copy.deepcopy(self._dist)
            getattr(twin, "dist", twin).cdf = None
            try:
                twin.ppf(0.5)
            except TypeError:
                return False
        return True

    def draw(self, count: int, rng: Generator) -> Floats:
        if self._older:
            return np.asarray(self._dist.rvs(size=count, random_state=rng), dtype=float)
        return np.asarray(self._dist.sample(count, rng=rng), dtype=float)


def function_of(given: Any, name: str, trial: Any) -> Function:
    """The named function of a distribution or an mcsim sampler, or else ``given``."""
    if is_whole_law(given := described(given)):
        return getattr(Law(given), name.replace("pmf", "pdf"))
    function = getattr(given, name, given)
    owner: Any = getattr(function, "__self__", None)
    # A multivariate distribution would read a number as a point of the diagonal.
    if _by_scipy(owner) and getattr(owner, "dim", 1) > 1:
        raise ValueError(f"{name} must take one variable, but it takes {owner.dim}.")
    return Function(function, name, trial, trusted=is_law(owner) and _by_scipy(owner))
