"""Checks of the weights and values of a finite discrete law."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from mcsim._types import Array, Floats
from mcsim._validate import finite_array


def weighted_values(weights: Any, values: Any) -> tuple[Floats, Array]:
    """The positive weights, scaled so that their sum is finite, and their values."""
    if isinstance(weights, Mapping):
        raise TypeError(
            "weights must be a list or array. For a dictionary d, pass "
            "list(d.values()) as weights and list(d) as values."
        )
    w = finite_array("weights", weights)
    if w.ndim != 1 or not w.size:
        raise ValueError(
            f"weights must be a flat, non-empty list, but has shape {w.shape}."
        )
    if w.min() < 0:
        raise ValueError(
            f"weights must not be negative, but weight {w.argmin()} is {w.min()}. "
            "If these are logarithms, pass exp(weights - max(weights))."
        )
    if w.max() == 0:
        raise ValueError("weights are all zero. At least one must be positive.")
    x = np.arange(len(w), dtype=np.int64) if values is None else _as_array(values)
    if len(x) != len(w):
        raise ValueError(
            f"There are {len(w)} weights and {len(x)} values. Give one weight for each."
        )
    possible = w > 0
    # Scaling by a power of two adds no rounding error.
    return np.ldexp(w[possible], -math.frexp(w.max())[1]), x[possible]


def _as_array(values: Any) -> Array:
    """An array that holds each value unchanged, as an object where need be."""
    if isinstance(values, set | frozenset | str) or not np.iterable(values):
        raise TypeError(
            "values must be a list or array, in the order of the weights, not of type "
            f"{type(values).__name__}."
        )
    if hasattr(values, "__array__"):
        return np.asarray(values)
    items = list(values)
    if all(
        isinstance(item, int | float | complex | str | np.generic) for item in items
    ):
        array = np.array(items)
        # NumPy would turn [1, "a"] into strings, and round [2**63, -1].
        if all(a == b or a != a for a, b in zip(array.tolist(), items, strict=True)):
            return array
    return np.fromiter(items, dtype=object, count=len(items))
