"""Convert a user's arrays, which may have pandas labels or masks, or be weights."""

import math
import reprlib
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from mcsim._core.arguments import finite_array
from mcsim._core.types import Array, Floats


def aligned(table: Any, guide: Any, axis: str = "index") -> Any:
    """A pandas object reordered to match the labels of ``guide``, if they share any."""
    if not (hasattr(table, "reindex") and hasattr(guide, "reindex")):
        return table
    labels, wanted = list(getattr(table, axis, [])), list(guide.index)
    if labels == wanted or not set(labels) & set(wanted):
        return table
    if set(labels) != set(wanted) or len({*labels}) != max(len(labels), len(wanted)):
        raise ValueError(
            f"The labels {reprlib.repr(labels)} do not match {reprlib.repr(wanted)}. "
            "Make them agree, or use .to_numpy() to pair the entries by position."
        )
    return table.reindex(**{axis: guide.index})


def weighted_values(
    weights: Any, values: Any, noun: str = "values"
) -> tuple[Floats, Array]:
    """The positive weights, scaled so that their sum is finite, and their values."""
    if isinstance(weights, Mapping):
        raise TypeError(
            "weights must be a list or array. For a dictionary d, pass "
            "d.values() as weights and d.keys() as values."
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
    positions = np.arange(len(w), dtype=np.int64)
    labelled = values is None and hasattr(weights, "reindex")
    if labelled and list(weights.index) != positions.tolist():
        warnings.warn(
            "The labels of weights are ignored, so the draws are the positions 0, 1, "
            "2, … To draw the labels, give values=weights.index. To draw positions "
            "with no warning, pass weights.to_numpy().",
            stacklevel=3,
        )
    x = positions if values is None else _as_array(aligned(values, weights))
    if len(x) != len(w):
        raise ValueError(
            f"There are {len(w)} weights and {len(x)} {noun}. Give one weight for each."
        )
    possible = w > 0
    # Scaling by a power of two adds no rounding error.
    return np.ldexp(w[possible], -math.frexp(w.max())[1]), x[possible]


def _as_array(values: Any) -> Array:
    """An array that holds each value unchanged, as an object if necessary."""
    if isinstance(values, set | frozenset | str) or not np.iterable(values):
        raise TypeError(
            "values must be a list or array, in the order of the weights, not of type "
            f"{type(values).__name__}."
        )
    if np.ma.is_masked(values):
        raise ValueError("values has masked entries. Fill or remove them.")
    if hasattr(values, "__array__"):
        return np.asarray(values)
    items = list(values)
    if all(isinstance(x, int | float | complex | str | np.generic) for x in items):
        array = np.array(items)
        # NumPy would turn [1, "a"] into strings, and round [2**63, -1].
        if all(a == b or a != a for a, b in zip(array.tolist(), items, strict=True)):
            return array
    return np.fromiter(items, dtype=object, count=len(items))
