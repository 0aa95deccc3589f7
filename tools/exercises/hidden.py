"""Hidden tests, which count in marking and are in nothing that a student receives."""

import ast
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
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


def read(solutions: NotebookNode) -> list[Hidden]:
    """The hidden checks of a notebook, with labels that no visible check has."""
    found, count, bound = list[Hidden](), Counter[str](), dict[str, str]()
    for cell, number in headings.numbered(solutions):
        if cell.cell_type != "code" or "solution" in notebooks.tags(cell):
            continue
        bound |= dict.fromkeys(ipython.bound(regions.visible(cell.source)), number)
        for test in regions.hidden_tests(cell.source):
            used = {name for name in ipython.used(test) if bound.get(name) == number}
            for key in in_test(test, number):
                count[key.number] += 1
                label = key.number + "hidden" + "x" * (count[key.number] - 1)
                place = cell.get("id", "")
                found.append(replace(key, label=label, cell=place, uses=used))
    return [key for key in found if key.number != key.label]  # Each needs an exercise.


def passes(key: Hidden, namespace: Mapping[str, Any]) -> bool:
    """Whether a student's variables pass. A reason would reveal the key."""
    names = dict(namespace)
    try:
        exec(key.code, names)
    except (Exception, SystemExit):
        return False
    return not (key.options or key.call) or bool(judge(key, names))
