"""Describe a sampler that was given a density, and truncate any of our samplers."""

import contextlib
import functools
from typing import Any

import numpy as np

from mcsim._core.types import Floats
from mcsim._given.density import RESOLUTION, Density, Domain
from mcsim._given.distribution import Law
from mcsim._given.own import Own
from mcsim._search.cdf import Cdf
from mcsim._search.inverse_table import InverseTable
from mcsim._search.mass import Survey
from mcsim._search.truncation import TOL, no_mass, tabulated

_TRIAL = np.arange(1, 1024) / 1024
_LEAST_MASS, _LEAST_WITHOUT_DENSITY = 1e-5, 1e-10  # Rounding in a cdf is 1e-15 at most.


def from_density(sampler: Any, f: Any = None) -> Own:
    """The distribution of a sampler with the density ``f``, by default its ``_f``."""
    with np.errstate(all="ignore"):
        survey = Survey(f := f or sampler._f)
    logpdf = functools.partial(_normalised, f, survey.log_mass)
    return Own(sampler, (f.low, f.high), cdf=survey.panels.cdf, logpdf=logpdf)


def from_quantiles(sampler: Any, f: Density | None, tol: float) -> Own:
    """The same for a sampler with a ``ppf``, which overrules a density that differs.

    A function such as ``lambda x: x**a`` changes if ``a`` is set again after set-up.
    """
    with contextlib.suppress(ValueError):
        if f is not None:
            dist = from_density(sampler, f)
            if np.abs(dist.cdf(sampler.ppf(_TRIAL)) - _TRIAL).max() < 2 * tol + 1e-8:
                return dist
    return Own(sampler, ppf=sampler.ppf)


def _normalised(f: Density, log_mass: float, x: Floats) -> Floats:
    return f.log(x) - log_mass


class Between:
    """The quantile function on (low, high] of a sampler of ours, atoms included."""

    def __init__(self, dist: Law, low: float, high: float) -> None:
        self._dist, self._ends = dist, (np.nextafter(low, high), high)
        self._below, self._top = dist.cdf([low, high])
        mass, (a, b) = self._top - self._below, np.clip([low, high], *dist.support)
        self._table: InverseTable | None = None
        if a == b and mass < _LEAST_WITHOUT_DENSITY:
            raise no_mass(dist, low, high)
        if mass < _LEAST_MASS and dist.has_density:
            self._table = tabulated(dist, a, b)
        elif mass < _LEAST_WITHOUT_DENSITY:
            raise ValueError(
                f"The probability of ({low:.9g}, {high:.9g}] is 0, or under 1e-10. For "
                f"so little, a density is needed, and {dist.family.sampler!r} has none."
            )
        elif mass >= _LEAST_MASS and "ppf" not in dist.family.known:
            domain = Domain((low, high), None, RESOLUTION)
            table = InverseTable(Cdf(self._cdf, domain), TOL)
            if dist.has_density or table.u_error <= TOL:  # Many atoms may not fit.
                self._table = table
        if self._table:
            del self._dist  # It may hold a lambda, which cannot be pickled.

    def _cdf(self, x: Floats) -> Floats:
        u = (self._dist.cdf(x) - self._below) / (self._top - self._below)
        return u.clip(0, 1)

    def __call__(self, u: Floats) -> Floats:
        if self._table:
            return self._table(u).clip(*self._ends)
        levels = self._below + (self._top - self._below) * u
        if "ppf" in self._dist.family.known:  # These levels give draws in (low, high].
            return self._dist.ppf(levels.clip(max=np.nextafter(self._top, 0)))
        return self._dist.ppf(levels.clip(np.nextafter(self._below, 1), self._top))
