"""Wrap a user's quantile function, and validate its values."""

from typing import Any

import numpy as np

from mcsim._core.types import Floats
from mcsim._given.distribution import described, function_of, is_whole_law
from mcsim._given.function import trial_points

_TAIL = np.array([1e-6, 1e-5, 1e-4, 1e-3])
_LEVELS = np.concatenate([_TAIL, np.arange(1, 128) / 128, 1 - _TAIL[::-1]])
_NOT_QUANTILES = {"pdf", "logpdf", "pmf", "logpmf", "cdf", "logcdf", "sf", "ccdf"}


class QuantileFunction:
    """Maps an array of u in (0, 1) to finite floats, or raises."""

    def __init__(self, ppf: Any) -> None:
        self.given = ppf = ppf if hasattr(ppf, "ppf") else described(ppf)
        method = getattr(ppf, "ppf", None) or getattr(ppf, "icdf", ppf)
        self.name: str = getattr(method, "__name__", type(method).__name__)
        if self.name in _NOT_QUANTILES and hasattr(method, "__self__"):
            raise ValueError(
                f"Inversion needs the quantile function, but was given the {self.name}."
                " Pass the distribution itself, or use NumericalInversion."
            )
        given = ppf if is_whole_law(ppf) else method
        self._function = function_of(given, "ppf", trial_points(0, 1))
        _check_order(self._function.study(self, _LEVELS))

    def __call__(self, u: Floats) -> Floats:
        x = self._function(u)
        if not np.isfinite(x).all():
            i = np.isfinite(x).argmin()
            raise ValueError(
                f"ppf({u[i]}) is {x[i]}{self._function.cause(u[i])}, but a quantile "
                "function is finite on all of (0, 1). Check its formula and parameters,"
                " and that it cannot overflow."
            )
        return x


def _check_order(x: Floats) -> None:
    """Raise if the values decrease by more than the error of a root finder."""
    noise = 1e-12 * np.abs(x[1:]) + 1e-8 * abs(x[-32] - x[31])
    falls = x[1:] + noise < x[:-1]
    if falls.any():
        i = falls.argmax()
        raise ValueError(
            f"A quantile function never decreases, but ppf({_LEVELS[i]:g}) is "
            f"{x[i]:.6g} and ppf({_LEVELS[i + 1]:g}) is {x[i + 1]:.6g}. Check its "
            "signs, and whether u and 1 - u are swapped."
        )
