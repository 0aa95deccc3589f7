r"""Mixtures, by composition (chapter 6).

To draw from :math:`\sum_k p_k f_k`, pick :math:`k` with probability :math:`p_k` and
then draw from :math:`f_k`. That is not the weighted average of one draw from each,
which has a different law.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcsim._blocks import MAX_PROPOSALS, fill
from mcsim._types import Array, Seed, Size
from mcsim._validate import output_shape
from mcsim.discrete import Discrete
from mcsim.inversion import Inversion


class Mixture:
    """Pick one of several samplers at random for each draw.

    Parameters
    ----------
    samplers : sequence
        The components, whose draws must all have one shape. Each is an mcsim sampler,
        a function called as ``f(size, rng=rng)``, or a frozen SciPy distribution,
        which is drawn by inversion.
    weights : array_like
        One non-negative weight for each. They need not sum to 1.

    Examples
    --------
    >>> from functools import partial
    >>> from mcsim import normal
    >>> two_modes = Mixture([normal, partial(normal, mean=10)], [0.7, 0.3])
    >>> round(two_modes.sample(100_000, rng=1).mean())
    3
    """

    def __init__(self, samplers: Iterable[Any], weights: ArrayLike) -> None:
        if not np.iterable(samplers):
            raise TypeError(
                "samplers must be a list, with one sampler for each weight."
            )
        samplers = list(samplers)
        self._components = [_sampling_function(sampler) for sampler in samplers]
        self._choice = Discrete(weights)
        if np.size(weights) != len(self._components):
            raise ValueError(
                f"There are {np.size(weights)} weights and {len(self._components)} "
                "samplers. Give one weight for each."
            )
        # An empty sample shows the shape and type of a component's draws.
        empty = [_call(f, 0, np.random.default_rng(0)) for f in self._components]
        shapes = {x.shape[1:] for x in empty}
        if len(shapes) > 1:
            raise ValueError(
                f"The samplers' draws have different shapes, {sorted(shapes)}. "
                "Mix only laws of one dimension."
            )
        kinds = {x.dtype.kind for x in empty}
        alike = len(kinds) == 1 or kinds <= set("biufc")
        self._dtype = np.result_type(*{x.dtype for x in empty}) if alike else object
        self._event = shapes.pop()
        # A component sees one block at a time, so it cannot refuse a hopeless total.
        w = np.asarray(weights, dtype=float)
        rates = [max(getattr(s, "acceptance_probability", 1), 1e-300) for s in samplers]
        self._trials = float(np.average(np.divide(1, rates), weights=w / w.max()))

    def __repr__(self) -> str:
        return f"Mixture({len(self._components):,} samplers)"

    def sample(self, size: Size, *, rng: Seed = None) -> Array:
        """Return an array of `size` draws, made with the generator or seed `rng`."""
        if math.prod(output_shape(size)) * self._trials > MAX_PROPOSALS:
            raise ValueError(
                f"The components need {self._trials:.3g} proposals for each draw, so "
                f"size={size} would pass the limit of {MAX_PROPOSALS:.0e}. Improve the "
                "one with the lowest acceptance_probability."
            )
        return fill(size, self._draw, rng, dtype=self._dtype, event=self._event)

    def _draw(self, count: int, rng: Generator) -> Array:
        chosen = self._choice.sample(count, rng=rng)
        x = np.empty((count, *self._event), self._dtype)
        for k in np.bincount(chosen).nonzero()[0].tolist():
            (places,) = (chosen == k).nonzero()
            x[places] = _call(self._components[k], len(places), rng)
        return x


def _sampling_function(sampler: Any) -> Callable[..., Any]:
    if hasattr(sampler, "rvs") and hasattr(sampler, "ppf"):
        sampler = Inversion(sampler)
    function = getattr(sampler, "sample", sampler)
    if not callable(function):
        raise TypeError(
            "A component must be an mcsim sampler, a function f(size, rng=rng) or a "
            f"univariate SciPy distribution, not {sampler!r}."
        )
    return function


def _call(component: Callable[..., Any], count: int, rng: Generator) -> Array:
    x = np.asarray(component(count, rng=rng))
    if x.shape[:1] != (count,):
        raise ValueError(
            f"A component was asked for {count} draws and returned shape {x.shape}. "
            "It must return as many draws as its first argument says."
        )
    return x
