"""``python -m tools TASK [ARGUMENTS]``: what every ``make`` target calls.

A task is a function in this package that takes the list of arguments. It runs inside
``.venv``, which is set up first when it is missing or out of date.
"""

from __future__ import annotations  # An old Python must get as far as saying so.

import importlib
import io
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from tools import ROOT, ToolError, environment


class Task(NamedTuple):
    """Where a task is defined, and how the help describes it."""

    function: str  # As "module:function", or "module" for its main.
    purpose: str
    option: str = ""  # As it is given to make.
    extra: str = "dev"  # The extra of pyproject.toml that it needs, if any.


TASKS = {
    # Reading and working
    "book": Task("site.build_site", "build the site in _build/html", "SOLUTIONS=0"),
    "pdf": Task("site.pdf", "typeset the book (needs TeX)", "SOLUTIONS=0"),
    "figures": Task("site.figures", "export every figure as PDF, SVG and PNG"),
    "serve": Task("students.serve", "serve the built site locally", "PORT=8000", ""),
    "lab": Task("students.lab", "open JupyterLab on your own copies", extra="lab"),
    # Teaching
    "slides": Task(
        "slides.decks", "build or export decks: docs/slides.md", "DECK=path"
    ),
    "handouts": Task("slides.handouts", "print the decks to PDF", "DECK=path"),
    "marks": Task("marking.marks", "mark submitted notebooks", "FOLDER=path"),
    "nbgrader": Task("marking.nbgrader_export", "write a source folder for nbgrader"),
    # Writing
    "preview": Task("site.preview", "build one page, quickly", "NB=path"),
    "refresh": Task(
        "exercises.refresh", "run notebooks and store their outputs", "NB=path"
    ),
    "exercises": Task(
        "book.assignments:make_exercises", "generate exercises/ from solutions/"
    ),
    "equations": Task("equations.command", "check the printed equations", "NB=path"),
    # Testing
    "test": Task("testing.suite", "run ruff, mypy, pytest and nbval"),
    "test-site": Task(
        "testing.suite:site",
        "check the built site and decks in Chromium",
        extra="dev,export",
    ),
    "test-lite": Task("testing.suite:lite", "test the browser edition in Chromium"),
    "test-browsers": Task("testing.suite:browsers", "test in Firefox and WebKit"),
    "test-nbgrader": Task(
        "testing.suite:nbgrader", "test marking with nbgrader", extra="test-nbgrader"
    ),
    "test-install": Task("testing.install", "test the wheel on each Python and NumPy"),
    # Measuring
    "bench": Task("measure.bench", "compare each sampler's speed with a reference"),
    "bench-lite": Task(
        "measure.first_verdict", "time the first verdict in the browser", "NB=path"
    ),
    "power": Task("measure.power", "measure the checker's type I error rate and power"),
    "mutants": Task("measure.mutants", "insert mistakes, and list which are found"),
}


def _usage() -> str:
    """The list of tasks, with and without make."""
    lines = [f"{'with make':<27}{'without make':<39}what it does"]
    for name, task in TASKS.items():
        make = task.option
        plain = "path" if make.endswith("=path") else f"--{make.lower()}"
        first = f"make {name} " + (f"[{make}]" if make else "")
        second = f"python -m tools {name} " + (f"[{plain}]" if make else "")
        lines.append(f"{first:<27}{second:<39}{task.purpose}")
    return "\n".join(lines)


def main(arguments: list[str]) -> int:
    """Run one task and return its exit status."""
    if isinstance(
        sys.stdout, io.TextIOWrapper
    ):  # A Windows code page lacks most names.
        sys.stdout.reconfigure(errors="backslashreplace")
    if not arguments or arguments[0] in ("help", "-h", "--help"):
        print(_usage())
        return 0
    task, *rest = arguments
    if task not in TASKS:
        raise ToolError(f"There is no task {task!r}.\n\n{_usage()}")

    python = environment.prepare(TASKS[task].extra) if TASKS[task].extra else None
    if python and Path(sys.prefix).resolve() != environment.VENV.resolve():
        path = f"{python.parent}{os.pathsep}{os.environ.get('PATH', '')}"
        inside = os.environ | {"PATH": path, "PYTHONPATH": str(ROOT)}
        return subprocess.call([python, "-m", "tools", *arguments], env=inside)
    module, _, function = TASKS[task].function.partition(":")
    run = getattr(importlib.import_module(f"tools.{module}"), function or "main")
    return run(rest) or 0


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except ToolError as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
