"""Time each sampler beside its peer, and print the results as Markdown.

``python -m tools bench [NAME ...]``. A name is a part of the report (ratios, set-up,
profile, calls, scaling, import) or a sampler (normal, Alias, ...). The default is all.
"""

import math
import os
import platform
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from mcsim._tooling import BLOCK
from tools import ROOT, ToolError
from tools.environment import ONE_THREAD
from tools.measure import bench_jobs as jobs

DRAWS = 2_000_000
MEMORY_DRAWS = 10**7
SCALING_DRAWS = (10**6, 10**7, 10**8)
SCALED = ("normal", "exponential", "Alias", "NumericalInversion", "RatioOfUniforms")
ROUNDS = 9
SMALL_CALLS = 200

# The clock of processor time ticks only 64 times a second on Windows.
clock = time.perf_counter if sys.platform == "win32" else time.process_time

Rows = Iterator[Sequence[str]]


def best_times(calls: Sequence[Callable[[], Any]], rounds: int) -> list[float]:
    """The shortest time of each call, in seconds. The calls alternate in each round."""
    best = [float("inf")] * len(calls)
    for _ in range(rounds):
        for i, call in enumerate(calls):
            start = clock()
            call()
            best[i] = min(best[i], clock() - start)
    return best


def peak_over_output(call: Callable[[], Any]) -> float:
    """A call's peak memory, divided by the size of its result."""
    tracemalloc.start()
    try:
        output = call().nbytes
        return tracemalloc.get_traced_memory()[1] / output
    finally:
        tracemalloc.stop()


def verdict(ours: float, peer: float, goal: float | None) -> list[str]:
    """The table's cells for the ratio of two times, and whether it meets its goal."""
    ratio = peer / ours
    outcome = f"{goal:g}, {'met' if ratio >= goal else 'missed'}" if goal else ""
    return [f"**{ratio:.2f}**", outcome]


def _ratios(names: Sequence[str], rng: np.random.Generator) -> Rows:
    yield "sampler", "peer", "ours, ns per draw", "peer, ns", "peer / ours", "goal"
    for peer in jobs.peers(rng):
        if (name := peer.sampler) in names:
            n = DRAWS // peer.divisor
            draws = jobs.sampler(name, rng, peer.variant), peer.draw
            times = best_times([partial(draw, n) for draw in draws], ROUNDS)
            target = peer.variant or jobs.TARGETS.get(name)
            label = ", ".join(filter(None, [f"`{name}`", target]))
            cells = [f"{1e9 * seconds / n:,.1f}" for seconds in times]
            yield label, peer.name, *cells, *verdict(times[0], times[1], peer.goal)


def _set_up(names: Sequence[str], rng: np.random.Generator) -> Rows:
    yield "set-up and one draw", "peer", "ours, ms", "peer, ms", "peer / ours", "goal"
    for job in jobs.SET_UPS:
        if job.name in names:
            calls = [partial(job.ours, rng), partial(job.theirs, rng)]
            ours, peer = best_times(calls, ROUNDS)
            times = f"{1e3 * ours:,.2f}", f"{1e3 * peer:,.2f}"
            label = f"`{job.name}`, {job.job}"
            yield label, job.peer, *times, *verdict(ours, peer, job.goal)


def _profile(names: Sequence[str], rng: np.random.Generator) -> Rows:
    yield "`RatioOfUniforms`, step by step", "ns per draw"
    if "RatioOfUniforms" in names:
        steps = jobs.ratio_profile(rng, BLOCK)
        blocks = math.ceil(DRAWS / jobs.RATIO_ACCEPTANCE / BLOCK)
        calls = [partial(_repeat, step, blocks) for step in steps.values()]
        whole = partial(jobs.sampler("RatioOfUniforms", rng), DRAWS)
        *times, total = best_times([*calls, whole], ROUNDS)
        rest = "the rest: checks of density and box, and writing the output"
        for step, seconds in zip(
            [*steps, rest], [*times, total - sum(times)], strict=True
        ):
            yield step, f"{1e9 * seconds / DRAWS:.1f}"


def _repeat(call: Callable[[], Any], times: int) -> None:
    for _ in range(times):
        call()


