"""Judge a number, or an array of numbers."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from mcsim._core.types import Array
from mcsim.checking._error_hints import PAIR
from mcsim.estimation import Estimate

TOLERANCE = 5e-3  # Three significant digits are always this close.
ROUNDED = "rounded too much: keep more digits."
_PERCENTAGE = "is 100 times too large. Give a fraction, not a percentage."


class Unreadable(Exception):
    """The answer is not of the kind that was asked for; the message says how."""


def _not_numbers(answer: Any, who: str) -> Unreadable:
    if symbols := sorted(map(str, getattr(answer, "free_symbols", ()))):
        return Unreadable(
            f"{who} should be a number, but it still contains {', '.join(symbols)}. "
            "Substitute the value of each symbol, as in `formula.subs(x, 2)`."
        )
    if callable(answer):
        return Unreadable(f"{who} is a function, not a value. Call it, with `()`.")
    advice = ""
    if isinstance(answer, str):
        advice = " Leave out the quotation marks, and any units or per cent sign."
    elif isinstance(answer, set):
        advice = " Braces make a set. Remove them, or use square brackets for a list."
    elif isinstance(answer, dict | tuple):
        advice = " If this is a function's result with several parts, choose one part."
    elif isinstance(answer, complex):
        advice = " That is not a real number."
    return Unreadable(f"{who} should be made of numbers, not {answer!r:.60}.{advice}")


def read(answer: Any, want: Array, who: str) -> Array:
    """The answer as an array of the key's shape. Integers stay exact."""
    if isinstance(answer, Estimate):
        answer = answer.mean
    elif isinstance(answer, Iterator):
        answer = list(itertools.islice(answer, 10_000))
    elif want.size == 1 and (parts := getattr(answer, "_fields", ()))[1:]:
        raise Unreadable(
            f"{who} should be one number, but it is a result with several parts. "
            f"Choose one: write `.{'` or `.'.join(parts)}` after the call."
        )
    try:
        got = np.array(answer, dtype=object)
        numbers = [
            int(x) if isinstance(x, int | np.integer) else float(x) for x in got.flat
        ]
        np.array(numbers, dtype=float)
    except OverflowError:
        raise Unreadable(f"{who} is too large to compute with.") from None
    except (TypeError, ValueError):
        raise _not_numbers(answer, who) from None
    if got.size == want.size and (got.shape == want.shape or want.ndim < 2):
        return np.array(numbers, dtype=object).reshape(want.shape)
    if want.ndim > 1:
        raise Unreadable(
            f"{who} should have shape {want.shape}, not {got.shape}. Give a list of "
            "rows, each in its own square brackets."
        )
    advice = ""
    if (
        want.size == 1
        and isinstance(answer, tuple)
        and set(map(type, numbers)) == {int}
    ):
        advice = (
            " A comma makes a tuple: write 0.5 and 10000, not 0,5 and 10,000. If a "
            "function returned these values, choose one by its index."
        )
    elif got.size == 2 * want.size or (want.size == 1 and isinstance(answer, tuple)):
        advice = f" {PAIR}"
    wanted = "one number" if want.size == 1 else f"{want.size} numbers"
    raise Unreadable(
        f"{who} should be {wanted}, but has {got.size:,} (shape {got.shape}).{advice}"
    )


def close(mine: Any, correct: Any, tolerance: float) -> bool:
    if mine == correct or not tolerance:
        return mine == correct
    return math.isclose(mine, correct, rel_tol=tolerance, abs_tol=1e-9 * (correct == 0))


def _repairs(got: Any, want: Any) -> Iterator[tuple[Any, str]]:
    """Repairs of an answer, each with what to say if it is the one that works."""
    yield -got, "has the wrong sign."
    if np.all(np.abs(want) < 2):
        yield got / 100, _PERCENTAGE
    yield 1 / got, "is the reciprocal of the answer."
    yield 1 - got, "is 1 minus the answer."
    yield got * 2, "is too small by a factor of 2."
    yield got / 2, "is too large by a factor of 2."
    yield np.sqrt(got), "is the square of the answer."
    yield got**2, "is the square root of the answer."
    yield got + 1, "is too small by exactly 1."
    yield got - 1, "is too large by exactly 1."
    for power in (1, 2, 3, 6, 9):
        yield got * 10**power, f"is {10**power:,} times too small."
        yield got / 10**power, f"is {10**power:,} times too large."


def near_miss(got: Any, want: Any, tolerance: float) -> str:
    """How the values are related to the correct ones, if the relation is simple."""
    with np.errstate(all="ignore"):
        for repaired, words in _repairs(got, want):
            # A repair that hardly moves the answer, as 1 does a million, says nothing.
            moved = not np.allclose(repaired, got, rtol=10 * tolerance, atol=0)
            if moved and np.allclose(repaired, want, rtol=tolerance, atol=1e-12):
                return words
    return ""


def _fault(mine: Any, correct: Any, tolerance: float) -> str:
    if mine != mine:
        return "is NaN, 'not a number', such as the log or root of a negative number."
    if abs(mine) > 1e300:
        return "is infinite, or too large to compute with."
    if words := near_miss(np.float64(mine), float(correct), tolerance):
        return words
    shown = mine if isinstance(mine, int) else f"{mine:.6g}"
    if 0 < correct < 1 and mine > 1 and mine == round(100 * correct):
        return _PERCENTAGE
    if not tolerance and correct % 1 == 0 and mine % 1:
        return f"is {mine:.12g}, but should be an integer."
    side = "small" if mine < correct else "large"
    if tolerance and any(mine == float(f"{correct:.{k}g}") for k in (2, 3, 4)):
        return f"is {shown}, which is close, but {ROUNDED}"
    if tolerance and math.isclose(mine, correct, rel_tol=0.02):
        return f"is {shown}, which is close, but too {side}."
    return f"is {shown}, which is too {side}."


def faults(got: Array, want: Array, tolerance: float, who: str) -> list[str]:
    """A sentence for each of the first few entries that are wrong."""
    found = []
    for place in np.ndindex(want.shape):
        if not close(got[place], want[place], tolerance):
            entry = who
            if want.size > 1:
                index = "".join(f"[{k}]" for k in place)
                named = who.startswith("`") and who.endswith("`")
                entry = f"{who[:-1]}{index}`" if named else f"{who}, at {index},"
            found.append(f"{entry} {_fault(got[place], want[place], tolerance)}")
    return found[:4]


def wanted(key: Any) -> Array:
    """A key as an array."""
    return read(key, np.array(key, dtype=object), "The key")
