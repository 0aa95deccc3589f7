"""Call a user's function on arrays, whether or not it was written for them."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from mcsim._types import Floats


def _reals(values: Any, name: str) -> Floats:
    """What a function returned, as floats."""
    array = np.asarray(values)
    if values is None or array.dtype.kind in "USc":
        raise TypeError(
            f"{name} must return real numbers, but it returned {values!r:.60}. "
            "Does every branch end in `return`?"
        )
    return array.astype(float, copy=False)


class Vectorised:
    """A function of one number, applied to each element of a flat array.

    Arithmetic that fails at a point gives NaN there, and no warning. The caller decides
    whether the point matters. ``probe`` holds a few arguments to try the function on.
    """

    def __init__(self, function: Callable[..., Any], name: str, probe: Floats) -> None:
        if not callable(function):
            raise TypeError(f"{name} must be a function, not {function!r:.60}.")
        self.function, self.name = function, name
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            self.takes_arrays = self._try_arrays(probe)

    def _try_arrays(self, probe: Floats) -> bool:
        try:
            together = _reals(self.function(probe.copy()), self.name)
            apart = [self.function(np.array([x, x])) for x in probe[:3]]
        except Exception:  # A real fault shows again when it is called point by point.
            return False
        if together.shape != probe.shape or np.shape(apart) != (3, 2):
            return False
        alone = _reals(apart, self.name)[:, 0]
        if not np.allclose(together[:3], alone, rtol=1e-5, atol=1e-300, equal_nan=True):
            raise ValueError(
                f"The value of {self.name} at a point changes from call to call. It "
                "must not be random, nor depend on the other points (as it does when "
                "it divides by their sum or subtracts their maximum)."
            )
        return True

    def _at(self, x: float) -> float:
        try:
            value = self.function(np.float64(x))
            return (
                value if isinstance(value, float) else _reals(value, self.name).item()
            )
        except ArithmeticError:
            return np.nan
        except ValueError as error:
            if any(word in str(error) for word in ("math domain", "expected a")):
                return np.nan  # math.log(-1), where np.log gives NaN
            raise

    def __call__(self, x: Floats) -> Floats:
        with np.errstate(all="ignore"):
            if self.takes_arrays and len(x):
                try:  # The function gets a copy, in case it writes to its argument.
                    return _reals(self.function(x.copy()), self.name)
                except ArithmeticError:
                    return np.array([self._in_array(value) for value in x])
            return np.fromiter(map(self._at, x.tolist()), float, len(x))

    def _in_array(self, x: float) -> float:
        try:
            return float(self.function(np.array([x]))[0])
        except ArithmeticError:
            return np.nan
