"""``make exercises``: derive ``exercises/`` and the sealed keys from ``solutions/``."""

import contextlib
import sys
import textwrap
from pathlib import Path

from nbformat import NotebookNode

from mcsim._tooling import FOLDER as KEYS_FOLDER
from tools import ROOT, ToolError, notebooks
from tools.exercises import keys, mistakes, refresh, stale_numbers, worksheets
from tools.files import write_file
from tools.notebooks import execution


def _warn_of_stale_numbers(solutions: NotebookNode, path: Path) -> None:
    student = worksheets.derive(solutions)
    found = [
        warning
        for earlier in stale_numbers.earlier_versions(path)
        for warning in stale_numbers.warnings(solutions, student, earlier)
    ]
    for warning in dict.fromkeys(found):
        print(f"warning: solutions/{path.name}: {warning}", file=sys.stderr, flush=True)


def refuse_if_worked_in(path: Path) -> None:
    """Stop before a student's work is overwritten."""
    if path.exists() and worksheets.is_worked_in(notebooks.read(path)):
        raise ToolError(
            f"{path} contains your work, so it was not changed. For a fresh copy, move "
            "it elsewhere and run this again."
        )


def issue(source: Path) -> None:
    """Write the student's notebook into ``exercises``, beside the source's folder."""
    refuse_if_worked_in(path := source.parent.parent / "exercises" / source.name)
    solutions = notebooks.read(source)
    try:
        name = keys.name_of(solutions)
        if name and name != source.stem:
            raise ToolError(f'Write Checker("{source.stem}"), the name of its file.')
        _warn_of_stale_numbers(solutions, path)
        with contextlib.chdir(source.parent):
            sheet = mistakes.learn(solutions) if name else None
        student = worksheets.derive(solutions, sheet)
    except (ToolError, SyntaxError) as error:
        raise ToolError(f"{source}: {error}") from None
    if sheet and source.parent == ROOT / "solutions":
        sealed = "\n".join(textwrap.wrap(sheet.sealed(), 88)) + "\n"
        write_file(KEYS_FOLDER / f"{name}.txt", sealed)
    elif sheet:  # As it runs, the notebook reads its keys from its own file.
        notebooks.write(student, path)
    path.parent.mkdir(exist_ok=True)
    outcome = "updated" if refresh.store(student, path) else "unchanged"
    print(f"exercises/{path.name}: {outcome}", flush=True)


def main(arguments: list[str]) -> None:
    """Derive from the given solutions, or from all of them."""
    paths = [Path(argument).resolve() for argument in arguments]
    execution.in_parallel(issue, paths or notebooks.in_folders("solutions"))
