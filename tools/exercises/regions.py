"""The parts of a cell that students do not see, between nbgrader's markers."""

import copy
import re
import textwrap

from nbformat import NotebookNode

REGION = re.compile(
    r"^(?P<indent>[ \t]*)#+ *BEGIN (?P<kind>SOLUTION|HIDDEN TESTS) *\n"
    r"(?P<body>.*?)^[ \t]*#+ *END (?P=kind) *$",
    re.MULTILINE | re.DOTALL,
)
MARKER = re.compile(r"^.*(BEGIN|END) (SOLUTION|HIDDEN TESTS).*\n?", re.MULTILINE)
_HIDDEN = re.compile(REGION.pattern.replace("SOLUTION|", ""), REGION.flags)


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
