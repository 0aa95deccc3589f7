"""Execute notebooks: one at a time, or many in parallel behind a cache."""

import asyncio
import copy
import hashlib
import os
import re
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from tools import BUILD, ROOT, ToolError, notebooks

_CELL_SECONDS = 300
_CACHE = BUILD / "executed"
_Result = TypeVar("_Result")

# What a kernel needs so that its outputs do not depend on the user's own settings.
KERNEL_ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "IPYTHONDIR": str(BUILD / "ipython"),
    "MATPLOTLIBRC": os.devnull,
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
}


def prepare_kernels() -> None:
    """Do once what would otherwise race, or leave a message in some notebook."""
    import matplotlib.font_manager  # noqa: F401  (its first import builds a cache)

    (BUILD / "ipython" / "profile_default").mkdir(parents=True, exist_ok=True)


def execute(notebook: NotebookNode, path: Path) -> NotebookNode:
    """A copy of the notebook with fresh outputs, run in the folder of ``path``."""
    prepare_kernels()
    fresh = copy.deepcopy(notebook)
    for cell in notebooks.code_cells(fresh):
        cell.outputs, cell.execution_count = [], None
    # With no folders to search, the only kernel is this interpreter's own.
    specs = KernelSpecManager(kernel_dirs=[])
    client = NotebookClient(
        fresh,
        km=AsyncKernelManager(kernel_name="python3", kernel_spec_manager=specs),
        timeout=_CELL_SECONDS,
        record_timing=False,
        coalesce_streams=True,
        shutdown_kernel="immediate",
        extra_arguments=["--HistoryManager.enabled=False", "--log-level=ERROR"],
    )
    try:
        environment = os.environ | KERNEL_ENVIRONMENT
        client.execute(cwd=str(path.parent), env=environment, cleanup_kc=True)
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
        cells = notebooks.code_cells(fresh)
        number = max(sum(c.execution_count is not None for c in cells), 1)
        cause = f"it ran for over {_CELL_SECONDS} seconds, or its kernel died"
        if isinstance(error, CellExecutionError):
            cause = re.sub(r"\x1b\[[\d;]*m", "", f"{error.ename}: {error.evalue}")
        raise ToolError(
            f"{path}: code cell {number} failed with {cause}\n\n"
            f"{cells[number - 1].source}"
        ) from None
    fresh.metadata = copy.deepcopy(notebook.metadata)
    return fresh


def _start_worker() -> None:
    if sys.platform == "win32":  # ZeroMQ needs this kind of event loop.
        asyncio.set_event_loop_policy(asyncio.WindowsSelectorEventLoopPolicy())


def in_parallel(job: Callable[[Path], _Result], paths: Sequence[Path]) -> list[_Result]:
    """``job(path)`` for each path, on all cores. Every failure is reported."""
    if len(paths) < 2:
        return [job(path) for path in paths]
    prepare_kernels()
    workers = min(os.cpu_count() or 1, 8)
    with ProcessPoolExecutor(workers, initializer=_start_worker) as pool:
        futures = [pool.submit(job, path) for path in paths]
    errors = [f.exception() for f in futures if isinstance(f.exception(), ToolError)]
    if errors:
        raise ToolError("\n\n".join(map(str, errors)))
    return [future.result() for future in futures]


def _cache_entry(path: Path) -> Path:
    """Where the outputs of this code, with this package and these pins, are kept."""
    digest = hashlib.sha256()
    for source in [ROOT / "constraints.txt", *sorted(ROOT.glob("mcsim/**/*.py"))]:
        digest.update(source.read_bytes())
    for cell in notebooks.code_cells(notebooks.read(path)):
        digest.update(cell.source.encode() + b"\0")
    return _CACHE / path.parent.name / path.stem / f"{digest.hexdigest()[:20]}.ipynb"


def _execute_into_cache(path: Path) -> None:
    print(f"executing {path.parent.name}/{path.name}", flush=True)
    entry, notebook = _cache_entry(path), notebooks.read(path)
    fresh = execute(notebook, path)
    for stale in entry.parent.glob("*.ipynb"):
        stale.unlink()
    notebooks.write(fresh, entry)


def executed(paths: Sequence[Path]) -> list[NotebookNode]:
    """The project's notebooks with fresh outputs. Only changed code runs again."""
    in_parallel(_execute_into_cache, [p for p in paths if not _cache_entry(p).exists()])
    results = []
    for path in paths:
        notebook, cached = notebooks.read(path), notebooks.read(_cache_entry(path))
        pairs = zip(*map(notebooks.code_cells, (notebook, cached)), strict=True)
        for cell, done in pairs:
            cell.outputs, cell.execution_count = done.outputs, done.execution_count
        results.append(notebook)
    return results
