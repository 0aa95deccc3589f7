"""The short page on which JupyterLab and the browser edition open."""

from collections.abc import Mapping

from nbformat import NotebookNode, v4

from tools import course
from tools.book.model import Book, beside
from tools.myst.conversion import Converter
from tools.students import copies

NAME = "start"
_HOW_TO_RUN = (
    "Open a chapter's exercises. Click in a cell and press **Shift+Enter** to run it "
    "and go to the next cell. Each answer is checked when you run its cell."
)


def page(book: Book, plain: Mapping[str, NotebookNode], saving: str) -> NotebookNode:
    """How to begin, where work is kept, and a row of links for each chapter."""
    known, link = book.labels, copies.side_by_side(set(plain))
    links = Converter(known, link=lambda label: link(NAME, label))
    rows, others = [], []
    front = next(iter(book.pages))
    for name in sorted(plain, key=lambda name: not book.pages[name].homework):
        chapter, folder = known[f"/{name}"], book.pages[name].folder
        if folder == "solutions" or (
            folder == "exercises" and beside(name, "book") in plain
        ):
            continue  # It is in the row of its chapter, or of its exercises.
        more = " · ".join(
            links.reference(known[f"/{other}"], kind.title())
            for kind in ("exercises", "solutions")
            if (other := beside(name, kind)) in plain
        )
        if folder == "exercises":  # A homework, which has nothing to read.
            rows.append(f"| | {chapter.text.replace('|', '/')} | {more} |")
        elif chapter.number or more:
            rows.append(f"| {chapter.number} | {links.reference(chapter)} | {more} |")
        elif name != front:
            others.append(links.reference(chapter))
    title, _ = course.title_and_author(book.course, book.root)
    table = "\n".join(["| | read | work |", "|--:|:--|:--|", *rows])
    text = [f"# {title}", _HOW_TO_RUN, saving, table, " · ".join(others)]
    cell = v4.new_markdown_cell("\n\n".join(text).strip(), id=NAME)
    notebook = v4.new_notebook(cells=[cell], metadata={"kernelspec": copies.KERNEL})
    copies.stamp(notebook)
    return notebook
