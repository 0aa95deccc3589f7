"""Checks of arguments. Each returns the value in the form that the samplers use."""

import math
import numbers
from typing import Any

import numpy as np

MAX_VALUES = 10**9
"""The most numbers that one call returns: 8 GB of float64."""


def number(name: str, value: Any) -> float:
    """A real number, which may be infinite."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, str | bytes | complex) or np.ndim(value) != 0:
        raise TypeError(f"{name} must be one real number, not {value!r}.")
    try:
        result = float(value)
    except TypeError:
        raise TypeError(f"{name} must be one real number, not {value!r}.") from None
    if math.isnan(result):
        raise ValueError(f"{name} must be a number, not NaN.")
    return result


def finite(name: str, value: Any) -> float:
    """A finite real number."""
    result = number(name, value)
    if math.isinf(result):
        raise ValueError(f"{name} must be finite, not {result}.")
    return result


def positive(name: str, value: Any) -> float:
    """A finite number above zero."""
    result = finite(name, value)
    if result <= 0:
        raise ValueError(f"{name} must be greater than 0, not {value}.")
    return result


def probability(name: str, value: Any) -> float:
    """A number from 0 to 1."""
    result = number(name, value)
    if not 0 <= result <= 1:
        raise ValueError(f"{name} must lie between 0 and 1, not {value}.")
    return result


def whole(name: str, value: Any, *, least: int | None = 0) -> int:
    """A whole number, which may be written as a float such as ``1e4``."""
    if isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be a whole number, not {value}.")
    if not isinstance(value, numbers.Integral) and finite(name, value) % 1:
        raise ValueError(f"{name} must be a whole number, not {value}.")
    if least is not None and value < least:
        raise ValueError(f"{name} must be at least {least}, not {value}.")
    return int(value)


def output_shape(size: Any, per_draw: int = 1) -> tuple[int, ...]:
    """The shape that ``size`` asks for, when each draw holds ``per_draw`` numbers."""
    many = isinstance(size, tuple | list) or getattr(size, "ndim", 0) == 1
    shape = tuple(whole("size", n) for n in (size if many else [size]))
    if math.prod(shape) * per_draw > MAX_VALUES:
        raise ValueError(
            f"size={size} asks for more than the limit of {MAX_VALUES:,} numbers "
            "in one call. Draw in several batches."
        )
    return shape
