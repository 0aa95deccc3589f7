"""Call a student's function, and say plainly what happened if it gives no sample."""

import contextlib
import inspect
import io
import re
import time
import traceback
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from mcsim._core.types import Array
from mcsim.checking import _deadline, _error_hints

DRAWS, PILOT = 200_000, 101
_BATCH, _SLOW_BATCH = 20_000, 1_000
_PILOT_SECONDS, _SECONDS = 5.0, 20.0


class Unattempted(Exception):
    """The function is still the exercise's placeholder."""


class Stopped(Exception):
    """There is nothing to test. The arguments are the hints that say why."""


class Sample(NamedTuple):
    """What a sampler gave, the size of its batches, and any misuse of ``rng``."""

    draws: Array
    batch: int
    misuse: str


def _last_line(error: BaseException, function: Any) -> str:
    """The last line of the student's own file or cell that ran before an error."""
    own = getattr(getattr(function, "__code__", None), "co_filename", None)
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == own]
    if not frames:
        return ""
    line = frames[-1].line
    return f" (line {frames[-1].lineno}{f': `{line}`' if line else ''})"


def _is_placeholder(function: Any) -> bool:
    """Whether a function that raised NotImplementedError does nothing else."""
    code = getattr(function, "__code__", None)
    if code is None or "NotImplementedError" not in code.co_names:
        return True
    arguments = code.co_argcount + code.co_kwonlyargcount
    return len(code.co_names) == 1 and code.co_nlocals == arguments


def guarded(
    function: Any, call: Callable[[], Any], given: str, source: str, limit: float = 0
) -> Any:
    """The result of ``call()``, which calls ``function`` with what ``given`` says."""
    limit = limit or _PILOT_SECONDS
    try:
        with np.errstate(all="ignore"):
            result = _deadline.within(limit, call)
    except NotImplementedError as error:
        if _is_placeholder(function):
            raise Unattempted from None
        raise Stopped(
            "The placeholder is still there, and stops your function"
            f"{_last_line(error, function)}. Delete the line `raise "
            "NotImplementedError`, and end with `return` and your result."
        ) from None
    except Stopped:
        raise
    except _deadline.OutOfTime:
        cause = _error_hints.not_redrawn(_error_hints.source_of(function) or source)
        raise Stopped(
            *filter(None, [cause]),
            f"Your function, called with {given}, was stopped after {limit:g} seconds. "
            "Either it does far too much work, or a loop never ends: check that the "
            "loop's condition can become false.",
        ) from None
    except (Exception, SystemExit) as error:
        fix = _error_hints.explain(error, _error_hints.source_of(function) or source)
        raised = (
            f"Your function, called with {given}, raised {type(error).__name__}: "
            f"{str(error).strip():.400}{_last_line(error, function)}"
        )
        raise Stopped(*filter(None, [fix, raised])) from None
    if result is Ellipsis:
        raise Unattempted
    if result is None:
        branches = re.search(
            r"(?s)\bif\b.*\breturn\b", _error_hints.source_of(function)
        )
        raise Stopped(
            f"Your function returned None when called with {given}. It must reach a "
            "`return` with your result, in every branch of each `if`."
            if branches
            else "Your function returned None. End it with `return` and your result: "
            "printing or computing a value does not return it."
        )
    return result


def _wrong_count(x: Array, wanted: tuple[int, ...], source: str) -> Stopped:
    size, got = wanted[0], f"an array of shape {x.shape}"
    if x.size == 1:
        got = "one number"
        advice = _error_hints.misplaced_size(source) or (
            "`rng.random(size)` gives `size` uniforms at once, but `rng.random()` "
            "gives one. A sum, mean or maximum of each row needs `axis=1`. With a "
            "loop, collect the draws in a list, and `return` it after the loop."
        )
    elif x.shape[::-1] == wanted:
        advice = "Each draw should be a row: use `np.column_stack`, or `.T`."
    elif x.ndim != len(wanted) or x.shape[1:] != wanted[1:]:
        each = f"a row of {wanted[1]} numbers" if wanted[1:] else "one number"
        advice = f"Each draw should be {each}, so the shape should be {wanted}."
        advice += f" {_error_hints.AXIS}" * ("axis" in source or "cumsum" in source)
    else:
        got = f"{len(x):,}"
        written = re.search(rf"\b{len(x)}\b", source.replace("_", ""))
        if len(x) < 13 or (written and len(x) < size and "axis" in source):
            advice = f"There must be `size` of them. {_error_hints.AXIS}"
        elif written:
            advice = f"The check uses several sizes. Write `size`, not {len(x)}."
        elif len(x) > size:
            advice = "Return exactly `size` of them: `x[:size]` is the first `size`."
        else:
            advice = "Continue until there are `size` of them."
    return Stopped(
        f"The number of draws is wrong: `size` was {size:,}, but your function "
        f"returned {got}. " + advice
    )


