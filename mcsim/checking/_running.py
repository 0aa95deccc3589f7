"""Call a student's sampler, and say plainly what happened if it gives no sample."""

import ctypes
import inspect
import threading
import time
import traceback
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from mcsim._types import Array

_DRAWS, _PILOT = 200_000, 101
_PILOT_SECONDS, _SECONDS = 5.0, 20.0


class Unattempted(Exception):
    """The function is still the exercise's placeholder."""


class Stopped(Exception):
    """There is no sample to test; the message says why."""


class _OutOfTime(BaseException):
    """Raised inside the student's function. ``except Exception`` cannot swallow it."""


def _within(seconds: float, call: Callable[[], Any]) -> Any:
    """Run ``call`` in this thread, while another stands ready to interrupt it."""
    thread, finished = ctypes.c_ulong(threading.get_ident()), threading.Event()
    interrupt, lock = ctypes.pythonapi.PyThreadState_SetAsyncExc, threading.Lock()

    def watch() -> None:
        wait = seconds
        while not finished.wait(wait):
            with lock:
                if not finished.is_set():
                    interrupt(thread, ctypes.py_object(_OutOfTime))
            wait = 0.25

    threading.Thread(target=watch, daemon=True).start()
    try:
        return call()
    finally:
        with lock:
            finished.set()


def _blame(error: BaseException, draw: Callable[..., Any]) -> str:
    """The last line of the student's own file or cell that ran before an error."""
    own = getattr(getattr(draw, "__code__", None), "co_filename", None)
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == own]
    return f" (line {frames[-1].lineno}: {frames[-1].line or '…'})" if frames else ""


def _call(
    draw: Callable[..., Any], size: int, rng: Generator, width: int | None, limit: float
) -> Array:
    """One batch, checked for its type and shape."""
    try:
        parameter = inspect.signature(draw).parameters.get("rng")
    except (TypeError, ValueError):
        parameter = None
    by_name = parameter is not None and parameter.kind == parameter.KEYWORD_ONLY
    try:
        with np.errstate(all="ignore"):
            result = _within(
                limit, lambda: draw(size, rng=rng) if by_name else draw(size, rng)
            )
    except NotImplementedError:
        raise Unattempted from None
    except _OutOfTime:
        raise Stopped(
            f"Your function was stopped after {limit:g} seconds, still short of "
            f"{size:,} draws. Does its loop ever accept, and count what it keeps?"
        ) from None
    except Exception as error:
        raise Stopped(
            f"Your function, called with size={size} and a generator, raised "
            f"{type(error).__name__}: {error}{_blame(error, draw)}"
        ) from None

    if result is Ellipsis:
        raise Unattempted
    if result is None:
        raise Stopped("Your function returned None. Does it end with `return`?")
    try:
        x = np.array(list(result) if inspect.isgenerator(result) else result)
        x = x.astype(float, casting="same_kind" if x.dtype != object else "unsafe")
    except (TypeError, ValueError):
        raise Stopped(
            "Your function must return an array or list of real numbers, not "
            f"{result!r:.60}"
        ) from None
    if width == 0 and x.shape == (size, 1):
        x = x.ravel()
    wanted = (size,) if width == 0 else (size, width) if width else (size, *x.shape[1:])
    if x.shape != wanted:
        advice = "Use `size` for the number of draws, with one draw to a row."
        if 0 < x.ndim == len(wanted) and x.shape[1:] == wanted[1:] and len(x) < size:
            advice = "After rejecting or pairing, go on until there are `size` draws."
        raise Stopped(
            f"The count is wrong: asked for {size:,} draws, your function returned "
            f"shape {x.shape}. {advice}"
        )
    return x


def collect(draw: Any, width: int | None, rng: Generator) -> tuple[Array, int]:
    """A large sample from ``draw``, and the size of the batches that it came in."""
    if draw is Ellipsis or draw is None:
        raise Unattempted
    if not callable(draw):
        raise TypeError(
            "check_sampler takes the function draw(size, rng) itself, without calling "
            "it. To test a sample that you already have, use diagnose."
        )
    one, other = rng.integers(2**63, size=2)
    pilots, seconds = [], []
    for seed in (one, one, other):
        began, seeded = time.perf_counter(), np.random.default_rng(seed)
        pilots.append(_call(draw, _PILOT, seeded, width, _PILOT_SECONDS))
        seconds.append(time.perf_counter() - began)
    first, again, different = pilots
    ignored = "Your function ignores `rng`: {}. Take all randomness from `rng`, as in "
    ignored += "`rng.random(size)` or `random_state=rng`."
    if not np.array_equal(first, again, equal_nan=True):
        raise Stopped(ignored.format("the same seed gave different draws"))
    if np.array_equal(first, different) and len(np.unique(first, axis=0)) > 5:
        raise Stopped(ignored.format("different seeds gave the same draws"))

    batch = 20_000 if min(seconds) < 0.1 else 1_000
    batches: list[Array] = []
    deadline = time.perf_counter() + _SECONDS
    while len(batches) * batch < _DRAWS and time.perf_counter() < deadline:
        batches.append(_call(draw, batch, rng, width, 3 * _SECONDS))
    return np.concatenate(batches), batch
