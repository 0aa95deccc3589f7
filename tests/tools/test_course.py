"""course.toml is read as people save it, and a fault names its line and its mend."""

import pytest

from tools import ToolError, course
from tools.course import Assignment, Course


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.delenv("SOLUTIONS", raising=False)
    (tmp_path / "book").mkdir()
    for n in range(1, 10):
        (tmp_path / "book" / f"0{n}-topic.ipynb").touch()

    def read(content, **options):
        data = content.encode() if isinstance(content, str) else content
        (tmp_path / "course.toml").write_bytes(data)
        return course.load(tmp_path, **options)

    return read


def test_no_file_and_the_first_form_of_the_file_give_the_whole_book(tmp_path, load):
    assert course.load(tmp_path) == Course()
    assert load('title = ""\nlecturer = ""\ndate = ""\n') == Course()
    named = load('title = "A & B"\nlecturer = "C"\ndate = 2027-01-05')
    assert named.lines == ["A & B", "C", "2027-01-05"]
    assert named.publishes_solution("solutions/09-topic.ipynb")


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_any_unicode_is_read(load, encoding, newline):
    text = newline.join(["# Ours", 'title = "Études"', "notes = false", ""])
    assert load(text.encode(encoding)) == Course(title="Études", notes=False)


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("title = “Monte Carlo”  # ours", {"title": "Monte Carlo"}),
        ("title = ‘Rao’s class’", {"title": "Rao’s class"}),
        ('title = "The “best” class"', {"title": "The “best” class"}),
        ("title\xa0=\xa0'X'", {"title": "X"}),
        ("TITLE: Monte Carlo", {"title": "Monte Carlo"}),
        ("date = 3 March 2027", {"date": "3 March 2027"}),
        ("date = 03/04/2027", {"date": "03/04/2027"}),
        ("[Course]\ninstructor = 'N'", {"lecturers": ("N",)}),
        ('lecturer = ""\ninstructor = "N"', {"lecturers": ("N",)}),
        ("lecturer = [\n“M”,\n“N”\n]", {"lecturers": ("M", "N")}),
        ('author = ["L", "M", "N"]', {"author": "L, M and N"}),
        ('chapters = [1, "3-5"]', {"chapters": {1, 3, 4, 5}}),
        ("chapters = [1, 3-5]  # so far", {"chapters": {1, 3, 4, 5}}),
        ("chapters = 1, 3 – 4", {"chapters": {1, 3, 4}}),
        ("chapters = [01, 02]", {"chapters": {1, 2}}),
        ("chapters = all", {}),
        ("solutions = []", {"solutions": set()}),
        ("solutions = False", {"solutions": set()}),
        ("solutions = [1]", {"solutions": {1}}),
        ("speaker-notes = no", {"notes": False}),
    ],
)
def test_what_is_unambiguous_is_read(load, text, fields):
    assert load(text) == Course(**fields)


@pytest.mark.parametrize(
    ("text", "line", "mend"),
    [
        ('title = "A"\n\nsolution = [1]', 3, "Did you mean solutions"),
        ("# room\nroom = 12", 2, "The settings are title"),
        ('title = "A"\n[slides]\nnotes = false', 2, "no setting slides"),
        ("[course]\ntitel = 'A'", 2, "Did you mean title"),
        ('date = ""\ntitle = "Zürich"'.encode("cp1252"), 2, "UTF-8"),
        ('title = "Open\ndate = "Soon"', 1, 'title = "Simulation"'),
        ('chapters = [1, 2\ntitle = "A"', 1, r"chapters = \[1, 3"),
        ('title = "A"\nchapters = [1, 2', 2, r"chapters = \[1, 3"),
        ("chapters = [1, 12]", 1, "no such chapter"),
        ('chapters = ["5-3"]', 1, "increasing range"),
        ("chapters = [1.5]", 1, "not a chapter's number"),
        ("date =", 1, "date = .Spring"),
        ("chapters = []", 1, '"all"'),
        ("solutions = 1", 1, r"\[1\] for the first"),
        ("solutions =", 1, r"solutions = \[1, 3\]"),
        ("solutions = [1]\nsolutions = [2]", 2, "twice"),
        ('solutions = "all"\nSolutions = [2]', 2, "twice"),
        ("notes = 'some'", 1, "true or false"),
        ('pyodide = "C:\\Users\\me"', 1, "single quotes"),
        ('pyodide = "C:\\temp\\new"', 1, "single quotes"),
        ("My course\ntitle = 'A'", 1, "comment with #"),
    ],
)
def test_a_fault_names_its_line_and_its_mend(load, text, line, mend):
    with pytest.raises(ToolError, match=f"line {line}: .*{mend}"):
        load(text)


@pytest.mark.parametrize(
    ("value", "chosen"),
    [("0", set()), ("1", None), ("1-3", {1, 2, 3}), ("2,5", {2, 5}), ("", {4})],
)
def test_the_variable_overrides_the_file(load, monkeypatch, value, chosen):
    monkeypatch.setenv("SOLUTIONS", value)
    assert load("solutions = [4]").solutions == chosen


