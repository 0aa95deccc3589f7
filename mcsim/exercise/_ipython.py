"""Follow a Jupyter session, to know its cells and to explain their errors."""

import contextlib
import re
import symtable
import sys
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from mcsim.checking import _error_hints
from mcsim.exercise import _keys

source = ""
"""The text of the cell that is running."""

statuses: dict[str, str] = {}
"""The latest verdict of each check."""

issued: Sequence[Sequence[Any]] = ()
"""The cells of the notebook as it was issued, as in ``Sheet.cells``."""

_CHECKS = re.compile(r"""^check\(\s*["'](.+?)["']""", re.MULTILINE)
_MARKS = re.compile(r"Checker\(.*|sealed=.*")  # Code that differs between notebooks.
_marks_run: set[str] = set()


def _saved_cells(notebook: Any) -> Iterator[tuple[str, list[str], list[str]]]:
    """The cells of a saved notebook, with the student's own names, if it is running."""
    cells = [(cell["cell_type"], "".join(cell["source"])) for cell in notebook["cells"]]
    if not any(mark in text for mark in _marks_run for _, text in cells):
        return
    heading = ""
    for kind, text in cells:
        if kind == "markdown":
            heading = [heading, *re.findall(r"(?m)^##+ +(.*)", text)][-1]
        elif text == source:
            return
        elif kind == "code":
            with contextlib.suppress(SyntaxError):
                table = symtable.symtable(re.sub(r"(?m)^[%!].*", "", text), "", "exec")
                names = [s.get_name() for s in table.get_symbols() if s.is_local()]
                yield heading, _CHECKS.findall(text), names


def _place_of(name: str) -> str:
    """Where the last cell above the running one that defines a name is, or ""."""
    saved = _keys.in_notebooks(lambda notebook: list(_saved_cells(notebook)))
    for cells in [issued, *saved]:
        place = ""
        for heading, labels, names in cells:
            if set(labels) & set(_CHECKS.findall(source)):
                if name in names:  # The running cell should define it itself.
                    return ""
                break
            if name in names:
                place = f'under "{heading}"' if heading else "above the first exercise"
        if place:
            return place
    return ""


def _before(cell: Any) -> None:
    global source
    source = cell.raw_cell or ""
    _marks_run.update(_MARKS.findall(source))


def _after(result: Any) -> None:
    if not result:
        return
    # The cell that imports mcsim began before the events were set.
    _before(result.info)
    if not (error := result.error_before_exec or result.error_in_exec):
        return
    statuses.update(dict.fromkeys(_CHECKS.findall(source), "Not right yet"))
    if fix := _error_hints.explain(error, source):
        print(textwrap.fill(f"How to fix it: {fix}", 72, break_on_hyphens=False))


def register_events() -> None:
    """Have IPython, if it is running, report each cell."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    if shell is not None:
        _error_hints.place_of = _place_of
        shell.events.register("pre_run_cell", _before)
        shell.events.register("post_run_cell", _after)
