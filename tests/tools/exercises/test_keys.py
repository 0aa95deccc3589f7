"""Keys get from a solution to a student, whatever the ages of notebook and package."""

import sys
import types

import pytest
from nbformat import v4

from mcsim._tooling import judge
from mcsim.exercise import Checker, _keys
from tests.tools.exercises import version_0_1
from tests.tools.notebook_helpers import code, save, text
from tools import ToolError, notebooks
from tools.exercises import generate, keys, mistakes, worksheets
from tools.notebooks import execution

SET_UP = 'from mcsim.exercise import Checker\n\ncheck = Checker("own")'
ANSWER = """\
### BEGIN SOLUTION
area = 6 * 7
# Wrong: area = 6 + 7
# Say: You have added
#   the sides.
### END SOLUTION
check("1.1", area, key=42)"""


def solutions(answer=ANSWER):
    cells = [text("# Solutions"), code(SET_UP), text("## 1.1 Area"), code(answer)]
    return v4.new_notebook(cells=cells)


def test_a_notebook_that_mcsim_does_not_know_brings_its_own_keys(tmp_path, monkeypatch):
    student = worksheets.derive(solutions(), mistakes.learn(solutions()))
    assert student.cells[3].source.endswith('area = ...\ncheck("1.1", area)')
    assert student.cells[3].metadata.mcsim == {"exercise": "1.1", "role": "code"}
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ImportError, match=r"no checks for own.*Getting started"):
        exec(student.cells[1].source, {})
    notebooks.write(student, tmp_path / "renamed.ipynb")
    exec(student.cells[1].source, namespace := {})
    assert namespace["check"]("1.1", 42)
    assert namespace["check"]("1.1", 13).hints == ("You have added the sides.",)


def test_a_notebook_from_outside_the_project_is_issued(tmp_path):
    notebooks.write(solutions(), source := tmp_path / "solutions" / "own.ipynb")
    generate.issue(source)
    *_, answer, table = notebooks.code_cells(
        notebooks.read(tmp_path / "exercises" / "own.ipynb")
    )
    assert answer.outputs[0].data["text/plain"].startswith("Not attempted")
    assert "0 of 1 passed" in table.outputs[0].data["text/plain"]
    assert _keys.shipped("own") is None


@pytest.mark.parametrize(
    "answer",
    [
        ANSWER.replace("area = 6 * 7", "%time area = 6 * 7"),
        ANSWER.replace("area = 6 * 7", "area: int = 6 * 7"),
        ANSWER.replace("check(", "%time check("),
        f"%%time\n{ANSWER}",
        f"%matplotlib inline\ndisplay(1)\n{ANSWER}",
    ],
)
def test_a_solution_may_use_magics_and_annotations(answer):
    sheet = mistakes.learn(solutions(answer))
    assert [m["values"] for m in sheet.keys[0].mistakes] == [{"area": [13]}]
    student = worksheets.derive(solutions(answer), sheet).cells[3].source
    assert "# YOUR CODE HERE\narea = ...\n" in student
    assert student.endswith('check("1.1", area)')


def test_a_cell_that_is_skipped_or_meant_to_raise_stops_nothing():
    notebook = solutions()
    notebook.cells[2:2] = [
        code("1 / 0", tags=[tag]) for tag in ("skip-execution", "raises-exception")
    ]
    assert mistakes.learn(notebook).keys[0].mistakes


def test_another_edition_is_mentioned(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(_keys, "FOLDER", tmp_path)
    (tmp_path / "own.txt").write_text(keys.sheet(solutions()).sealed())
    check = Checker("own", edition="other")
    assert "different editions" in capsys.readouterr().out
    assert check("1.1", 42)


@pytest.mark.parametrize("installed", ["nothing", "another package", "version 0.1"])
def test_a_notebook_says_what_to_do_about_its_mcsim(installed, monkeypatch):
    first = worksheets.derive(solutions()).cells[1].source
    package = None if installed == "nothing" else types.ModuleType("mcsim")
    module = types.ModuleType("mcsim.exercise") if installed == "version 0.1" else None
    monkeypatch.setitem(sys.modules, "mcsim", package)
    monkeypatch.setitem(sys.modules, "mcsim.exercise", module)
    with pytest.raises(ImportError, match=r"someone else's package.*Getting started"):
        exec(first, {})


@pytest.mark.parametrize(
    ("more", "title"),
    [
        ("import numpy as np", "# Set-up (check, np): click to unfold."),
        ("def given(x):\n    return x", "# This is not an error."),
    ],
)
def test_the_set_up_is_folded_unless_it_has_code_to_read(more, title):
    notebook = solutions()
    notebook.cells[1].source += f"\n{more}"
    introduction, set_up, *_ = worksheets.derive(notebook).cells
    assert "Shift+Enter" in introduction.source
    assert set_up.source.startswith(title)
    assert ("hide-input" in notebooks.tags(set_up)) == ("unfold" in title)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("key=42", "key=41", "fails its own check"),
        ("6 + 7", "7 * 6", "does not fail"),
        ('"1.1"', '"1.2"', "under the heading of 1.1"),
        ("key=42", "key=42, tol=1", "unknown option"),
        ("area, key", "area + 1, key", "and then names"),
    ],
)
def test_an_author_is_told_of_a_faulty_check(old, new, words):
    with pytest.raises(ToolError, match=words):
        mistakes.learn(solutions(ANSWER.replace(old, new)))


