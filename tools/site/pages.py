"""Turn a notebook, as it reads in Jupyter, into the source of a page of the book."""

import copy
import re
from collections.abc import Mapping
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from tools import notebooks
from tools.exercises import headings, regions, worksheets
from tools.myst.conversion import Label

_DETAILS = re.compile(r"<details>\s*<summary>(.*?)</summary>(.*?)</details>", re.DOTALL)
_ROLES = {"Chapter": "ref", "Section": "ref", "Equation": "eq"}
_ROLES |= {"Figure": "numref", "Table": "numref"}


def _move_captions(notebook: NotebookNode) -> None:
    """Make each cell tagged "caption" the caption of the figure above it."""
    cells: list[NotebookNode] = []
    for cell in notebook.cells:
        figure = cells and cells[-1].metadata.get("mystnb", {}).get("figure")
        if figure and "caption" in notebooks.tags(cell):
            figure["caption"] = cell.source
        else:
            cells.append(cell)
    notebook.cells = cells


def _link_to_section(cell: NotebookNode, known: Mapping[str, Label]) -> None:
    """Under an exercise's heading, name the place in the chapter that it is on."""
    if label := cell.metadata.get("mcsim", {}).get("section"):
        role = _ROLES.get(known[label].kind, "prf:ref") if label in known else "ref"
        words = f"In the chapter: {{{role}}}`{label}`"
        line = f":::{{container}} chapter-links\n{words}\n:::"
        found = headings.find(cell.source)
        row = found[0].line if found else 0
        cell.source = headings.insert_below(cell.source, row, line)


def page(source: NotebookNode, known: Mapping[str, Label]) -> NotebookNode:
    """One of the book's own notebooks, which has run already or is not to be run."""
    notebook = copy.deepcopy(source)
    _move_captions(notebook)
    for cell in notebook.cells:
        cell.source = regions.MARKER.sub("", cell.source).strip("\n")
        if cell.cell_type == "markdown":
            text = cell.source.replace(" (click to open)</summary>", "</summary>")
            text = _DETAILS.sub(r":::{dropdown} \1\n\2\n:::", text)
            cell.source = text.replace(
                worksheets.ANSWER_HERE, "*Your answer goes here.*"
            )
            _link_to_section(cell, known)
    notebook.metadata.pop("mcsim", None)
    notebook.metadata.language_info = nbformat.from_dict(
        {"name": "python", "pygments_lexer": "ipython3", "file_extension": ".py"}
    )
    settings = notebook.metadata.setdefault("mystnb", {})
    settings.update(execution_mode="off", output_stderr="error")
    return notebook


def plain_page(path: Path) -> NotebookNode:
    """An instructor's notebook, for Jupyter Book to run and show in its own way."""
    notebook = notebooks.read(path)
    _move_captions(notebook)
    # An editor leaves this out of a notebook that has never run.
    language = notebook.metadata.get("kernelspec", {}).get("language", "python")
    notebook.metadata.setdefault("language_info", {"name": language})
    return notebook


def retitle(notebook: NotebookNode, title: str) -> None:
    """Put the book's title in place of the heading of its front page."""
    heading = "# " + re.sub(r"([\\`*_<[{$#])", r"\\\1", title)
    for cell in notebook.cells[:1]:
        cell.source = re.sub(r"(?m)^# .*", lambda _: heading, cell.source, count=1)
