"""Execute notebooks: one at a time, or many in parallel behind a cache."""

import asyncio
import compileall
import copy
import functools
import hashlib
import os
import re
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from importlib.metadata import version
from pathlib import Path
from py_compile import PycInvalidationMode
from typing import TypeVar

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from tools import BUILD, ROOT, ToolError, notebooks
from tools.environment import ONE_THREAD
from tools.notebooks import forkserver

_CELL_SECONDS = 300
_CACHE = BUILD / "executed"
_Result = TypeVar("_Result")
# What a notebook's outputs depend on, besides its code and mcsim.
_LIBRARIES = "numpy scipy sympy mpmath matplotlib matplotlib-inline pillow ipython"
_forking = False  # Only in a worker that has enough notebooks to run.
_running: dict[Path, Future[None]] = {}

# What a kernel needs so that its outputs do not depend on the user's own settings.
KERNEL_ENVIRONMENT = ONE_THREAD | {
    "IPYTHONDIR": str(BUILD / "ipython"),
    "MATPLOTLIBRC": os.devnull,
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    "PYDEVD_DISABLE_FILE_VALIDATION": "1",
}


def prepare_kernels() -> None:
    """Create the caches that kernels would race to create, or print a message about."""
    import matplotlib.font_manager  # noqa: F401  (its first import builds a cache)

    (BUILD / "ipython" / "profile_default").mkdir(parents=True, exist_ok=True)


def compile_package() -> None:
    """Compile mcsim once if bytecode is turned off, or else each kernel would."""
    if sys.dont_write_bytecode:
        by_content = PycInvalidationMode.CHECKED_HASH
        compileall.compile_dir(ROOT / "mcsim", quiet=2, invalidation_mode=by_content)


def execute(notebook: NotebookNode, path: Path) -> NotebookNode:
    """A copy of the notebook with fresh outputs, run in the folder of ``path``."""
    prepare_kernels()
    fresh = copy.deepcopy(notebook)
    for cell in notebooks.code_cells(fresh):
        cell.outputs, cell.execution_count = [], None
    # With no folders to search, the only kernel is this interpreter's own.
    specs = KernelSpecManager(kernel_dirs=[])
    manager = AsyncKernelManager(kernel_name="python3", kernel_spec_manager=specs)
    if _forking:
        forkserver.install(manager)
    started: list[NotebookNode] = []
    client = NotebookClient(
        fresh,
        km=manager,
        on_cell_execute=lambda cell, cell_index: started.append(cell),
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
        number = [*map(id, cells)].index(id(started[-1])) + 1 if started else 1
        cause = f"it ran for over {_CELL_SECONDS} seconds, or its kernel died"
        if isinstance(error, CellExecutionError):
            cause = re.sub(r"\x1b\[[\d;]*m", "", f"{error.ename}: {error.evalue}")
        raise ToolError(
            f"{path}: code cell {number} failed with {cause}\n\n"
            f"{cells[number - 1].source}"
        ) from None
    fresh.metadata = copy.deepcopy(notebook.metadata)
    return fresh


def _start_worker(forking: bool) -> None:
    global _forking
    _forking = forking
    if forking:
        forkserver.reset()
    os.environ.update(KERNEL_ENVIRONMENT)
    if sys.platform == "win32":  # ZeroMQ needs this kind of event loop.
        asyncio.set_event_loop_policy(asyncio.WindowsSelectorEventLoopPolicy())


def _submit(
    job: Callable[[Path], _Result], paths: Sequence[Path]
) -> list[Future[_Result]]:
    """Start ``job(path)`` for each path, in their order and on all cores."""
    prepare_kernels()
    compile_package()
    cores = getattr(os, "sched_getaffinity", lambda _: range(os.cpu_count() or 1))(0)
    # A kernel is often waiting for a message, and one more fills those gaps.
    workers = min(len(cores) + 1, len(paths), 8)
    forking = forkserver.AVAILABLE and len(paths) > workers
    pool = ProcessPoolExecutor(workers, None, _start_worker, (forking,))
    futures = [pool.submit(job, path) for path in paths]
    pool.shutdown(wait=False)
    return futures


def _results(futures: Sequence[Future[_Result]]) -> list[_Result]:
    errors = [f.exception() for f in futures if isinstance(f.exception(), ToolError)]
    if errors:
        raise ToolError("\n\n".join(map(str, errors)))
    return [future.result() for future in futures]


def in_parallel(job: Callable[[Path], _Result], paths: Sequence[Path]) -> list[_Result]:
    """``job(path)`` for each path, on all cores. Every failure is reported."""
    if len(paths) < 2:
        return [job(path) for path in paths]
    return _results(_submit(job, paths))


def versions_digest() -> bytes:
    """A digest of the package and of the libraries' versions."""
    digest = hashlib.sha256(" ".join(map(version, _LIBRARIES.split())).encode())
    for source in sorted(ROOT.glob("mcsim/**/*.py")):
        digest.update(source.read_bytes())
    return digest.digest()


def _cache_entry(path: Path, notebook: NotebookNode, versions: bytes) -> Path:
    """The cache file for the outputs of a notebook's current code."""
    digest = hashlib.sha256(versions)
    for cell in notebooks.code_cells(notebook):
        tags = sorted(notebooks.tags(cell) & {"skip-execution", "raises-exception"})
        digest.update("".join([cell.source, *tags, "\0"]).encode())
    return _CACHE / path.parent.name / path.stem / f"{digest.hexdigest()[:20]}.ipynb"


def _execute_into_cache(versions: bytes, path: Path) -> None:
    print(f"executing {path.parent.name}/{path.name}", flush=True)
    notebook = notebooks.read(path)
    entry, fresh = _cache_entry(path, notebook, versions), execute(notebook, path)
    for stale in entry.parent.glob("*.ipynb"):
        stale.unlink()
    notebooks.write(fresh, entry)


def executed(paths: Sequence[Path], later: Sequence[Path] = ()) -> list[NotebookNode]:
    """The project's notebooks with fresh outputs. Only changed code runs again.

    Those in ``later`` run in the background, until a later call asks for them.
    """
    versions, found = (
        versions_digest(),
        {p: notebooks.read(p) for p in (*paths, *later)},
    )
    entries = {path: _cache_entry(path, found[path], versions) for path in found}
    missing = [p for p in found if not (p in _running or entries[p].exists())]
    job = functools.partial(_execute_into_cache, versions)
    if len(missing) > 1:
        _running.update(zip(missing, _submit(job, missing), strict=True))
    elif missing:
        job(*missing)
    try:
        _results([_running.pop(path) for path in paths if path in _running])
    except BaseException:
        while _running:
            _running.popitem()[1].cancel()
        raise
    for path in paths:
        if not entries[path].exists():
            raise ToolError(f"{path} was edited during the build. Build again.")
        cached = notebooks.read(entries[path])
        pairs = zip(*map(notebooks.code_cells, (found[path], cached)), strict=True)
        for cell, done in pairs:
            cell.outputs, cell.execution_count = done.outputs, done.execution_count
    return [found[path] for path in paths]