def call(
    draw: Any, size: int, rng: Generator, width: int | None, source: str = ""
) -> Array:
    """One batch, checked for its type and shape."""
    try:
        signature = inspect.signature(draw)
    except (TypeError, ValueError):
        signature = inspect.signature(lambda size, rng: None)
    parameter = signature.parameters.get("rng")
    by_name = parameter is not None and parameter.kind == parameter.KEYWORD_ONLY
    arguments, keywords = ((size,), {"rng": rng}) if by_name else ((size, rng), {})
    try:
        signature.bind(*arguments, **keywords)
        in_order = list(signature.parameters)[:2] != ["rng", "size"]
    except TypeError:
        in_order = False
    if not in_order:
        raise Stopped("Your function must take the two arguments `(size, rng)`.")

    def run() -> Any:
        result = draw(*arguments, **keywords)
        lazy = inspect.isgenerator(result) or isinstance(result, map)
        return list(result) if lazy else result

    code = _error_hints.source_of(draw) or source
    patience = 2 * _PILOT_SECONDS if _error_hints.not_redrawn(code) else 3 * _SECONDS
    limit = _PILOT_SECONDS if size <= 2 * PILOT else patience
    with contextlib.redirect_stdout(io.StringIO()):  # It is called many times.
        result = guarded(draw, run, f"size={size}", source, limit)
    if (
        isinstance(result, tuple)
        and len(result) not in (size, width)
        and width is not None
    ):
        raise Stopped(
            f"Your function returns a tuple of {len(result)} values. Return only the "
            "`size` draws, in one array."
        )
    if np.ma.is_masked(result):
        raise Stopped("Some of the draws are masked. Return `size` plain numbers.")
    try:
        x = np.array(result)
        x = x.astype(float, casting="same_kind" if x.dtype != object else "unsafe")
    except (TypeError, ValueError) as error:
        fix = _error_hints.explain(error) if isinstance(error, ValueError) else ""
        if hasattr(result, "sample"):
            fix = "That is a sampler. Its draws are `sampler.sample(size, rng=rng)`."
        elif "Cannot convert expression" in str(error):
            fix = "It contains SymPy symbols. In a sampler, give each name a number."
        raise Stopped(
            "Your function must return an array or list of real numbers, not "
            f"{result!r:.60}. {fix}".strip()
        ) from None
    if width == 0 and x.shape == (size, 1):
        x = x.ravel()
    wanted = (size,) if width == 0 else (size, width) if width else (size, *x.shape[1:])
    if x.shape != wanted:
        raise _wrong_count(x, wanted, code)
    return x


def collect(
    draw: Any, width: int | None, rng: Generator, draws: int = DRAWS, source: str = ""
) -> Sample:
    """A large sample from ``draw``."""
    if draw is Ellipsis or draw is None:
        raise Unattempted
    if not callable(draw):
        raise TypeError(
            "check_sampler takes the function draw(size, rng) itself, without calling "
            "it. To test a sample that you already have, use diagnose."
        )

    def timed(size: int, seed: int) -> tuple[Array, float]:
        began = time.perf_counter()
        x = call(draw, size, np.random.default_rng(seed), width, source)
        return x, time.perf_counter() - began

    one, other = rng.integers(2**63, size=2, dtype=np.int64).tolist()
    first, again, misuse = timed(PILOT, one)[0], timed(PILOT, one)[0], ""
    different, seconds = timed(PILOT, other)  # A cache, as SymPy's, speeds up a repeat.
    if not np.array_equal(first, again, equal_nan=True):
        misuse = (
            "Your function ignores `rng`: the same seed gave different draws. Take all "
            "randomness from `rng`, as in `rng.random(size)` or `random_state=rng`, "
            "and none from `np.random`, `random` or a generator of your own."
        )
    elif np.array_equal(first, different) and len(np.unique(first, axis=0)) > 5:
        misuse = (
            "Your function ignores `rng`: different seeds gave the same draws. Use the "
            "`rng` that it is given, and set no seed inside it."
        )
        draws = min(draws, _BATCH)  # A second batch would repeat the first.

    batch = _BATCH
    if seconds * _BATCH / PILOT > _SECONDS:  # Slow, unless the time goes on set-up.
        each = (timed(_SLOW_BATCH, other + 1)[1] - seconds) / (_SLOW_BATCH - PILOT)
        batch = _SLOW_BATCH if each * _BATCH > _SECONDS else _BATCH
    batch, deadline = min(batch, draws), time.perf_counter() + _SECONDS
    batches = [call(draw, batch, rng, width, source)]
    while len(batches) * batch < draws and time.perf_counter() < deadline:
        batches.append(call(draw, batch, rng, width, source))
    return Sample(np.concatenate(batches), batch, misuse)
