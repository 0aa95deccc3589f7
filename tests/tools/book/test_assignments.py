"""An assignment has what it needs, and gives away nothing that is withheld."""

import io
import json
import zipfile

import pytest

from mcsim._tooling import Sheet
from tests.tools import course_with_homework
from tests.tools.course_with_homework import region
from tests.tools.notebook_helpers import code, save, text
from tools import ToolError, notebooks
from tools.book import assignments, notes
from tools.book.model import Book
from tools.exercises import mistakes, worksheets
from tools.marking import nbgrader_export
from tools.students import lab, wheels

OWN = '[assignments.hw]\nnotebook = "../private/hw.ipynb"\n'


def week(root, exercises, above="solutions = []"):
    settings = f"{above}\n[assignments.week]\nexercises = {exercises}"
    return course_with_homework.write(root, settings)


def shown(notebook):
    """All that a determined student can read in a notebook."""
    sealed = notebook.metadata.get("mcsim", {}).get("keys")
    return json.dumps(notebook) + repr(sealed and Sheet.unsealed(sealed))


def final_values(solutions):
    return [names for _, names in mistakes.answered(solutions)][-1]


def test_an_exercise_brings_the_definitions_and_the_question_that_it_needs(book):
    homework = week(book, "[4.3, 4.2]").homework["week"]
    assert final_values(homework.solutions)["total"] == 21  # Not the coin's faces.
    issued = shown(homework.issued())
    assert "faces.append(6)" in issued
    assert "The die has six faces" in issued
    assert 'Checker(\\"week\\", edition=' in issued
    for absent in ("unused", "hintword", "secret", "low, high", "sum(faces)"):
        assert absent not in issued
    assert [key.label for key in homework.sheet.keys] == ["4.3", "4.2"]


def test_an_earlier_answer_comes_as_an_exercise_with_no_points(book):
    homework = week(book, "[4.10]").homework["week"]
    assert final_values(homework.solutions)["mean"] == 3.5
    assert homework.points == {"4.10": 1}
    issued = shown(homework.issued())
    assert issued.index("## 4.2") < issued.index("no points") < issued.index("## 4.10")
    assert "sum(faces)" not in issued


@pytest.mark.parametrize(
    ("given", "numbers"), [("[4]", "4.1 4.2 4.3 4.10"), ("4.2-4.10", "4.2 4.3 4.10")]
)
def test_a_chapter_or_a_range_may_be_set(book, given, numbers):
    homework = week(book, given).homework["week"]
    assert list(homework.points) == numbers.split()
    assert ("needs these definitions" in shown(homework.issued())) == (given != "[4]")


@pytest.mark.parametrize(
    ("given", "line", "fix"),
    [
        ("[4.9]", 3, "has 4.1 to 4.10"),
        ("[9.1]", 3, "as in the book"),
        ("[4.1, 4.1]", 3, "twice"),
        ("[4.1]\npoints = { 4.2 = 3 }", 4, "has only 4.1"),
        ('[4.1]\nnotebook = "exercises/01-coins.ipynb"', 4, "solutions notebook"),
        ('[4.1]\nnotebook = "_toc.yml"', 4, "not a Jupyter notebook"),
    ],
)
def test_a_mistake_names_its_line_and_its_fix(book, given, line, fix):
    with pytest.raises(ToolError, match=f"line {line}: .*{fix}"):
        week(book, given).homework["week"].issued()


def test_a_private_notebook_is_issued_without_solutions_or_hidden_tests(book):
    loaded = course_with_homework.write(book, OWN)
    assert list(lab.update(loaded)) == []
    with zipfile.ZipFile(io.BytesIO(wheels.own(loaded))) as wheel:
        sheet = Sheet.unsealed(wheel.read("mcsim/exercise/keys/hw.txt").decode())
    assert [key.mistakes[0]["say"] for key in sheet.keys] == ["Not squared."]
    copy = shown(notebooks.read(book / "work/exercises/hw.ipynb"))
    assert "# Homework 1\\n" in copy
    assert "data:image/png;base64,ZG90" in copy
    everything = [p.read_bytes() for p in book.rglob("*") if p.is_file()]
    for secret in ("secretown", "2 * x", "271828", "later ="):
        assert secret not in copy
        assert not any(secret.encode() in data for data in everything)


