"""Read the checks of a solutions notebook, without running it."""

import ast
import hashlib
import re
from dataclasses import replace
from pathlib import Path

from nbformat import NotebookNode

from mcsim._tooling import OPTIONS, Key, Sheet, shipped
from tools import ToolError, notebooks
from tools.exercises import headings, regions
from tools.notebooks import ipython

CHECKER = re.compile(r"""^check = Checker\(["'](.+?)["']\)""", re.MULTILINE)
_STANDALONE_CHECKS = ("check_number", "check_formula", "check_sampler")


def calls(source: str, *functions: str) -> list[ast.Call]:
    """The calls of these functions in a cell, in order."""
    if not any(f"{name}(" in source for name in functions):
        return []
    found = [
        node
        for node in ast.walk(ipython.parse(source))
        if isinstance(node, ast.Call)
        and ast.unparse(node.func).split(".")[-1] in functions
    ]
    return sorted(found, key=lambda node: node.lineno)


def keyed_calls(source: str) -> list[ast.Call]:
    """The calls of ``check`` that hold a key."""
    checks = calls(source, "check")
    return [call for call in checks if any(k.arg == "key" for k in call.keywords)]


def labels(source: str) -> list[str]:
    """The labels, such as "3.1", of the calls of ``check`` that hold a key."""
    first = (call.args[0] for call in keyed_calls(source) if call.args)
    return [str(node.value) for node in first if isinstance(node, ast.Constant)]


def without_options(source: str) -> str:
    """A cell in which each call of ``check`` has only its positional arguments."""
    for call in keyed_calls(original := source):
        short = ", ".join(ipython.segment(original, argument) for argument in call.args)
        source = source.replace(ipython.segment(original, call), f"check({short})")
    return source


def name_of(solutions: NotebookNode) -> str:
    """The name that the notebook gives its Checker, or "" if it has none."""
    found = CHECKER.search("\n".join(c.source for c in notebooks.code_cells(solutions)))
    return found[1] if found else ""


def _keyed(source: str, call: ast.Call, number: str) -> Key:
    label, *answers = call.args or [call]
    if not (
        isinstance(label, ast.Constant)
        and isinstance(label.value, str)
        and answers
        and all(isinstance(answer, ast.Name) for answer in answers)
    ):
        raise ToolError(
            'A check takes a number in quotes and then names, as in check("3.1", draw, '
            f"key=...), and not {ast.unparse(call):.60}."
        )
    options = {str(k.arg): ipython.segment(source, k.value) for k in call.keywords}
    key = Key(label.value, list(map(ast.unparse, answers)), "", options)
    if unknown := set(options) - set(OPTIONS):
        raise ToolError(f"Check {key.label} has {min(unknown)}, an unknown option.")
    if number and key.number != number:
        raise ToolError(f"Check {key.label} is under the heading of {number}.")
    nodes = ast.walk(ipython.parse(source))
    key.uses_xor = any(isinstance(node, ast.BitXor) for node in nodes)
    return key


def in_code(source: str, number: str, count: int = 0) -> list[Key]:
    """The checks in the code of exercise ``number``, which ``count`` checks precede."""
    found = [_keyed(source, call, number) for call in keyed_calls(source)]
    for call in calls(source, *_STANDALONE_CHECKS):
        names = [n.id for n in ast.walk(call.args[0]) if isinstance(n, ast.Name)]
        label = number or str(count + len(found) + 1)
        found.append(Key(label, names, call=ipython.segment(source, call)))
    return found


def read(solutions: NotebookNode) -> list[Key]:
    """Every check in the student's notebook, in order, without its likely mistakes."""
    found: list[Key] = []
    for cell, number in headings.numbered(solutions):
        if cell.cell_type == "code" and "solution" not in notebooks.tags(cell):
            checks = in_code(regions.visible(cell.source), number, len(found))
            found += [replace(key, cell=cell.get("id", "")) for key in checks]
    given = [key.label for key in found]
    for k, key in enumerate(found):
        if given.count(key.label) > 1:
            if not key.call:
                raise ToolError(f"Two checks are {key.label}. Add a and b to them.")
            key.label += chr(ord("a") + given[:k].count(key.label))
    return found


def text(key: Key) -> str:
    """All that decides a check's verdict."""
    return f"{key.label}{key.names}{''.join(key.options.values())}{key.call}"


def sheet(solutions: NotebookNode) -> Sheet:
    """The keys that go to students, without their likely mistakes."""
    found = [key for key in read(solutions) if not key.call]
    asked = "".join(map(text, found))
    digest = hashlib.sha256(re.sub(r"[\s,]", "", asked).encode())
    return Sheet(digest.hexdigest()[:6], found)


def stored_sheet(solutions: NotebookNode) -> Sheet:
    """The keys with their likely mistakes, if ``make exercises`` has stored those."""
    fresh, stored = sheet(solutions), shipped(name_of(solutions))
    return stored if stored and stored.edition == fresh.edition else fresh


def with_mistakes(solutions: NotebookNode, learnt: Sheet) -> list[Key]:
    """Every check of a solutions notebook, with what ``learnt`` knows about it."""
    found, stored = read(solutions), {key.label: key for key in learnt.keys}
    return [
        replace(stored.get(key.label, key), cell=key.cell, options=key.options)
        for key in found
    ]


def of(path: Path) -> list[Key]:
    """Every check of a solutions notebook, for ``mcsim._tooling.judge``."""
    solutions = notebooks.read(path)
    return with_mistakes(solutions, stored_sheet(solutions))
