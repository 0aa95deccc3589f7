"""Call a user's function, on whole arrays when that is safe.

A function is defined by its value at a single number. Calling it on a whole array is
faster, but ordinary Python often gives that call another meaning, as
``np.sum([u, u**2])`` and ``np.all(x > 0)`` do. So every array of values is compared
with scalar calls, and once they disagree only scalar calls are made.
"""

import math
import warnings
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from mcsim._core.progress import tick
from mcsim._core.types import Floats
from mcsim._given.normalising import is_normalised
from mcsim._given.overflow import failing_step

_Result = TypeVar("_Result")

_BREAKDOWNS = ArithmeticError, LookupError, ValueError, AssertionError
"""How a sound formula fails at a point. Any other error is a fault in the code."""

_ROUNDING = 1e-6  # Single-precision sums in another order may differ by this fraction.
_CANCELLED = 1e-12  # A difference that is 0 may come out as this fraction of its terms.
_FEW = 4  # For so few points, the check would cost as much as the single calls.
# One point in so many is checked while a function is studied. Primes keep out of step
# with any grid.
_STRIDE, _SUSPECT_STRIDE = 509, 7

_NORMALISED = (
    "varies with the other points of an array, as exp(ll - ll.max()) and w / w.sum() "
    "do. For a single number such a factor is 1, so a posterior becomes its prior. Use "
    "a fixed constant in place of the sum or the maximum."
)


def trial_points(low: float, high: float) -> Floats:
    """A few ordinary points of an interval, to find out how a function behaves."""
    steps = np.array([0.37, 0.11, 0.83, 0.59, 0.23, 0.71, 0.97])
    if math.isfinite(high - low):
        return low + (high - low) * steps
    if math.isfinite(low):
        return low + 3 * steps
    return high - 3 * steps if math.isfinite(high) else 3 * steps - 1


class _Watched(np.ndarray[Any, Any]):
    """An array that records operations which may act differently on a scalar."""

    def __array_finalize__(self, parent: Any) -> None:
        self.notes: set[str] = getattr(parent, "notes", set())
        if self.ndim == 0 or self.dtype == object:  # As np.all and np.vectorize make.
            self.notes.add("suspect")
        self.over_points = self.ndim == 0 and np.ndim(parent) == 1  # As x.max() is.

    def __array_wrap__(self, result: Any, context: Any = None, *rest: Any) -> Any:
        step, terms, _ = context or (None, (None, None), 0)
        if step is np.add and result.dtype == bool:
            self.notes.add("plain")  # True + True is 2 in Python, and True in NumPy.
        if step in (np.subtract, np.divide) and getattr(terms[1], "over_points", False):
            self.notes.add("normalised")
        return super().__array_wrap__(result, context, *rest)


class UnfitFunction(TypeError, ValueError):
    """A function does not return one number. Both a TypeError and a ValueError."""


class _ShortCutDropped(Exception):
    """Array calls have proved unreliable, so their earlier values may be wrong."""


def _in_array(point: Any) -> Floats:
    return np.array([point])


