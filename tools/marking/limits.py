"""Run a notebook, so that a cell that exceeds the limits affects no other cell.

The cells run in a child process, which reports each step before it takes it. If the
child hangs, runs out of memory or dies, a new one starts again without that step.
"""

import contextlib
import multiprocessing
import os
import sys
import tempfile
import time
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from typing import NamedTuple

import psutil

from tools.marking.runner import BLANK, PASSED, WRONG, Runner, Step, Verdict, order

_CHECK_SECONDS = 90  # A fallback, in case a check's own time limits fail.
_IS_LINUX = sys.platform == "linux"
_START_SECONDS = 300
_WALL_CLOCK_FACTOR = 4  # The limit on elapsed time, over that on processor time.
_MAX_FILE_BYTES = 200 * 2**20
_RANK = [BLANK, WRONG, PASSED]
_Action = tuple[int, str]  # A step, and the label of a check or "" for the cell itself.


class Limits(NamedTuple):
    """Processor seconds for each cell, and bytes of memory for all the variables."""

    seconds: float = 15
    memory: int = 2 * 2**30


@dataclass
class _Record:
    """The results so far, kept when a child process is restarted."""

    verdicts: dict[str, Verdict] = field(default_factory=dict)
    skipped: set[_Action] = field(default_factory=set)

    def add(self, label: str, verdict: Verdict) -> None:
        """Of several attempts the best counts, and of equally good ones the last."""
        best = self.verdicts.setdefault(label, verdict)
        new, old = ((_RANK.index(v.status), v.credit) for v in (verdict, best))
        if new >= old:
            self.verdicts[label] = verdict

    def should_run(self, action: _Action) -> bool:
        known = self.verdicts.get(action[1])
        return action not in self.skipped and not (known and known.status == PASSED)


def _memory(process: psutil.Process) -> int:
    """The bytes in use. Only Linux limits the virtual size, which macOS inflates."""
    info = process.memory_info()
    return info.vms if _IS_LINUX else info.rss


def _set_limits(folder: str, limits: Limits) -> None:
    os.chdir(folder)
    devnull = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1, 2):
        os.dup2(devnull, stream)
    if sys.platform == "linux":  # Elsewhere only the parent enforces the limits.
        import resource

        most = _memory(psutil.Process()) + limits.memory
        resource.setrlimit(resource.RLIMIT_AS, (most, most))
        resource.setrlimit(resource.RLIMIT_FSIZE, (_MAX_FILE_BYTES,) * 2)


def _child(
    steps: list[Step], record: _Record, folder: str, limits: Limits, parent: Connection
) -> None:
    _set_limits(folder, limits)
    # A check in the older format may be given its key by an earlier line.
    runner = Runner(hide_key=not any(k.call for step in steps for k in step.checks))
    process, name_errors = psutil.Process(), set[int]()
    initial = _memory(process)
    parent.send(("ready", None))
    for index in order(steps, name_errors):
        source, checks = steps[index]
        if not record.should_run((index, "")):
            continue
        parent.send(("begin", (index, "")))
        try:
            messages = error = runner.run(index, source)
        except MemoryError:
            parent.send(("memory", None))
            return
        for key in (key for key in checks if record.should_run((index, key.label))):
            parent.send(("begin", (index, key.label)))
            verdict = runner.judge(key, source, error)
            record.add(key.label, verdict)
            parent.send(("verdict", (key.label, verdict)))
            messages += "".join(verdict.hints)
        name_errors.discard(index)
        if "NameError" in messages:
            name_errors.add(index)
        if _memory(process) - initial > limits.memory / 2:
            parent.send(("begin", (index, "")))  # It would starve the later cells.
            parent.send(("memory", None))
            return
    parent.send(("done", None))


def _watch(
    process: psutil.Process, child: Connection, record: _Record, limits: Limits
) -> tuple[_Action, str] | None:
    """Collect a child's verdicts. If it fails, return the action and the cause."""
    gigabytes = limits.memory / 2**30
    too_large = f"needed more memory than the limit of {gigabytes:g} GB allows"
    action = (-1, "")
    try:
        # A spawned child first imports the libraries, which no limit is meant for.
        if not child.poll(_START_SECONDS):
            return action, "did not start"
        child.recv()
        most = process.memory_info().rss + limits.memory
        began, used = time.monotonic(), sum(process.cpu_times()[:2])
        while True:
            seconds = max(limits.seconds, _CHECK_SECONDS if action[1] else 0)
            if child.poll(0.05):
                kind, content = child.recv()
                if kind == "done":
                    return None
                if kind == "memory":
                    return action, too_large
                if kind == "verdict":
                    record.add(*content)
                else:
                    action, began = content, time.monotonic()
                    used = sum(process.cpu_times()[:2])
            elif process.memory_info().rss > most:
                return action, too_large
            elif sum(process.cpu_times()[:2]) - used > seconds or (
                time.monotonic() - began > max(_WALL_CLOCK_FACTOR * seconds, 30)
            ):
                return action, f"was stopped at the limit of {seconds:g} seconds"
    except (EOFError, OSError, psutil.Error):
        return action, "made Python crash"


def _kill(process: psutil.Process) -> None:
    """Kill a child, and whatever it has started."""
    with contextlib.suppress(psutil.Error):
        for each in [process, *process.children(recursive=True)]:
            with contextlib.suppress(psutil.Error):
                each.kill()


def verdicts(steps: list[Step], limits: Limits) -> dict[str, Verdict]:
    """The verdict on each check that the steps hold, by its label."""
    context = multiprocessing.get_context("fork" if _IS_LINUX else "spawn")
    record = _Record()
    while True:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            ours, theirs = context.Pipe(duplex=False)
            child = context.Process(  # type: ignore[attr-defined]
                target=_child, args=(steps, record, folder, limits, theirs)
            )
            child.start()
            theirs.close()
            process = psutil.Process(child.pid)
            try:
                failure = _watch(process, ours, record, limits)
            finally:
                _kill(process)
                child.join()
                ours.close()
        if failure is None:
            return record.verdicts
        (index, label), cause = failure
        if index < 0:
            raise RuntimeError(f"The process for a notebook {cause}, before any cell.")
        record.skipped.add((index, label))
        source, checks = steps[index]
        for key in (key for key in checks if label in ("", key.label)):
            record.add(key.label, Verdict(WRONG, (f"This code {cause}.",), source))
