"""Turn a solutions notebook into a student's, and tell when one has been worked in."""

import ast
import copy
import hashlib
import re

from nbformat import NotebookNode

from mcsim.exercise import _seal
from tools import ToolError, notebooks

_REGION = re.compile(
    r"^(?P<indent>[ \t]*)#+ *BEGIN (?P<kind>SOLUTION|HIDDEN TESTS) *\n"
    r"(?P<body>.*?)^[ \t]*#+ *END (?P=kind) *$",
    re.MULTILINE | re.DOTALL,
)
MARKER = re.compile(r"^.*(BEGIN|END) (SOLUTION|HIDDEN TESTS).*\n?", re.MULTILINE)
_KEY = re.compile(r"""\bkey\(\s*((?:"[^"]*"\s*|'[^']*'\s*)+),?\s*\)""")
ANSWER_HERE = "YOUR ANSWER HERE"


def _stub(region: re.Match[str], later: str) -> str:
    """What stands for a solution. It runs without error until it is called."""
    indent = region["indent"]
    if region["kind"] == "HIDDEN TESTS":
        return ""
    if indent:
        return f"{indent}# YOUR CODE HERE\n{indent}raise NotImplementedError"
    names: list[str] = []
    for statement in ast.parse(region["body"]).body:
        if isinstance(statement, ast.FunctionDef):
            names.append(statement.name)
        for target in getattr(statement, "targets", []):
            names += [n.id for n in ast.walk(target) if isinstance(n, ast.Name)]
    needed = [n for n in dict.fromkeys(names) if re.search(rf"\b{n}\b", later)]
    return "\n".join(["# YOUR CODE HERE", *(f"{name} = ..." for name in needed)])


def _student_code(source: str, following: str) -> str:
    def stub(region: re.Match[str]) -> str:
        return _stub(region, _KEY.sub("", source[region.end() :] + "\n" + following))

    def sealed(call: re.Match[str]) -> str:
        text = ast.literal_eval(f"({call[1]})")
        return f'key(sealed="{_seal(text)}")'

    return _KEY.sub(sealed, _REGION.sub(stub, source)).strip("\n")


def _fingerprint(notebook: NotebookNode) -> str:
    """A digest of what was typed. Running a notebook or saving it leaves it alone."""
    typed = [cell.source.strip() for cell in notebook.cells if cell.source.strip()]
    return hashlib.sha256("\0".join(typed).encode()).hexdigest()[:20]


def derive(solutions: NotebookNode) -> NotebookNode:
    """The student's notebook, with no solution and no outputs."""
    student = copy.deepcopy(solutions)
    student.cells = [c for c in student.cells if "solution" not in notebooks.tags(c)]
    for cell, after in zip(student.cells, [*student.cells[1:], None], strict=True):
        marked = cell.metadata.get("nbgrader", {}).get("solution")
        whole = marked and not _REGION.search(cell.source)
        if cell.cell_type == "code":
            if whole:
                cell.source = f"### BEGIN SOLUTION\n{cell.source}\n### END SOLUTION"
            following = after.source if after and after.cell_type == "code" else ""
            cell.source = _student_code(cell.source, following)
            cell.outputs, cell.execution_count = [], None
        else:
            cell.source = ANSWER_HERE if whole else cell.source
            cell.source = _REGION.sub(ANSWER_HERE, cell.source)
            if ANSWER_HERE in cell.source:
                cell.pop("attachments", None)
        if stray := MARKER.search(cell.source):
            raise ToolError(f"The marker {stray[0].strip()!r} has no partner.")
    first = student.cells[0]
    first.source = re.sub(r"^# Solutions\b", "# Exercises", first.source)
    student.metadata["mcsim"] = {"as_issued": _fingerprint(student)}
    return student


def is_derived(notebook: NotebookNode) -> bool:
    """Whether the notebook began as the result of ``derive``."""
    return "as_issued" in notebook.metadata.get("mcsim", {})


def is_worked_in(notebook: NotebookNode) -> bool:
    """Whether any cell differs from the notebook as issued. In doubt, it does."""
    return notebook.metadata.get("mcsim", {}).get("as_issued") != _fingerprint(notebook)
