"""Find the earlier statements of a solutions notebook that an exercise needs."""

import ast
import contextlib
from collections.abc import Iterator
from typing import NamedTuple

from nbformat import NotebookNode

from tools import notebooks
from tools.exercises import headings, keys, regions
from tools.notebooks import ipython

_DEFINITIONS = (ast.Assign, ast.AnnAssign, ast.FunctionDef, ast.ClassDef)
_IMPORTS = (ast.Import, ast.ImportFrom)


class Statement(NamedTuple):
    """A top-level statement of a code cell."""

    text: str
    number: str  # Of its exercise, or "" in the set-up.
    is_answer: bool  # Whether the student writes some of it.
    uses: set[str]
    defines: set[str]  # The names whose earlier values it discards.
    changes: set[str]  # Those, and the names that it may alter.


def _altered(statement: ast.AST) -> Iterator[str]:
    """The names in statements such as ``x[0] = 1`` and ``x.append(1)``."""
    for node in ast.walk(statement):
        match node:
            case (
                ast.Subscript(target, _, ast.Store())
                | ast.Attribute(target, _, ast.Store())
                | ast.Expr(ast.Call(ast.Attribute(target)))
            ):
                while isinstance(target, ast.Subscript | ast.Attribute):
                    target = target.value
                if isinstance(target, ast.Name):
                    yield target.id


def _in_cell(cell: NotebookNode, number: str, modules: set[str]) -> Iterator[Statement]:
    source = keys.without_options(cell.source)
    rows, solved = source.split("\n"), set[int]()
    for region in regions.REGION.finditer(source):
        if region["kind"] == "SOLUTION":
            first, last = (source.count("\n", 0, at) + 1 for at in region.span())
            solved.update(range(first, last + 1))
    is_whole = cell.metadata.get("nbgrader", {}).get("solution") and not solved
    shown = {ast.dump(node) for node in ipython.parse(regions.visible(source)).body}
    for node in ipython.parse(source).body:
        first = min(n.lineno for n in [node, *getattr(node, "decorator_list", [])])
        span = range(first, (node.end_lineno or first) + 1)
        text = "\n".join(rows[row - 1] for row in span)
        bound = set(dict(ipython.bindings(node))) if ast.dump(node) in shown else set()
        if isinstance(node, _IMPORTS):
            modules |= bound
        altered = set[str]()
        if not isinstance(node, ast.FunctionDef) and ast.dump(node) in shown:
            altered = set(_altered(node)) - modules
        defines = bound if isinstance(node, _DEFINITIONS + _IMPORTS) else set()
        uses = ipython.used(ast.unparse(node))
        uses |= bound if isinstance(node, ast.AugAssign) else set()
        is_answer = bool(is_whole or solved.intersection(span))
        yield Statement(text, number, is_answer, uses, defines, bound | altered)


def statements(solutions: NotebookNode) -> list[Statement]:
    """The statements of all the cells that a student runs, in order."""
    found, modules = list[Statement](), set[str]()
    for cell, number in headings.numbered(solutions):
        is_run = not notebooks.tags(cell) & {"solution", "skip-execution"}
        if cell.cell_type == "code" and is_run:
            with contextlib.suppress(SyntaxError):  # A bug for the student to find.
                found += _in_cell(cell, number, modules)
    return found


def needed_by(number: str, every: list[Statement]) -> list[Statement]:
    """What must run before an exercise, in order. An answer's needs are not traced."""
    wanted, found = set[str](), list[Statement]()
    for statement in reversed(every):
        is_own = statement.number == number
        if is_own or statement.changes & wanted:
            wanted -= statement.defines
            if is_own or not statement.is_answer:
                wanted |= statement.uses - {"check"}
            if not is_own:
                found.insert(0, statement)
    return found
