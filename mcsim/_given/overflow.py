"""Find out whether a step inside a user's function overflows between two points.

``x / special.gamma(x)`` and ``x * (x < 171.62)`` both fall to 0 at the same place. Only
their steps show that the first fall is an accident. The processor's overflow flag is
not enough: ``special.gamma`` does not set it, and a browser has no such flag. So the
function is also traced, as a debugger does, to see the results of its steps.
"""

import sys
from collections import Counter
from collections.abc import Callable
from types import FrameType
from typing import Any

import numpy as np

_HUGE, _TINY = 1e200, 1e-300  # A step beyond these is about to leave the floats.
_EARLY = 10  # Later comparisons of the argument belong to a loop, not to a cut-off.


class _Traced(np.ndarray[Any, Any]):
    """The argument, or an array made from it. It records the result of each ufunc."""

    def __array_finalize__(self, parent: Any) -> None:
        self.run: _Run | None = getattr(parent, "run", None)
        self.is_argument = False

    def __array_ufunc__(self, ufunc: Any, method: Any, *terms: Any, **rest: Any) -> Any:
        rest.pop("out", None)  # For a number, x += 1 makes a new number.
        plain = (np.asarray(t) if isinstance(t, _Traced) else t for t in terms)
        result = getattr(ufunc, method)(*plain, **rest)
        if self.run is None or isinstance(result, tuple):
            return result
        if self.is_argument and np.asarray(result).dtype == bool:
            self.run.comparisons.append(np.all(result))
        self.run.record(ufunc.__name__, result)
        return self.run.follow(result)


class _Run:
    """One evaluation: the number of extreme results of each step, and of overflows."""

    def __init__(self, evaluate: Callable[[Any], Any], point: float) -> None:
        self._point, self.overflows = point, 0
        self.counts: Counter[tuple[str, str]] = Counter()
        self.comparisons: list[Any] = []
        with np.errstate(all="ignore", over="call", call=self._count_overflow):
            np.frompyfunc(evaluate, 1, 1)(
                point
            )  # It reads the flag of Python's floats.
        previous = sys.gettrace()
        with np.errstate(all="ignore"):
            sys.settrace(self._trace)
            try:
                evaluate(point)
            finally:
                sys.settrace(previous)

    def _count_overflow(self, *details: Any) -> None:
        self.overflows += 1

    def follow(self, value: Any, is_argument: bool = False) -> _Traced:
        traced = np.asarray(value).view(_Traced)
        traced.run, traced.is_argument = self, is_argument
        return traced

    def record(self, step: str, result: Any) -> None:
        if isinstance(result, float) and _TINY < abs(result) < _HUGE:
            return  # This usual case is quick, for a function with a long loop.
        if isinstance(result, float | np.ndarray) and np.asarray(result).dtype == "d":
            size = np.abs(np.asarray(result))
            self.counts[step, "infinite"] += int(np.count_nonzero(size == np.inf))
            self.counts[step, "huge"] += int(
                np.count_nonzero(size[size < np.inf] > _HUGE)
            )
            self.counts[step, "tiny"] += int(np.count_nonzero(size[size > 0] < _TINY))
            self.counts[step, "zero"] += int(np.count_nonzero(size == 0))

    def _trace(self, frame: FrameType, event: str, value: Any) -> Any:
        """Record what each function returns, and follow the argument in the user's."""
        package = str(frame.f_globals.get("__name__")).partition(".")[0]
        if package in ("mcsim", "numpy"):
            return None
        if event == "return":
            self.record(frame.f_code.co_name, value)
        elif event == "exception" and value[0] is OverflowError:
            self._count_overflow()
        elif package != "scipy":  # At each line, since np.asarray(x) is a plain array.
            variables = frame.f_locals
            for name in frame.f_code.co_varnames:
                x: Any = variables.get(name)
                plain = type(x) in (int, float, np.float64, np.ndarray)
                if plain and np.size(x) == 1 and x == self._point:
                    variables[name] = self.follow(x, is_argument=True)
        return self._trace


def failing_step(evaluate: Callable[[Any], Any], sound: float, beyond: float) -> str:
    """What overflows or underflows at ``beyond`` but not at ``sound``, or else ""."""
    if abs(sound) < _HUGE * _TINY:  # At a pole or an atom at 0, even 1 / x overflows.
        return ""
    before, after = _Run(evaluate, sound), _Run(evaluate, beyond)
    pairs = zip(before.comparisons[:_EARLY], after.comparisons, strict=False)
    if any(one != other for one, other in pairs):  # As in np.where(k <= 170, p, 0).
        return ""
    more, fewer = after.counts - before.counts, before.counts - after.counts
    for step, kind in sorted(more, key=lambda key: not key[0][0].isalpha()):
        name = step if step[0].isalpha() else "a step"
        if kind == "infinite" and before.counts[step, "huge"]:
            return f"{name} overflows"
        if kind == "zero" and fewer[step, "tiny"]:
            return f"{name} underflows"
    return "a step overflows" if after.overflows > before.overflows else ""
