"""Turn a notebook, as it reads in Jupyter, into the source of a page of the book."""

import copy
import re
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from tools import notebooks, worksheets

_DETAILS = re.compile(r"<details>\s*<summary>(.*?)</summary>(.*?)</details>", re.DOTALL)


def _move_captions(notebook: NotebookNode) -> None:
    """Make each cell tagged "caption" the caption of the figure above it."""
    cells: list[NotebookNode] = []
    for cell in notebook.cells:
        if "caption" in notebooks.tags(cell):
            cells[-1].metadata.mystnb.figure.caption = cell.source
        else:
            cells.append(cell)
    notebook.cells = cells


def links(path: Path, solutions: bool, buttons: str) -> str:
    """A line of links from one of a chapter's pages to the others."""
    name, here = path.stem, path.parent.name
    found = {
        "book": f"{{doc}}`Chapter </book/{name}>`",
        "exercises": f"{{doc}}`Exercises </exercises/{name}>`",
        "download": f"{{download}}`Exercise notebook </downloads/{name}.ipynb>`",
        "solutions": f"{{doc}}`Solutions </solutions/{name}>`" if solutions else "",
        "slides": f'<a href="../slides/{name}.html">Slides</a>',
        "launch": buttons,
    }
    line = " · ".join(text for kind, text in found.items() if text and kind != here)
    return f":::{{container}} chapter-links\n{line}\n:::"


def page(source: NotebookNode, link_line: str, exercise_folder: str) -> NotebookNode:
    """The notebook with captions in place, hints folded and links under its title.

    Links to the exercises lead to ``exercise_folder``.
    """
    notebook = copy.deepcopy(source)
    _move_captions(notebook)
    for cell in notebook.cells:
        cell.source = worksheets.MARKER.sub("", cell.source).strip("\n")
        if cell.cell_type == "markdown":
            text = _DETAILS.sub(r":::{dropdown} \1\n\2\n:::", cell.source)
            text = text.replace("](../exercises/", f"](../{exercise_folder}/")
            cell.source = text.replace(
                worksheets.ANSWER_HERE, "*Your answer goes here.*"
            )
    first = notebook.cells[0]
    head, title, rest = re.split(r"^(# .*)$", first.source, maxsplit=1, flags=re.M)
    first.source = f"{head}{title}\n\n{link_line}\n{rest}"
    notebook.metadata.language_info = nbformat.from_dict(
        {"name": "python", "pygments_lexer": "ipython3", "file_extension": ".py"}
    )
    return notebook
