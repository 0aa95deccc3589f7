"""``python -m tools TASK [ARGUMENTS]``: what every ``make`` target calls.

A task is a module of this package with a ``main(arguments)``. It runs inside
``.venv``, which is set up first when it is missing or out of date.
"""

import importlib
import os
import subprocess
import sys
from pathlib import Path

from tools import ROOT, ToolError, environment

# name: (options as make takes them, the same without make, what it does)
TASKS = {
    "book": ("SOLUTIONS=0", "--solutions=0", "build the site in _build/html"),
    "test": ("", "", "run ruff, mypy, pytest and nbval"),
    "test-site": ("", "", "check the built site and decks in Chromium"),
    "lab": ("", "", "open JupyterLab"),
    "refresh": ("NB=path", "path", "re-execute notebooks and store their outputs"),
    "exercises": ("", "", "derive exercises/ from solutions/"),
    "slides": ("DECK=path", "path", "build the decks, or one of your own"),
    "handouts": ("DECK=path", "path", "print the decks to PDF"),
    "figures": ("", "", "export every figure as PDF, SVG and PNG"),
    "pdf": ("SOLUTIONS=0", "--solutions=0", "typeset the book (needs TeX)"),
    "bench": ("", "", "time each sampler beside its peer"),
    "power": ("", "", "measure the false alarms and power of check_sampler"),
    "mutants": ("", "", "plant mistakes and report which the tests catch"),
    "test-install": ("", "", "test the wheel on each Python and NumPy declared"),
}


def _usage() -> str:
    """The list of tasks, with and without make."""
    lines = [f"{'with make':<27}{'without make':<39}what it does"]
    for name, (make, plain, purpose) in TASKS.items():
        first = f"make {name} " + (f"[{make}]" if make else "")
        second = f"python -m tools {name} " + (f"[{plain}]" if plain else "")
        lines.append(f"{first:<27}{second:<39}{purpose}")
    return "\n".join(lines)


def main(arguments: list[str]) -> int:
    """Run one task and return its exit status."""
    if not arguments or arguments[0] in ("help", "-h", "--help"):
        print(_usage())
        return 0
    task, *rest = arguments
    if task not in TASKS:
        raise ToolError(f"There is no task {task!r}.\n\n{_usage()}")
    if sys.version_info < (3, 11):  # noqa: UP036
        raise ToolError("mcsim needs Python 3.11 or later: make PYTHON=python3.11 ...")

    python = environment.prepare("jupyter" if task == "lab" else "dev")
    if Path(sys.prefix).resolve() != environment.VENV.resolve():
        path = f"{python.parent}{os.pathsep}{os.environ.get('PATH', '')}"
        inside = os.environ | {"PATH": path, "PYTHONPATH": str(ROOT)}
        return subprocess.call([python, "-m", "tools", *arguments], env=inside)
    module = importlib.import_module(f"tools.{task.replace('-', '_')}")
    return module.main(rest) or 0


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except ToolError as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
