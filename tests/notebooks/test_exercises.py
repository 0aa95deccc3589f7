"""The exercises agree with the solutions, give nothing away, and can be failed."""

import ast
import json
import re

import pytest

from mcsim import Report
from tools import ROOT, notebooks, worksheets

NAMES = [p.name for p in notebooks.in_folders("book") if p.name[0].isdigit()]
CHECK = re.compile(r"\bcheck_(sampler|number|formula)\(")
WRONG = re.compile(r"( *)# Wrong: (.*)")
BLOCK = re.compile(r"BEGIN SOLUTION\n(.*?)### END SOLUTION", re.DOTALL)

pytestmark = pytest.mark.parametrize("name", NAMES)


def read(folder, name):
    return notebooks.read(ROOT / folder / name)


def run(source, namespace):
    """Execute a cell, and return the value of its last line."""
    *statements, last = ast.parse(source).body
    exec(compile(ast.Module(statements, []), "<cell>", "exec"), namespace)
    if isinstance(last, ast.Expr):
        return eval(compile(ast.Expression(last.value), "<cell>", "eval"), namespace)
    exec(compile(ast.Module([last], []), "<cell>", "exec"), namespace)
    return None


def wrong_versions(source):
    """The cell with each "# Wrong:" line in the place of the statement above it."""
    lines = source.split("\n")
    simple = [
        node
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.stmt) and not hasattr(node, "body")
    ]
    for k, line in enumerate(lines):
        if found := WRONG.fullmatch(line):
            above = max(
                (n for n in simple if n.end_lineno <= k), key=lambda n: n.lineno
            )
            wrong = found[1] + found[2]
            yield "\n".join([*lines[: above.lineno - 1], wrong, *lines[k + 1 :]])


def test_the_folders_agree(name):
    derived, stored = (
        worksheets.derive(read("solutions", name)),
        read("exercises", name),
    )
    assert [c.source for c in stored.cells] == [c.source for c in derived.cells], (
        "Run `make exercises`."
    )
    assert not worksheets.is_worked_in(stored)


def test_there_are_enough_marked_exercises_with_hints(name):
    text = "\n".join(cell.source for cell in read("solutions", name).cells)
    exercises = re.split(r"^## ", text, flags=re.MULTILINE)[1:]
    levels = [re.match(r".*\((warm-up|core|challenge)\)\n", e)[1] for e in exercises]
    assert len(exercises) >= 6
    assert (levels[0], levels[-1]) == ("warm-up", "challenge")
    assert sum(bool(CHECK.search(e)) for e in exercises) >= 4
    assert any("Find the bug" in e for e in exercises)
    for exercise in exercises:
        assert "<details><summary>Hint</summary>" in exercise
        assert "**Solution.**" in exercise
    assert not re.search(r"^(:::|```\{)|\{[a-z:]+\}`", text, re.MULTILINE), "MyST"


def test_nothing_leaks(name):
    solutions, student = read("solutions", name), read("exercises", name)
    visible = "\n".join(cell.source for cell in student.cells)
    assert not re.search(r"SOLUTION|Solution|# Wrong|key\([\"']", json.dumps(student))
    for cell in solutions.cells:
        for block in BLOCK.findall(cell.source):
            code = [line for line in block.split("\n") if not WRONG.match(line)]
            assert "\n".join(code).strip() not in visible
        if "solution" in notebooks.tags(cell) or "nbgrader" in cell.metadata:
            assert cell.source[-60:] not in visible
    for cell in notebooks.code_cells(student):
        shown = [dict(output.get("data", output)) for output in cell.outputs]
        assert len(shown) == bool(CHECK.search(cell.source))
        for data in shown:
            assert list(data) == ["text/plain"]
            assert data["text/plain"].startswith("Not attempted yet.")


def test_each_check_passes_its_solution_and_fails_a_wrong_answer(name):
    """nbval shows that the stored verdicts are those of a fresh run.

    The wrong answers meet the student's own cell, with its sealed key.
    """
    student = {cell.id: cell for cell in read("exercises", name).cells}
    namespace = {}
    for cell in notebooks.code_cells(read("solutions", name)):
        if not CHECK.search(cell.source):
            run(cell.source, namespace)
            continue
        assert cell.outputs[-1].data["text/plain"].startswith("Passed.")
        issued = student[cell.id].source
        check = issued[CHECK.search(issued).start() :]
        versions = list(wrong_versions(cell.source))
        assert versions, f"No '# Wrong:' line in\n{cell.source}"
        for version in versions:
            report = run(version[: CHECK.search(version).start()] + check, namespace)
            assert isinstance(report, Report)
            assert not report.passed, version
            assert not re.search("Not attempted|raised", report.hints[0]), version
        answer = cell.source[: CHECK.search(cell.source).start()]
        if check.startswith("check_sampler"):
            run(answer, namespace)
        else:
            assert run(answer + check, namespace).passed
