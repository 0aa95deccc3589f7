"""The book's solutions in nbgrader. Marked tests need it: make test-nbgrader."""

import csv
import re
import subprocess
import sys

import pytest

from tests.tools.notebook_helpers import code, save, text
from tools import ROOT, notebooks
from tools.marking import nbgrader_export, scheme

SOLUTIONS = notebooks.stock("solutions")
REGION = re.compile(r"(?ms)^( *)### BEGIN SOLUTION\n(.*?)^ *### END SOLUTION")
OLDER = """from mcsim.exercise import check_number, key
### BEGIN SOLUTION
c = 6 * 7
# Wrong: c = 41
### END SOLUTION
check_number(c, key("42"))"""


@pytest.mark.parametrize("path", SOLUTIONS, ids=lambda path: path.stem)
def test_each_exercise_is_worth_a_point_and_keeps_its_key_hidden(path, tmp_path):
    nbgrader_export.write([path], tmp_path)
    made = notebooks.read(tmp_path / "source" / path.stem / path.name)
    points = sum(cell.metadata.nbgrader.get("points", 0) for cell in made.cells)
    checked = sum(bool(e.checks) for e in scheme.read(path).exercises.values())
    assert points == pytest.approx(checked)
    for cell in made.cells:
        if cell.cell_type == "code":
            assert not re.search(r"check\(.*key=", cell.source, re.DOTALL)


def nbgrader(folder, *arguments):
    command = [sys.executable, "-m", "nbgrader", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "ERROR" not in done.stderr, done.stderr


def mistaken(source):
    """The cell with its first `# Wrong:` answer in place of each solution."""

    def replace(region):
        wrong = re.search(r"(?m)^( *)# Wrong: (.*(?:\n *#   .*)*)", region[2])
        lines = re.sub(r"(?m)^( *)# ", r"\1", wrong[2])
        head = region[2][: wrong.start()]
        if lines.startswith("return"):
            head = head[: head.rindex(f"{wrong[1]}return")]
        return f"{head}{wrong[1]}{lines}"

    return REGION.sub(replace, source)


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    older = save(folder / "older.ipynb", text("# Mine\n\n## 1 First"), code(OLDER))
    nbgrader_export.write([*SOLUTIONS, older], folder)
    nbgrader(folder, "generate_assignment", "--assignment=*")
    return folder


@pytest.mark.nbgrader
@pytest.mark.parametrize("path", SOLUTIONS, ids=lambda path: path.stem)
def test_no_solution_is_released(course, path):
    released = notebooks.read(course / "release" / path.stem / path.name)
    shown = "\n".join(cell.source for cell in released.cells)
    issued = notebooks.read(ROOT / "exercises" / path.name)
    public = "\n".join(cell.source for cell in issued.cells)
    lines = "\n".join(cell.source for cell in notebooks.read(path).cells).split("\n")
    secret = [x for x in map(str.strip, lines) if len(x) > 25 and x not in public]
    assert len(secret) > 10
    assert [line for line in secret if line in shown and "<summary>" not in line] == []
    assert not any(cell.get("outputs") for cell in released.cells)


@pytest.mark.nbgrader
@pytest.mark.parametrize(("name", "most"), [("03-inversion", None), ("older", 1)])
def test_right_wrong_and_blank_notebooks(course, name, most):
    most = most or len(scheme.read(ROOT / "solutions" / f"{name}.ipynb").exercises)
    file = f"{name}/{name}.ipynb"
    source = notebooks.read(course / "source" / file)
    styles = {"right": str, "wrong": mistaken, "blank": None}
    for student, style in styles.items():
        notebook = notebooks.read(course / "release" / file)
        for cell, answer in zip(notebook.cells, source.cells, strict=True):
            kind = cell.metadata.nbgrader
            if style and kind.solution and cell.cell_type == "code":
                cell.source = style(answer.source)
            elif student == "wrong" and kind.grade:
                cell.source = "print('Passed')"
        notebooks.write(notebook, course / "submitted" / student / file)
    nbgrader(course, "autograde", name)
    nbgrader(course, "export")
    with (course / "grades.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if row["assignment"] == name]
    scores = {row["student_id"]: float(row["score"]) for row in rows}
    assert scores == {"right": most, "wrong": 0, "blank": 0}
    assert {float(row["max_score"]) for row in rows} == {most}
