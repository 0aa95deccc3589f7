"""Hidden tests, which count in marking and are in nothing that a student receives."""

import ast
import contextlib
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from nbformat import NotebookNode

from mcsim._tooling import Key, judge
from tools import notebooks
from tools.exercises import headings, keys, regions
from tools.notebooks import ipython


@dataclass
class Hidden(Key):
    """A check in a hidden test. If it has no key, ``code`` must only not raise."""

    code: str = ""  # What runs before the check.
    uses: set[str] = field(default_factory=set)  # The student's names that it needs.


def in_test(source: str, number: str = "") -> Iterator[Hidden]:
    """Each check of one hidden test, and one more for all of its other statements."""
    before, assertions, has_checks = list[str](), list[str](), False
    for statement in ipython.parse(source).body:
        text = ipython.segment(source, statement)
        if checks := keys.in_code(text, number):
            has_checks = True
            yield from (Hidden(**vars(key), code="\n".join(before)) for key in checks)
            continue
        assertions.append(ast.unparse(statement))
        if not any(isinstance(node, ast.Assert) for node in ast.walk(statement)):
            before.append(assertions[-1])
    if assertions != before or (assertions and not has_checks):
        yield Hidden(number, [], code="\n".join(assertions))


def tests_in(cell: NotebookNode) -> list[str]:
    """A cell's hidden tests, and the rest of it if that is one of nbgrader's tests."""
    about, shown = cell.metadata.get("nbgrader", {}), regions.visible(cell.source)
    is_test = about.get("grade") and not about.get("solution") and "assert " in shown
    is_test = cell.cell_type == "code" and is_test and not keys.in_code(shown, "")
    return [shown] * bool(is_test) + regions.hidden_tests(cell.source)


def _imports(source: str) -> Iterator[tuple[str, str]]:
    """Each name that a cell imports, and the statement that does so."""
    with contextlib.suppress(SyntaxError):
        for node in ipython.parse(source).body:
            if isinstance(node, ast.Import | ast.ImportFrom):
                yield from (
                    (name, ast.unparse(node)) for name, _ in ipython.bindings(node)
                )


def read(solutions: NotebookNode) -> list[Hidden]:
    """The hidden checks of a notebook, with labels that no visible check has."""
    found, count = list[Hidden](), Counter[str]()
    bound, imported = dict[str, str](), dict[str, str]()
    for cell, number in headings.numbered(solutions):
        if cell.cell_type != "code" or "solution" in notebooks.tags(cell):
            continue
        bound |= dict.fromkeys(ipython.bound(regions.visible(cell.source)), number)
        imported |= dict(_imports(cell.source))
        for test in tests_in(cell):
            used = ipython.used(test)
            # A test must not depend on a student's choice of imports.
            first = [imported[name] for name in sorted(used & imported.keys())]
            own = {name for name in used - imported.keys() if bound.get(name) == number}
            for key in in_test(test, number):
                count[key.number] += 1
                key.label = key.number + "hidden" + "x" * (count[key.number] - 1)
                key.cell, key.uses = cell.get("id", ""), own
                key.code = "\n".join([*first, key.code])
                found.append(key)
    return [key for key in found if key.number != key.label]  # Each needs an exercise.


def failure(key: Hidden, namespace: Mapping[str, Any]) -> str:
    """Why a student's variables fail, or "" if they pass."""
    names = dict(namespace)
    try:
        exec(key.code, names)
    except (Exception, SystemExit) as error:
        return repr(error)
    report = judge(key, names) if key.options or key.call else True
    return "" if report else repr(report)