def test_a_wrong_override_publishes_nothing(load):
    with pytest.raises(ToolError, match="SOLUTIONS has some"):
        load("", solutions="some")


def test_solutions_need_their_chapter_and_unnumbered_pages_stay():
    chosen = Course(chapters=frozenset({1, 3}), solutions=frozenset({1, 2}))
    assert [chosen.publishes_solution(f"0{n}-a") for n in (1, 2, 3)] == [1, 0, 0]
    assert chosen.includes("book/notation.md")
    assert not chosen.publishes_solution("solutions/exam.ipynb")


def test_pyodide_is_found_from_the_project(load, tmp_path):
    assert load("pyodide = 'vendor/pyodide'").pyodide == tmp_path / "vendor/pyodide"


WEEK = "[assignments.week3]\n"


@pytest.mark.parametrize(
    "text",
    [
        WEEK + 'exercises = ["3.10", "9.4"]\npoints = { "9.4" = 1.5 }',
        WEEK + "exercises = [3.10, 9.4]\npoints = { 9.4 = 1.5 }",
        WEEK + "Exercises: 3.10 and 9.4  # two\npoints = {'9.4': 1.5,}",
        WEEK + "exercises = [“3.10”, “9.4”]\nmarks = { “9.4” = “1,5” }",
        WEEK + 'exercise = "3.10, 9.4"\n[assignments.week3.points]\n"9.4" = 1.5',
        "[Assignment.week3]\nexercises = [\n3.10,\n9.4,\n]\npoints.9.4 = 1.5",
    ],
)
def test_an_assignment_is_read_however_it_is_typed(load, text):
    wanted = Assignment("week3", exercises=("3.10", "9.4"), points={"9.4": 1.5})
    assert load(text).assignments == (wanted,)


@pytest.mark.parametrize(
    "path", ['"../p/hw.ipynb"', "../p/hw.ipynb  # mine", r"'..\p\hw.ipynb'"]
)
def test_a_notebook_is_found_from_the_project(load, tmp_path, path):
    (found,) = load(f"[assignments.hw]\nnotebook = {path}").assignments
    assert found.notebook == tmp_path.resolve().parent / "p/hw.ipynb"


@pytest.mark.parametrize(
    ("text", "line", "fix"),
    [
        ('title = "A"\n' + WEEK + 'title = "B"', 2, "needs exercises or a notebook"),
        (WEEK + "exercises = []", 2, "at least one"),
        (WEEK + "exersises = [3.1]", 2, "Did you mean exercises"),
        (WEEK + "exercises = [3.1]\nnotes = false", 3, "Move it above"),
        ("solutions = []\n" + WEEK + "exercises = 3\nsolutions = [1]", 4, "or false"),
        (WEEK + "solutions = false\nsolutions = []", 3, "move it above"),
        (WEEK + "exercises = 3\npoints = { 3.1 = -1 }", 3, "0 or more"),
        (WEEK + "exercises = 3\npoints = nan", 3, "0 or more"),
        (WEEK + "exercises = 3\n[assignments.b]\nexercises = []", 4, "at least one"),
        (WEEK + "exercises = 3\n[assignments.Week3]\nexercises = 4", 3, "Rename"),
        (WEEK + 'notebook = "..\\new\\tw.ipynb"', 2, "single quotes"),
        ("[assignments.week 3]\nexercises = 3", 1, r"\[assignments.week3\]"),
        ('[assignments."../x"]\nexercises = 3', 1, "letters, digits"),
        ("[assignments]\nexercises = 3", 1, r"\[assignments.week3\]"),
        ("[[assignments]]\nexercises = 3", 1, "has no name"),
        ("[week3]\nexercises = 3", 1, r"\[assignments.week3\]"),
        ("exercises = 3", 1, r"\[assignments.week3\]"),
        ("solutions = [1, 'week4']\n" + WEEK + "exercises = 3", 1, "has week4"),
    ],
)
def test_a_mistake_in_an_assignment_names_its_line_and_its_fix(load, text, line, fix):
    with pytest.raises(ToolError, match=f"line {line}: .*{fix}"):
        load(text)


@pytest.mark.parametrize(
    ("above", "own", "override", "is_released"),
    [
        ('solutions = "all"', "", "", False),
        ("", "", "1", False),
        ("solutions = [3]", "", "1-9", False),
        ("solutions = []", "solutions = true", "", True),
        ('solutions = [1, "week3"]', "", "", True),
        ("", "", "2,week3", True),
        ("", "solutions = true", "0", False),
    ],
)
def test_an_assignment_is_released_only_by_name(
    load, above, own, override, is_released
):
    loaded = load(f"{above}\n{WEEK}exercises = 3\n{own}", solutions=override)
    assert loaded.assignments[0].solutions == is_released