def _calls(names: Sequence[str], rng: np.random.Generator) -> Rows:
    memory = f"peak memory / output size, {MEMORY_DRAWS:,} numbers (goal 1.2)"
    yield "sampler", "10 draws, µs (goal 1,000)", memory

    draws = [jobs.sampler(name, rng) for name in names]
    calls = [partial(_repeat, partial(draw, 10), SMALL_CALLS) for draw in draws]
    times = best_times(calls, ROUNDS)
    for name, draw, seconds in zip(names, draws, times, strict=True):
        peak = peak_over_output(partial(draw, MEMORY_DRAWS // draw(1).size))
        yield f"`{name}`", f"{1e6 * seconds / SMALL_CALLS:.0f}", f"{peak:.2f}"


def _scaling(names: Sequence[str], rng: np.random.Generator) -> Rows:
    yield "ns per draw", *(f"{n:,} draws" for n in SCALING_DRAWS)
    for name in SCALED:
        if name in names:
            draw = jobs.sampler(name, rng)
            times = best_times([partial(draw, n) for n in SCALING_DRAWS], ROUNDS // 3)
            pairs = zip(times, SCALING_DRAWS, strict=True)
            yield f"`{name}`", *(f"{1e9 * seconds / n:.1f}" for seconds, n in pairs)


def _import(names: Sequence[str], rng: np.random.Generator) -> Rows:
    def run(code: str) -> list[str]:
        command = [sys.executable, "-c", f"import sys, time\n{code}"]
        return subprocess.check_output(command, cwd=ROOT, text=True).split()

    load = f"from mcsim import {', '.join(jobs.SAMPLERS)}"
    loaded = run(f"{load}; print(*sys.modules)")
    scipy_modules = ["scipy", *(f"scipy.{name}" for name in scipy.__all__)]
    needed = ["numpy", "numpy.random", *(m for m in scipy_modules if m in loaded)]
    now = f"time.{clock.__name__}()"
    code = f"a = {now}; import {', '.join(needed)}; b = {now}; {load}; "
    runs = [run(code + f"print(b - a, {now} - b)") for _ in range(ROUNDS // 3)]
    before, added = np.array(runs, dtype=float).min(axis=0)
    yield "import", "seconds"
    yield ", ".join(f"`{module}`" for module in needed), f"{before:.3f}"
    yield "`mcsim`, after those (goal 0.1)", f"{added:.3f}"


PARTS = {
    "ratios": _ratios,
    "set-up": _set_up,
    "profile": _profile,
    "calls": _calls,
    "scaling": _scaling,
    "import": _import,
}


def _machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if "model name" in line]
    kernel = os.environ.get("OPENBLAS_CORETYPE")
    return (
        f"{models[0] if models else platform.processor()} ({platform.machine()}, "
        f"{os.cpu_count()} logical cores), {platform.system()}, "
        f"Python {platform.python_version()}, NumPy {np.__version__}, "
        f"SciPy {scipy.__version__}."
        + (f" OPENBLAS_CORETYPE={kernel} may slow matrix products." if kernel else "")
    )


def _print_table(rows: Rows) -> None:
    """Print rows as they are measured. A table with only a heading is left out."""
    heading = next(rows)
    for i, row in enumerate(rows):
        if i == 0:
            print(f"\n| {' | '.join(heading)} |\n{'|---' * len(heading)}|")
        print(f"| {' | '.join(row)} |", flush=True)


def report(arguments: list[str]) -> None:
    """Measure and print the parts and samplers that are named."""
    if unknown := [a for a in arguments if a not in [*PARTS, *jobs.SAMPLERS]]:
        raise ToolError(
            f"There is no benchmark {unknown[0]!r}. Choose among the parts "
            f"{', '.join(PARTS)} and the samplers {', '.join(jobs.SAMPLERS)}."
        )
    names = [name for name in jobs.SAMPLERS if name in arguments]
    parts = [part for part in PARTS if part in arguments]
    parts = parts or [part for part in PARTS if not (names and part == "import")]
    print(_machine())
    rng = np.random.default_rng(0)
    for part in parts:
        _print_table(PARTS[part](names or jobs.SAMPLERS, rng))


def main(arguments: list[str]) -> int | None:
    """Run the benchmark, in a new process if BLAS is not limited to one thread."""
    if ONE_THREAD.items() <= os.environ.items():
        report(arguments)
        return None
    command = [sys.executable, "-m", "tools", "bench", *arguments]
    return subprocess.call(command, cwd=ROOT, env=os.environ | ONE_THREAD)
