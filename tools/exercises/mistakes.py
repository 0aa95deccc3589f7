"""Run each ``# Wrong:`` answer of a solution, and record its result in the key."""

import ast
import contextlib
import io
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from nbformat import NotebookNode

from mcsim import Report
from mcsim._tooling import Key, Sheet, assess
from tools import ToolError, notebooks
from tools.exercises import hidden, keys, regions
from tools.notebooks import ipython

_MORE = r"(?:\n\1#   .*)*"
_WRONG = re.compile(rf"^( *)# Wrong: (.*{_MORE})(?:\n\1# Say: (.*{_MORE}))?", re.M)


class Wrong(NamedTuple):
    """A wrong answer, the whole cell with it in place, and its feedback."""

    code: str
    source: str
    say: str


def wrong_versions(source: str) -> Iterator[Wrong]:
    """For each "# Wrong:" comment, the cell with it replacing the statement above."""
    lines = source.split("\n")
    simple = [
        node
        for node in ast.walk(ipython.parse(source))
        if isinstance(node, ast.stmt) and not hasattr(node, "body")
    ]
    for found in _WRONG.finditer(source):
        indent, row = found[1], source.count("\n", 0, found.start())
        earlier = [node for node in simple if (node.end_lineno or 0) <= row]
        if not earlier:
            raise ToolError(f"There is no statement above '# Wrong: {found[2]}'.")
        above = max(earlier, key=lambda node: node.lineno)
        code = found[2].replace(f"\n{indent}#   ", f"\n{indent}")
        rest = lines[above.end_lineno :]
        cell = "\n".join([*lines[: above.lineno - 1], indent + code, *rest])
        yield Wrong(code, cell, re.sub(r"\n *# +", " ", found[3] or ""))


def run(source: str, namespace: dict[str, Any]) -> None:
    """Execute a cell quietly, without its checks and hidden tests."""
    tree = ipython.parse(regions.visible(source))
    tree.body = [
        statement
        for statement in tree.body
        if not re.match(r"(assert )?(mcsim\.)?check(_\w+)?\(", ast.unparse(statement))
    ]
    with contextlib.redirect_stdout(io.StringIO()), np.errstate(all="ignore"):
        exec(compile(tree, "<cell>", "exec"), namespace)


def answered(solutions: NotebookNode) -> Iterator[tuple[NotebookNode, dict[str, Any]]]:
    """Each code cell that a student runs, and the variables just before it runs."""
    namespace: dict[str, Any] = {"__name__": "__main__", **ipython.BUILTINS}
    for cell in notebooks.code_cells(solutions):
        tags = notebooks.tags(cell)
        if not tags & {"solution", "skip-execution"}:
            yield cell, namespace
            expected = [Exception] if "raises-exception" in tags else []
            with contextlib.suppress(*expected):
                run(cell.source, namespace)


def _run_check(
    key: Key, source: str, before: dict[str, Any]
) -> tuple[Report, dict[str, Any]]:
    namespace = dict(before)
    try:
        run(source, namespace)
        answers = [namespace[name] for name in key.names]
        settings = key.settings()
        if "at" not in settings and isinstance(settings["key"], dict) and not key.width:
            shape = np.shape(answers[0](7, np.random.default_rng(0)))
            key.width = shape[1] if len(shape) == 2 else None
        return assess(key, settings, answers, source)
    except Exception as error:
        raise ToolError(
            f"Check {key.label} raised {error!r}. A key may use np, sp, scipy, stats "
            f"and symbols, but no variable of the notebook. The cell was:\n\n{source}"
        ) from None


def _record_mistakes(key: Key, source: str, before: dict[str, Any]) -> None:
    if not (report := _run_check(key, source, before)[0]):
        raise ToolError(f"The solution fails its own check {key.label}:\n{report}")
    found = []
    for wrong in wrong_versions(source):
        report, trace = _run_check(key, wrong.source, before)
        if report or not trace:
            raise ToolError(f"Check {key.label} does not fail `{wrong.code}`.")
        if wrong.say not in " ".join(report.hints):
            found.append({"say": wrong.say, **trace})
    key.mistakes = found


def _try_hidden_tests(solutions: NotebookNode) -> None:
    """A hidden test that the solution fails would cost every student its marks."""
    has_any = any(regions.hidden_tests(cell.source) for cell in solutions.cells)
    for cell, before in answered(solutions) if has_any else ():
        for test in regions.hidden_tests(cell.source):
            run(cell.source, namespace := dict(before))
            if not all(hidden.passes(key, namespace) for key in hidden.in_test(test)):
                raise ToolError(f"The solution fails this hidden test:\n\n{test}")


def learn(solutions: NotebookNode, known: Iterable[Key] = ()) -> Sheet:
    """The notebook's keys, each with the results of its wrong answers.

    A check that is among the ``known`` ones is taken from there, and is not run.
    """
    matplotlib.use("agg")  # Or plt.show() would wait for its window to be closed.
    sheet, ready = keys.sheet(solutions), {keys.text(key): key for key in known}
    found = [ready.get(keys.text(key), key) for key in sheet.keys]
    waiting = {key.label: key for key in found if keys.text(key) not in ready}
    try:
        for cell, before in answered(solutions) if waiting else ():
            source = regions.visible(cell.source)
            labels = keys.labels(source)
            if labels[1:]:
                raise ToolError(f"Give each check a cell of its own:\n\n{source}")
            for label in waiting.keys() & labels:
                _record_mistakes(waiting[label], source, before)
        _try_hidden_tests(solutions)
    except ToolError:
        raise
    except Exception as error:
        raise ToolError(f"A cell raised {error!r}. `make refresh` names it.") from None
    return sheet._replace(keys=found)
