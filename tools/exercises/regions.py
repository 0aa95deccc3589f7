"""The parts of a cell that students do not see, between nbgrader's markers."""

import copy
import re
import textwrap

from nbformat import NotebookNode

from tools import ToolError

REGION = re.compile(
    r"^(?P<indent>[ \t]*)#+ *BEGIN (?P<kind>SOLUTION|HIDDEN TESTS) *\n"
    r"(?P<body>.*?)^[ \t]*#+ *END (?P=kind) *$",
    re.MULTILINE | re.DOTALL,
)
MARKER = re.compile(r"^.*(BEGIN|END) (SOLUTION|HIDDEN TESTS).*\n?", re.MULTILINE)
_MARK_SCHEME = re.compile(r"(?s)=== BEGIN MARK SCHEME ===.*?=== END MARK SCHEME ===")
_MISSPELT = re.compile(
    r"(?im)^\W*(begin|end)[ _-]*(solution|hidden|mark scheme).{0,12}$"
)
_HIDDEN = re.compile(REGION.pattern.replace("SOLUTION|", ""), REGION.flags)


def without_mark_scheme(markdown: str) -> str:
    """A cell without nbgrader's notes for the person who marks."""
    return _MARK_SCHEME.sub("", markdown)


def refuse_leftovers(cell: NotebookNode) -> None:
    """Stop if a student's cell has something that was meant to hide a solution."""
    if stray := MARKER.search(cell.source) or _MISSPELT.search(cell.source):
        raise ToolError(
            f"The marker {stray[0].strip()!r} has no partner, or is misspelt. Write "
            "### BEGIN SOLUTION and ### END SOLUTION, or the same with HIDDEN TESTS."
        )
    for tag in cell.metadata.get("tags", []):
        if re.fullmatch(r"(?i)\s*solutions?\s*", tag):
            raise ToolError(f"The tag {tag!r} would not hide its cell. Write solution.")


def hidden_tests(source: str) -> list[str]:
    """The code of each hidden test in a cell."""
    return [textwrap.dedent(found["body"]) for found in _HIDDEN.finditer(source)]


def visible(source: str) -> str:
    """A cell without its hidden tests."""
    return _HIDDEN.sub("", source).rstrip() if _HIDDEN.search(source) else source


def without_hidden_tests(solutions: NotebookNode) -> NotebookNode:
    """A copy of a solutions notebook that students may see once it is released."""
    notebook = copy.deepcopy(solutions)
    for cell in notebook.cells:
        if (shown := visible(cell.source)) != cell.source:
            cell.source = shown
            if cell.cell_type == "code":
                cell.outputs = []
    return notebook
