"""Copies of a course's notebooks that read properly in any Jupyter front end."""

import hashlib
import json
import posixpath
import re
from collections.abc import Callable, Mapping

import nbformat
from docutils.nodes import make_id
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from tools import notebooks
from tools.book.model import Book, Page
from tools.exercises import headings, regions, worksheets
from tools.myst import glossary, prose
from tools.myst.conversion import Converter, Label
from tools.notebooks import ipython

# The address of a label as seen from a page, or "" if it cannot be reached from there.
Linker = Callable[[str, Label], str]

# These pages are about the site, or are made by Sphinx as it runs.
_SITE_ONLY = ("book/start", "book/instructors", "book/reference", "book/bibliography")
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


def side_by_side(names: set[str]) -> Linker:
    """Relative links between copies, which have the same folders as the book."""

    def link(page: str, label: Label) -> str:
        if label.page not in names:
            return ""
        path = posixpath.relpath(f"/{label.page}.ipynb", f"/{posixpath.dirname(page)}")
        within = label.kind != "Chapter" and label.cell
        return path.replace(" ", "%20") + f"#cell-id={label.cell}" * bool(within)

    return link


def to_site(book: Book, address: str) -> Linker:
    """Links to the site's pages, for a copy that is downloaded on its own."""

    def link(_: str, label: Label) -> str:
        if not address or label.page not in book.published:
            return ""
        return f"{address}/{label.page}.html#{label.anchor}".rstrip("#")

    return link


def _fold(cell: NotebookNode) -> None:
    """Collapse a hidden cell. JupyterLab shows its first line, and Colab its title."""
    tags = notebooks.tags(cell)
    if cell.cell_type != "code" or not tags & {"hide-input", "hide-cell", "check"}:
        return
    cell.metadata.setdefault("jupyter", {})["source_hidden"] = True
    magics, code = ipython.split_wrappers(cell.source)
    if code.lstrip().startswith("%%") or not code.strip():
        return  # The body of %%bash or %%html is not Python, so it gets no comment.
    if not code.startswith("# "):
        drawn = re.search(r"\b(plt|plot)\.", code)
        what = "The code that draws the figure" if drawn else "Code"
        cell.source = f"{magics}# {what}: click to unfold.\n{code}"
    cell.metadata["cellView"] = "form"


def _link_exercises(cells: list[NotebookNode], converter: Converter) -> None:
    """Under each exercise's heading, links to its section and to its solution."""
    folder, _, stem = converter.page.partition("/")
    for cell in cells:
        found = headings.find(cell.source) if cell.cell_type == "markdown" else []
        named = cell.metadata.get("mcsim", {}).get("section", "")
        label = converter.labels.get(named) or converter.labels.get(f"/book/{stem}")
        for heading in reversed(found):
            links = []
            if label:
                place = f"{label.kind} {label.number}".strip()
                titled = label.kind in ("Chapter", "Section")
                words = f"{place}, {label.title}" if titled else label.text
                links.append(f"Read: {converter.reference(label, words)}")
            anchor = make_id(heading.title)
            solution = Label(f"solutions/{stem}", "Section", "", "", anchor, cell.id)
            if folder == "exercises" and converter.link(solution):
                links.append(converter.reference(solution, "Solution"))
            if links:
                line = f"*{' · '.join(links)}*"
                cell.source = headings.insert_below(cell.source, heading.line, line)
    if folder == "exercises":
        worksheets.record_paragraphs(cells)


def stamp(notebook: NotebookNode) -> None:
    """Store digests in the metadata, to detect later edits and newer editions."""
    ours = {**notebook.metadata.get("mcsim", {}), "edition": ""}
    ours["as_issued"] = worksheets.fingerprint(notebook)
    digest = hashlib.sha256(json.dumps(ours, sort_keys=True).encode())
    notebook.metadata["mcsim"] = ours | {"edition": digest.hexdigest()[:12]}


def plain(book: Book, page: Page, notebook: NotebookNode, link: Linker) -> NotebookNode:
    """A page's notebook with no MyST, and with the code that a reader skips folded."""
    converter = book.converter(page.name, lambda label: link(page.name, label))
    cells = prose.cells(notebook, converter)
    if page.is_worksheet:
        _link_exercises(cells, converter)
    for cell in cells:
        if page.folder == "solutions":
            cell.source = regions.MARKER.sub("", cell.source).strip("\n")
        _fold(cell)
    if page.name == glossary.PAGE:  # A copy cannot reach the site's own index.
        known = converter.labels
        taught = [
            entry
            for entry in glossary.of_book(book.root)
            if entry.section in known and converter.link(known[entry.section])
        ]
        if listed := converter.convert(glossary.index(taught)):
            cells.append(new_markdown_cell(f"## Index\n\n{listed}", id="index"))
    if converter.cited:
        works = sorted(converter.cited.values())
        listed = "\n".join(f"- {work.listed}" for work in works)
        cells.append(new_markdown_cell(f"## Works cited\n\n{listed}", id="works-cited"))
    metadata = {"kernelspec": KERNEL} | notebook.metadata
    copy = nbformat.from_dict(
        {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
    )
    for part in (copy, *copy.cells):
        part.metadata.pop("equations", None)  # Only the book's own tests read it.
    stamp(copy)
    return copy


def sources(
    book: Book, executed: Mapping[str, NotebookNode]
) -> dict[Page, NotebookNode]:
    """The source notebook of each page that has a copy."""
    return {
        page: executed.get(name) or page.source()
        for name, page in book.published.items()
        if name not in _SITE_ONLY and page.path.suffix != ".rst"
    }


def linked(book: Book, found: Mapping[Page, NotebookNode]) -> dict[str, NotebookNode]:
    """Plain copies that link to each other, by their pages' names."""
    link = side_by_side({page.name for page in found})
    return {page.name: plain(book, page, found[page], link) for page in found}