def test_a_solution_with_no_checker_can_be_marked(tmp_path):
    answer = 'a, b = 1, 2\ncheck_number([a, b], key("[1, 2]"))'
    path = save(tmp_path / "own.ipynb", text("## 4.2 Two numbers"), code(answer))
    (key,) = keys.of(path)
    assert (key.number, key.names) == ("4.2", ["a", "b"])
    assert judge(key, {"a": 1, "b": 2})
    assert not judge(key, {"a": 1, "b": 3, "check_number": lambda *_: True})


def test_a_notebook_worked_under_version_0_1_runs_anywhere_with_full_feedback(tmp_path):
    sheet = mistakes.learn(notebooks.read(version_0_1.solutions(tmp_path)))
    (tmp_path / "03-inversion.txt").write_text(sheet.sealed())
    worked = notebooks.read(version_0_1.WORKED)
    worked.cells[
        1
    ].source += "\nimport pathlib\nmcsim.exercise._keys.FOLDER = pathlib.Path.cwd()"
    worked.cells.append(code("np.log(u)"))
    worked.cells[-1].metadata.tags = ["raises-exception"]
    *checks, error = notebooks.code_cells(
        execution.execute(worked, tmp_path / "a.ipynb")
    )[1:]
    expected = [
        "That is F.",
        "Passed",
        "A quantile function increases.",
        "Passed",
        "Build the sampler from uniforms",
        "a power is `**`",
        "Not attempted",
        "Passed",
    ]
    for cell, words in zip(checks, expected, strict=True):
        assert words in " ".join(cell.outputs[-1].data["text/plain"].split())
    assert "`sp.log`" in error.outputs[-1].text


def with_added(*labels):
    notebook = solutions()
    for label in labels:
        source = ANSWER.replace("area", "other").replace("1.1", label)
        notebook.cells.append(code(source, tags=["added-check"]))
    return notebook


@pytest.mark.parametrize("added", [[], ["1.1b"], ["1.1b", "1.1c"]])
def test_a_notebook_has_only_the_added_checks_that_it_was_issued_with(
    added, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)  # The notebook's own file is not here, as on Colab.
    monkeypatch.setattr(_keys, "FOLDER", tmp_path)
    (tmp_path / "own.txt").write_text(keys.sheet(with_added("1.1b", "1.1c")).sealed())
    check = Checker("own", edition=keys.sheet(with_added(*added)).edition)
    assert capsys.readouterr().out == ""
    assert check("1.1", 42)
    rows = repr(check.progress()).split("\n")[1:-1]
    assert [row.split()[0] for row in rows] == ["1.1", *added]


def test_a_change_to_an_added_check_is_another_edition():
    changed = with_added("1.1b")
    changed.cells[-1].source = changed.cells[-1].source.replace("42", "43")
    edition = keys.sheet(with_added("1.1b")).edition
    assert keys.sheet(changed).as_issued(edition).edition != edition


def test_a_key_notes_a_solution_that_draws_only_integers():
    dice = ANSWER.replace("6 * 7", "rng.integers(6)")
    assert keys.read(solutions(dice))[0].uses_dice
    assert not keys.read(solutions(dice.replace("6 + 7", "rng.random()")))[0].uses_dice


@pytest.mark.parametrize("saved", [True, False])
def test_a_missing_name_is_traced_to_its_cell(saved, tmp_path):
    """After a restart, only the set-up and the last exercise are run."""
    notebook = solutions()
    notebook.cells[2:2] = [code("import math")]
    function = 'def f(x):\n    return {}\n\n\ncheck("1.2", f{})'
    notebook.cells += [
        text("## 1.2 Twice"),
        code(function.format("x", ", at=[1], key=[1]")),
        text("## 1.3 Later"),
        code("later = 1"),
    ]
    (tmp_path / "own.txt").write_text(keys.sheet(notebook).sealed())
    student = worksheets.derive(notebook)
    student.cells[5:5] = [code("%matplotlib inline\ndef mine(): ...")]
    if saved:
        notebooks.write(student, tmp_path / "own.ipynb")
    answers = ["area + 1", *(function.format(n, "") for n in ("area", "math", "mine"))]
    answers += [function.format("later", ""), 'check("1.1", area)']
    cells = [
        code("import pathlib, mcsim.exercise as e\ne._keys.FOLDER = pathlib.Path()"),
        student.cells[1],
        *(code(answer, tags=["raises-exception"]) for answer in answers),
    ]
    ran = execution.execute(v4.new_notebook(cells=cells), tmp_path / "own.ipynb")
    in_cell, in_function, set_up, mine, later, own = (
        " ".join((last.get("text") or last.data["text/plain"]).split())
        for *_, last in (cell.outputs for cell in ran.cells[2:])
    )
    assert 'under "1.1 Area"' in in_cell
    assert 'under "1.1 Area"' in in_function
    assert "above the first exercise" in set_up
    assert ('under "1.1 Area"' in mine) == saved
    assert "Check its spelling" in later
    assert "Check its spelling" in own
