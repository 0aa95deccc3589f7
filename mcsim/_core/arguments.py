"""Validate arguments. Each function returns the value in the form that samplers use."""

import itertools
import math
import numbers
import reprlib
from collections.abc import Callable, Iterator, MappingView
from typing import Any

import numpy as np

from mcsim._core.types import Array, Floats

MAX_VALUES = 10**9
"""The most numbers that one call returns: 8 GB of float64."""

_MOST_ITEMS = 10**6  # A generator that gives more may never end.


def number(name: str, value: Any) -> float:
    """A real number, which may be infinite."""
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        value = math.nan if np.ma.is_masked(value) else value.item()
    try:
        if hasattr(value, "__len__"):  # float() would read a string, or a short array.
            raise TypeError
        result = float(value)
    except TypeError:
        raise TypeError(f"{name} must be one real number, not {value!r}.") from None
    except OverflowError:
        raise ValueError(f"{name} must be below 1.8e308, the largest float.") from None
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


def interval_ends(low: Any, high: Any, owner: str = "") -> tuple[float, float]:
    """Two numbers, either of which may be None, for no limit."""
    low, high = -math.inf if low is None else low, math.inf if high is None else high
    return number(f"{owner}low", low), number(f"{owner}high", high)


def rate_or_scale(rate: Any, scale: Any) -> float:
    """The scale that at most one of ``rate`` and ``scale`` gives, by default 1."""
    if rate is None:
        return 1.0 if scale is None else positive("scale", scale)
    if scale is not None:
        raise ValueError("Give rate or scale, not both: scale is 1 / rate.")
    return finite("1 / rate", 1 / positive("rate", rate))


def finite_array(name: str, value: Any) -> Floats:
    """A new array of finite real numbers."""
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries. Fill or remove them.")
    if isinstance(value, MappingView | Iterator):  # Such as d.values() or a generator.
        value = list(itertools.islice(value, _MOST_ITEMS + 1))  # type: ignore[arg-type]
        if len(value) > _MOST_ITEMS:
            raise ValueError(f"{name} gives over {_MOST_ITEMS:,} items. Pass an array.")
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "biufO":
            raise TypeError
        array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise TypeError(
            f"{name} must be a list or array of real numbers, with any rows of equal "
            f"length, not {reprlib.repr(value)}."
        ) from None
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, but contains NaN or infinity.")
    return array


def at_levels(quantile: Callable[[Floats], Array], u: Any) -> Any:
    """The quantiles at the levels u, which may be a number or an array of any shape."""
    levels = finite_array("u", u)
    if ((levels < 0) | (levels > 1)).any():
        raise ValueError("u must lie between 0 and 1.")
    x = quantile(levels.ravel())
    x = x.reshape(levels.shape + x.shape[1:])
    return x if x.ndim else x.item()


def whole(name: str, value: Any, *, least: int | None = 0) -> int:
    """An integer, which may be written as a float such as ``1e4``."""
    if isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be an integer, not {value}.")
    if not isinstance(value, numbers.Integral) and finite(name, value) % 1:
        raise ValueError(f"{name} must be an integer, not {value}.")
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