def test_released_solutions_have_no_hidden_tests_and_can_be_withdrawn(book):
    list(lab.update(course_with_homework.write(book, OWN + "solutions = true")))
    released = shown(notebooks.read(path := book / "work/solutions/hw.ipynb"))
    assert "secretown" in released
    assert "271828" not in released
    list(lab.update(course_with_homework.write(book, OWN)))
    assert not path.exists()


def test_a_hidden_test_that_the_solution_fails_is_refused(book):
    loaded = course_with_homework.write(book, OWN)
    path = book.parent / "private/hw.ipynb"
    path.write_text(path.read_text().replace("543656", "5"))
    with pytest.raises(ToolError, match=r"hw\.ipynb: The solution fails this hidden"):
        loaded.homework["hw"].issued()


def test_a_server_without_the_notebook_is_told_what_to_do_and_that_works(book):
    loaded = course_with_homework.write(book, OWN)
    assert any("That file is missing" in note for note in notes.about(loaded))
    private = (book.parent / "private").rename(book.parent / "elsewhere")
    with pytest.raises(ToolError, match=r"line 2: .*`make exercises`.*exercises/hw"):
        notes.require_notebooks(Book.load(book))
    assert list(lab.update(Book.load(book))) == []  # A student's clone still works.

    private = private.rename(book.parent / "private")
    assignments.store_private(book)
    assert not any("hw" in note for note in notes.about(Book.load(book)))
    private.rename(book.parent / "elsewhere")
    notes.require_notebooks(server := Book.load(book))
    assert "Due on Friday" in shown(server.published["exercises/hw"].source())
    assert "secretown" not in (book / "exercises/hw.ipynb").read_text()

    (book / "course.toml").write_text(OWN + "solutions = true")
    with pytest.raises(ToolError, match="released, so the build needs the notebook"):
        notes.require_notebooks(Book.load(book))


def test_a_solution_that_is_already_public_gets_a_warning(book):
    assert list(notes.warnings(week(book, "[4.2, 1.1]"))) == []
    (warning,) = notes.warnings(week(book, "[4.2, 1.1]", "solutions = [4]"))
    assert "week has 4.2, whose solution is already public" in warning
    other = "solutions = []\n[assignments.old]\nexercises = 4.10\nsolutions = true"
    (warning,) = notes.warnings(week(book, "[4.2]", other))
    assert "through assignment old" in warning


@pytest.mark.parametrize(
    ("name", "settings", "folders", "words"),
    [
        ("01-homework", "solutions = [1]", ["exercises"], "only borrows the number 1"),
        ("04-homework", "chapters = [1]", [], "has no chapter 4"),
        ("hw", "", ["exercises", "solutions"], "published with its solutions"),
    ],
)
def test_a_homework_without_a_table_gets_a_warning(
    book, name, settings, folders, words
):
    path = save(book / f"solutions/{name}.ipynb", text("## 1 A"), code(region("x = 1")))
    issued = worksheets.derive(notebooks.read(path))
    notebooks.write(issued, book / f"exercises/{name}.ipynb")
    (book / "course.toml").write_text(settings)
    published = Book.load(book).published.values()
    assert [page.folder for page in published if page.path.stem == name] == folders
    (warning,) = notes.warnings(Book.load(book))
    assert words in warning

    table = f'\n[assignments.hw]\nnotebook = "solutions/{name}.ipynb"'
    (book / "course.toml").write_text(settings + table)
    published = Book.load(book).published
    assert [n for n in published if n.endswith((name, "hw"))] == ["exercises/hw"]
    assert list(notes.warnings(Book.load(book))) == []


def test_nbgrader_gets_the_points_and_hides_the_hidden_tests(book, tmp_path):
    loaded = course_with_homework.write(book, OWN + "points = { 1 = 6, 2 = 4 }")
    nbgrader_export.write([], tmp_path, loaded.homework.values())
    cells = notebooks.read(tmp_path / "source/hw/hw.ipynb").cells
    graded = [cell for cell in cells if cell.metadata.nbgrader.grade]
    assert [cell.metadata.nbgrader.points for cell in graded] == [2, 2, 2, 4]
    secret = [c.source for c in cells if "later" in c.source or "271828" in c.source]
    assert secret == [cell.source for cell in graded[1:3]]
    assert all(source.startswith("### BEGIN HIDDEN TESTS") for source in secret)
