"""Number the draws that are labels, such as strings, so that they can be tested."""

import functools
from collections.abc import Hashable
from typing import Any

import numpy as np

from mcsim._core.types import Array, Floats
from mcsim.checking._runner import Stopped
from mcsim.discrete import Discrete


def _key(label: Any) -> Any:
    if isinstance(label, list | tuple | np.ndarray):
        return tuple(map(_key, label))
    label = label.item() if isinstance(label, np.str_ | np.number) else label
    return label if isinstance(label, Hashable) else repr(label)


class Labels:
    """The values of a target, each with a number. ``numbered`` draws those numbers."""

    def __init__(self, weights: Floats, values: Array) -> None:
        keys = [_key(value) for value in values]
        self._number = {key: k for k, key in enumerate(dict.fromkeys(keys))}
        self._p = np.bincount([self._number[k] for k in keys], weights) / weights.sum()
        self.numbered = Discrete(self._p)

    @classmethod
    def of(cls, target: Any) -> "Labels | None":
        """The labels of a target that is a list of values, unless they are numbers."""
        w, x = getattr(target, "_weighted_values", None) or (np.empty(0), np.empty(0))
        return None if x.ndim == 1 and x.dtype.kind in "biuf" else cls(w, x)

    def numbers(self, draws: Any) -> Any:
        """The number of each draw."""
        if draws is None or draws is Ellipsis:  # The checker has hints for these.
            return draws
        many = np.iterable(draws) and not isinstance(draws, str)
        rows = any(isinstance(key, tuple) for key in self._number)
        if isinstance(draws, np.ndarray) and not rows:
            draws = draws.ravel()
        try:
            return [self._number[_key(draw)] for draw in (draws if many else [draws])]
        except KeyError as error:
            raise Stopped(
                f"The draw {error.args[0]!r:.60} is not one of the target's values, "
                f"which include {list(self._number)[:4]!r:.100}."
            ) from None

    def numbering(self, draw: Any) -> Any:
        """A function that looks like ``draw``, and returns the numbers of its draws."""
        wrapper = functools.partial(lambda *a, **k: self.numbers(draw(*a, **k)))
        return functools.update_wrapper(wrapper, draw, assigned=["__code__"])

    def misfit(self, x: Floats) -> str:
        """The label whose count is furthest from what the target expects."""
        seen = np.bincount(x.astype(np.intp), minlength=len(self._p)) / len(x)
        k = np.argmax(np.abs(seen - self._p) / np.sqrt(self._p + 1 / len(x)))
        return (
            f"{100 * seen[k]:.3g}% of the draws equal {list(self._number)[k]!r:.60}, "
            f"but {100 * self._p[k]:.3g}% should."
        )
