"""A user's quantile function, vectorised and checked."""

from typing import Any

import numpy as np

from mcsim._types import Array, Floats

_TAIL = np.array([1e-6, 1e-5, 1e-4, 1e-3])
_TRIAL = np.concatenate([_TAIL, np.arange(1, 128) / 128, 1 - _TAIL[::-1]])
_NOT_QUANTILES = {"pdf", "logpdf", "pmf", "logpmf", "cdf", "logcdf", "sf", "ccdf"}


class QuantileFunction:
    """Maps an array of u in (0, 1) to finite floats, or raises."""

    def __init__(self, ppf: Any) -> None:
        ppf = getattr(ppf, "ppf", None) or getattr(ppf, "icdf", ppf)
        if not callable(ppf):
            raise TypeError(
                f"ppf must be a function of u or a SciPy distribution, not {ppf!r}."
            )
        self.name: str = getattr(ppf, "__name__", type(ppf).__name__)
        if self.name in _NOT_QUANTILES and hasattr(ppf, "__self__"):
            raise ValueError(
                f"Inversion needs the quantile function, but was given the {self.name}."
                " Pass the distribution itself, or use NumericalInversion."
            )
        self._function = ppf
        try:
            with np.errstate(all="ignore"):
                self._vectorised = np.shape(ppf(_TRIAL.copy())) == _TRIAL.shape
        except Exception:  # A true fault shows again below, with one number.
            self._vectorised = False
        self._check_order(self(_TRIAL))

    def __call__(self, u: Floats) -> Floats:
        with np.errstate(all="ignore"):
            if self._vectorised:
                x: Array = np.asarray(self._function(u.copy()))
            else:
                x = np.array([self._at(one) for one in u.tolist()])
        if x.shape != u.shape or x.dtype.kind not in "biufO":
            raise ValueError(
                f"ppf must give one real number for each u, but for {len(u)} of them "
                f"it gave {x.dtype.name} values of shape {x.shape}. Check the formula."
            )
        x = x.astype(np.float64, copy=False)
        if not np.isfinite(x).all():
            i = np.isfinite(x).argmin()
            raise ValueError(
                f"ppf({u[i]}) is {x[i]}, but a quantile function is finite on all of "
                "(0, 1). Check its formula and parameters, and that it cannot overflow."
            )
        return x

    def _at(self, u: float) -> Any:
        try:
            return self._function(u)
        except (ArithmeticError, ValueError) as error:
            raise ValueError(
                f"ppf({u}) failed: {error}. It must be defined on all of (0, 1)."
            ) from error

    @staticmethod
    def _check_order(x: Floats) -> None:
        """Refuse a fall that is more than the noise of a root finder."""
        noise = 1e-12 * np.abs(x[1:]) + 1e-8 * abs(x[-32] - x[31])
        falls = x[1:] + noise < x[:-1]
        if falls.any():
            i = falls.argmax()
            raise ValueError(
                f"A quantile function never decreases, but ppf({_TRIAL[i]:g}) is "
                f"{x[i]:.6g} and ppf({_TRIAL[i + 1]:g}) is {x[i + 1]:.6g}. Check its "
                "signs, and if it is written with u in place of 1 - u, swap them back."
            )