class Function:
    """A user's function, with a float for each point, and NaN where it breaks down.

    The caller decides whether such a point matters. ``trial`` holds a few ordinary
    points: numbers, integers if its dtype is an integer type, or rows for a function of
    a vector. ``trusted`` says that the array form is known to be correct.
    """

    def __init__(
        self, function: Any, name: str, trial: Any, *, trusted: bool = False
    ) -> None:
        if not callable(function):
            raise TypeError(f"{name} must be a function, not {function!r:.60}.")
        self._function, self.name, self._point = function, name, trial.shape[1:]
        self._form: Callable[[Any], Any] = np.float64
        self._notes: set[str] = set()
        self._studying = self._two_forms = False
        self.takes_arrays, self._trusted, self._in_logs = True, trusted, "log" in name
        if not trusted:
            with np.errstate(all="ignore"), warnings.catch_warnings():
                warnings.simplefilter("ignore")
                self._try_out(trial.astype(float), integers=trial.dtype.kind == "i")

    def _try_out(self, trial: Floats, integers: bool) -> None:
        """Find which type of single point it accepts, and whether it accepts arrays."""
        watched = trial.copy().view(_Watched)
        watched.notes = self._notes
        try:
            self._function(watched)
        except Exception:  # Python's floats are what it expects, and quicker in a loop.
            watched.notes.add("plain")
        together = self._together(trial)

        # Integers go in as floats if they can, since 2**k is then never huge.
        forms: list[Any] = [np.float64, _in_array, int if integers else float]
        if self._point:
            forms = [np.array, _in_array]
        elif "plain" in watched.notes or (integers and together is None):
            forms.insert(0, forms.pop())
        for self._form in forms:
            if not all(map(self._fails, trial)):
                break
        else:
            self._form = forms[0]
            self._refuse_several_variables(trial)
        if together is None or not self._agrees(trial, together, 1):
            self._drop_short_cut(trial)

    def _refuse_several_variables(self, trial: Floats) -> None:
        error = self._attempt(trial[0])
        vectors = [v[..., :d] for v in (trial, trial[None]) for d in range(2, 7)]
        if "required positional argument" in str(error) or (
            isinstance(error, IndexError | TypeError)
            and not all(map(self._fails, vectors))
        ):
            raise UnfitFunction(
                f"{self.name} must be a function of one variable, and this one needs "
                "several. Set any parameters with a lambda. A joint density is not "
                "supported: draw a vector one coordinate at a time."
            )

    def _reals(self, values: Any, count: int) -> Floats:
        """What the function returned, as ``count`` floats."""
        array = np.asarray(values)
        if values is None or array.dtype.kind in "USc" or array.size != count:
            raise UnfitFunction(
                f"{self.name} must give one real number for each point, but it "
                f"returned {values!r:.60}. Does every branch end in `return`? Is a sum "
                "missing?"
            )
        array = array.astype(float, copy=False).reshape(count)
        if np.ma.is_masked(values):
            return np.where(np.ravel(values.mask), np.nan, array)
        return array

    def _attempt(self, point: Any, form: Any = None) -> float | Exception:
        """The value at a single point, or the error that it raises."""
        try:
            value = self._function((form := form or self._form)(point))
            return value if isinstance(value, float) else self._reals(value, 1).item()
        except Exception as error:  # Where Python's floats raise, NumPy's may not.
            return self._attempt(point, np.float64) if form is float else error

    def _fails(self, point: Any) -> bool:
        return isinstance(self._attempt(point), Exception)

    def _at(self, point: Any) -> float:
        if not isinstance(value := self._attempt(point), Exception):
            return value
        if isinstance(value, _BREAKDOWNS) and not isinstance(value, UnfitFunction):
            return math.nan
        raise value

    def _apart(self, points: Floats) -> Floats:
        values, report = np.empty(len(points)), tick.get()
        for i, point in enumerate(points.tolist()):
            values[i] = self._at(point)
            report(1)
        return values

    def _together(self, points: Floats) -> Floats | None:
        try:  # The function gets a copy, in case it writes to its argument.
            values = self._reals(self._function(points.copy()), len(points))
        except Exception:  # A real fault shows again in the single calls.
            return None
        tick.get()(len(points))
        return values

    def _agrees(self, points: Floats, values: Floats, stride: int) -> bool:
        """Whether single calls agree at the extremes, and at every stride-th point."""
        x = points[:, 0] if self._point else points
        spaced = range(hash(x[0]) % stride, len(x), stride)
        spots = {int(x.argmin()), int(x.argmax()), top := int(values.argmax()), *spaced}
        # A value near 0, such as log f less its maximum, may be all rounding error.
        noise = _ROUNDING if self._in_logs else _CANCELLED * min(1, abs(values[top]))
        return all(_same(self._at(points[i]), values.item(i), noise) for i in spots)

    def _drop_short_cut(self, points: Floats) -> None:
        """Switch to scalar calls, or raise if those cannot be what the user meant."""
        self.takes_arrays = False
        few = points[:: len(points) // 16 + 1]
        apart, together = self._apart(few), self._together(few)
        if not all(map(_same, apart, self._apart(few))):
            raise ValueError(
                f"The value of {self.name} at a point changes from call to call. It "
                "must not be random."
            )
        level = len(np.unique(apart[~np.isnan(apart)])) == 1
        if level and together is not None and len(np.unique(together)) > 2:
            raise ValueError(f"{self.name} {_NORMALISED}")
        self._two_forms = together is not None and not self._point
        if self._studying:
            raise _ShortCutDropped

    def _review(self, points: Floats, values: Floats) -> None:
        """Raise if the array form has a normalising factor that scalar calls lack."""
        if not is_normalised(self._together, points, values, self._in_logs):
            return
        if "normalised" in self._notes or self._form is _in_array:
            raise ValueError(f"{self.name} {_NORMALISED}")
        self._two_forms = False
        message = (
            f"{self.name} gives different values for an array and for single numbers. "
            "Its values at single numbers are used. That is correct if it reduces a "
            "list, as np.min([a(x), b(x)]) does: then add axis=0. It is WRONG if it "
            f"{_NORMALISED}"
        )
        # With no registry, Python shows this for every such function, not just one.
        warnings.warn_explicit(message, UserWarning, "mcsim", 0)

    def __call__(self, x: Any) -> Floats:
        x = np.asarray(x, dtype=float)
        points, values = x.reshape(-1, *self._point), None
        with np.errstate(all="ignore"):
            if self.takes_arrays and len(points) > (0 if self._trusted else _FEW):
                values = self._together(points)
            if values is not None and not self._trusted:
                stride = _SUSPECT_STRIDE if self._notes else _STRIDE
                stride = stride if self._studying else len(points) // 2
                if not self._agrees(points, values, stride):
                    self._drop_short_cut(points)
            if values is None or not self.takes_arrays:
                values = self._apart(points)
            if self._two_forms:
                self._review(points, values)
        return values.reshape(x.shape[: x.ndim - len(self._point)])

    def study(self, work: Callable[..., _Result], *arguments: Any) -> _Result:
        """Run a set-up with stricter checks, and again if array calls prove wrong."""
        self._studying = True
        try:
            return work(*arguments)
        except _ShortCutDropped:
            return work(*arguments)
        finally:
            self._studying = False

    def refuse_overflow(self, sound: float, beyond: float) -> None:
        """Raise if a step of the function leaves the floats between two points."""
        if step := failing_step(self._attempt, float(sound), float(beyond)):
            then = ", and give the result as logpdf=" if self.name == "pdf" else ""
            unbounded = self.name != "pmf" and float(self._at(beyond)) == math.inf
            raise ValueError(
                f"{self.name} is wrong from x = {beyond:.6g}, where the distribution "
                f"still has mass: {step} inside it. Compute large and small factors "
                f"through logarithms{then}. Use special.gammaln(x + 1) for "
                "the log of x! or of gamma(x + 1), and np.logaddexp for the log of a "
                "sum of exponentials, such as cosh."
                + " If the formula should end sooner, give support=."
                * unbounded
            )

    def cause(self, point: Any) -> str:
        """For a message: the error that it raises at a point, if any, in brackets."""
        with np.errstate(all="ignore"):
            return f" ({self._attempt(point)!r})" if self._fails(point) else ""


def _same(a: float, b: float, noise: float = 0) -> bool:
    return math.isclose(a, b, rel_tol=_ROUNDING, abs_tol=noise) or (a != a and b != b)
