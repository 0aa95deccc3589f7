r"""Mixture distributions, by the composition method (chapter 6).

To draw from :math:`\sum_k p_k f_k`, pick :math:`k` with probability :math:`p_k` and
then draw from :math:`f_k`. A weighted average of one draw from each component has a
different distribution.
"""

import contextlib
import math
import numbers
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcsim._core.arguments import finite, output_shape
from mcsim._core.blocks import fill, refuse_hopeless
from mcsim._core.types import Array, Floats, Seed, Size
from mcsim._given.arrays import aligned, weighted_values
from mcsim._given.distribution import Law
from mcsim._given.own import Own
from mcsim.discrete import Discrete
from mcsim.inversion import Inversion


class Mixture:
    """The composition method for a mixture: pick a component, then draw from it.

    Parameters
    ----------
    samplers : sequence
        The components, whose draws must all have the same shape. Each is an mcsim
        sampler, a function called as ``f(size, rng=rng)``, a frozen SciPy distribution,
        which is drawn by inversion, or a number, which is a point mass.
    weights : array_like
        One non-negative weight for each component. They need not sum to 1.

    Examples
    --------
    >>> from functools import partial
    >>> from mcsim import normal
    >>> two_modes = Mixture([normal, partial(normal, mean=10)], [0.7, 0.3])
    >>> round(two_modes.sample(100_000, rng=1).mean())
    3
    """

    def __init__(self, samplers: Iterable[Any], weights: ArrayLike) -> None:
        if isinstance(samplers, set | frozenset) or not np.iterable(samplers):
            raise TypeError("samplers must be a list, with one for each weight.")
        samplers = [_point_mass(s) for s in aligned(samplers, weights)]
        self._components = [_sampling_function(sampler) for sampler in samplers]
        w, used = weighted_values(weights, range(len(samplers)), "samplers")
        self._choice = Discrete(w, used)
        self._parts = [(p, samplers[k]) for p, k in zip(w / w.sum(), used, strict=True)]
        trials = [_trial(f) for f in self._components]
        shapes = {x.shape[1:] for x in trials}
        if len(shapes) > 1:
            raise ValueError(
                f"The samplers' draws have different shapes, {sorted(shapes)}. All "
                "components must have the same dimension."
            )
        kinds = {x.dtype.kind for x in trials}
        alike = len(kinds) == 1 or kinds <= set("biufc")
        self._dtype = np.result_type(*{x.dtype for x in trials}) if alike else object
        self._event = shapes.pop()
        # A component sees one block at a time, so the total is checked here.
        rates = [max(getattr(s, "acceptance_probability", 1), 1e-300) for s in samplers]
        self._rate = 1 / float(np.average(np.divide(1, rates)[used], weights=w))

    def __repr__(self) -> str:
        return f"Mixture({len(self._components):,} samplers)"

    def sample(self, size: Size, *, rng: Seed = None) -> Array:
        """Return an array of `size` draws, made with the generator or seed `rng`."""
        remedy = "Improve the component with the lowest acceptance_probability."
        refuse_hopeless(math.prod(output_shape(size)), self._rate, remedy)
        return fill(size, self._draw, rng, dtype=self._dtype, event=self._event)

    def _draw(self, count: int, rng: Generator) -> Array:
        """Pick a component for each place, then fill each component's places."""
        chosen = self._choice.sample(count, rng=rng)
        x = np.empty((count, *self._event), self._dtype)
        for k in np.bincount(chosen.astype(np.intp)).nonzero()[0].tolist():
            (places,) = (chosen == k).nonzero()
            draws = _call(self._components[k], len(places), rng)
            if not np.can_cast(draws.dtype, x.dtype):
                raise ValueError(
                    f"Component {k} gave {draws.dtype} values, which the {x.dtype} of "
                    "its first draws cannot hold. It must always return the same dtype."
                )
            x[places] = draws
        return x

    @property
    def _weighted_values(self) -> tuple[Floats, Array] | None:
        """The probabilities and values, if every component is a list of values."""
        lists = [
            (p, getattr(part, "_weighted_values", None)) for p, part in self._parts
        ]
        if len(known := [(p, *pair) for p, pair in lists if pair]) < len(lists):
            return None
        weights = np.concatenate([p * w / w.sum() for p, w, _ in known])
        return weights, np.concatenate([x.astype(self._dtype) for _, _, x in known])

    def _as_distribution(self) -> Own:
        parts = [(p, Law(part)) for p, part in self._parts]
        lows, highs = zip(*(part.support for _, part in parts), strict=True)
        smooth = all(part.has_density for _, part in parts)
        logpdf = partial(_logpdf, parts) if smooth else None
        ends = min(lows), max(highs)
        return Own(self, ends, cdf=partial(_cdf, parts), logpdf=logpdf)


def _cdf(parts: list[tuple[float, Law]], x: Floats) -> Any:
    return sum(p * part.cdf(x) for p, part in parts)


def _logpdf(parts: list[tuple[float, Law]], x: Floats) -> Any:
    return np.logaddexp.reduce([math.log(p) + part.logpdf(x) for p, part in parts])


def _point_mass(sampler: Any) -> Any:
    """A sampler in place of a number."""
    if isinstance(sampler, numbers.Real):
        finite("A point mass", sampler)
        return Discrete([1], [sampler])
    return sampler


def _sampling_function(sampler: Any) -> Callable[..., Any]:
    if hasattr(sampler, "rvs") and hasattr(sampler, "ppf"):
        sampler = Inversion(sampler)
    function = getattr(sampler, "sample", sampler)
    if not callable(function):
        raise TypeError(
            "A component must be an mcsim sampler, a function f(size, rng=rng), a "
            f"univariate SciPy distribution or a number, not {sampler!r}."
        )
    return function


def _trial(component: Callable[..., Any]) -> Array:
    """A few draws, which show the shape and type of them all.

    Our own samplers need none for that, and may be extremely slow. Another function may
    fail on none, or build a list, which may start with integers and go on to floats.
    """
    ours = str(getattr(component, "__module__", "")).startswith("mcsim.")
    rng = np.random.default_rng(0)
    x = _call(component, 0 if ours else 16, rng)
    with contextlib.suppress(Exception):
        if x.dtype.kind in "biu":
            x = x.astype(np.result_type(x, _call(component, 0, rng)))
    return x


def _call(component: Callable[..., Any], count: int, rng: Generator) -> Array:
    x = np.asanyarray(component(count, rng=rng))
    if np.ma.is_masked(x):
        raise ValueError("A component returned masked draws. Fill them, or draw again.")
    if x.shape[:1] != (count,):
        raise ValueError(
            f"A component was asked for {count} draws and returned shape {x.shape}. "
            "It must return as many draws as its first argument says."
        )
    return x
