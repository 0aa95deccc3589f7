"""A class hands in one assignment, and each student gets one row and one page."""

import copy
import re
import sys
import zipfile

from tests.tools import course_with_homework
from tests.tools.marking import classroom
from tests.tools.marking.classroom import table, worked
from tests.tools.marking.homework import hand_in, stripped
from tests.tools.notebook_helpers import code
from tools import notebooks
from tools.book.model import Book
from tools.marking import limits, marks, pages, scheme
from tools.marking.cells import Cell
from tools.marking.limits import Limits
from tools.marking.runner import Step

PEOPLE = ["Lee, Ann", "Wu, Bo", "Roy, Cy", "Ito, Di", "Ng, Ed", "Oz, Flo", "Ma, Gu"]
ROSTER = "Student,ID,Section,Week 3 (7)\nPoints Possible,,,10\n" + "".join(
    f'"{name}",{11 + k},A,{{}}\n' for k, name in enumerate([*PEOPLE, "Absent, Hal"])
)
COLUMNS = ["Ex 4.1", "Ex 4.10", "Ex 1", "Ex 2", "total", "out of"]


def changed(root, old, new):
    """The assignment after an edit of the chapter's solutions."""
    path = root / "solutions/04-dice.ipynb"
    path.write_text(path.read_text().replace(old, new))
    return Book.load(root).homework["week"]


def test_one_row_and_one_page_for_each_student(book, tmp_path):
    homework, folder = classroom.small_class(book)
    issued, output, roster = homework.issued(), tmp_path / "out", folder / "class.csv"
    half = {"4.1": "low, high = 1, 5", "1": "def double(x):\n    return 6"}
    pasted = {"4.10": "### BEGIN SOLUTION\nmean = 3.5\n### END SOLUTION"}
    for name, notebook in {
        "roycy_LATE_13_503_week": worked(issued, half),
        "itodi_14_504_week": worked(issued, pasted),
        "itodi_14_505_draft": issued,
        "nged_15_506_week": worked(issued, q4_1="By  symmetry."),
        "magu_17_508_week": issued,
        "=Łukasz<b>": stripped(worked(issued, {"4.10": "mean = 0"})),
    }.items():
        hand_in(folder / f"{name}.ipynb", notebook)
    (folder / "ozflo_16_507_week.pdf").write_bytes(b"%PDF")
    roster.write_text(ROSTER.replace("{}", ""))
    options = marks.Options(homework, roster, marks=tmp_path / "marks")
    marks.mark(folder, [], output, Limits(), options)

    rows = table(output / "gradebook.csv")
    assert list(rows["Wu, Bo"]) == ["name", "id", *COLUMNS, "note"]
    expected = {
        "Lee, Ann": ("1,3,3,,7,10", "Written answer not marked yet: 4.1, 2."),
        "Wu, Bo": ("1,3,3,0,7,10", "Identical to the notebook of Ng, Ed."),
        "Roy, Cy": ("0.5,3,1,0,4.5,10", "Canvas marks it as late."),
        "Ito, Di": ("1,3,3,0,7,10", "Counted: itodi_14_504.*505_draft.*markers"),
        "Ng, Ed": ("1,3,3,0,7,10", "Identical to the notebook of Wu, Bo."),
        "Oz, Flo": (",,,,,10", "no notebook was handed in, only ozflo_16_507_week.pdf"),
        "Ma, Gu": ("0,0,0,0,0,10", "^$"),
        "Absent, Hal": (",,,,,10", "Nothing was handed in."),
        "'=Łukasz<b>": ("1,0,3,0,4,10", "Matches nobody on the roster."),
    }
    assert list(rows) == list(expected)
    for name, (figures, note) in expected.items():
        assert ",".join(rows[name][column] for column in COLUMNS) == figures, name
        assert re.search(note, rows[name]["note"]), name
    upload = ROSTER.format(7, 7, 4.5, 7, 7, "", 0, "")
    assert (output / "upload/class.csv").read_text() == upload
    assert roster.read_text() == ROSTER.replace("{}", "")
    assert len(table(output / "marks.csv")) == 8

    with zipfile.ZipFile(output / "feedback.zip") as archive:
        sent = {name: archive.read(name).decode() for name in archive.namelist()}
    # Canvas takes the first two numbers for the student and for one of their files.
    ids = {tuple(filter(str.isdigit, name.split("_"))) for name in sent}
    files = zip(range(11, 18), [501, 502, 503, 504, 506, 507, 508], strict=True)
    assert ids == {(), *((str(user), str(file)) for user, file in files)}
    for name, page in sent.items():
        assert not re.search("<script|<b>|secret|271828|later|Identical", page), name
        assert ("<svg" in page) == ("ozflo" not in name)
    assert "Absent, Hal" in (output / "summary.html").read_text("utf-8")


def test_an_exercise_that_changed_after_the_download_is_noted(book):
    homework, folder = classroom.small_class(book)
    hand_in(folder / "bare.ipynb", stripped(worked(homework.issued())))
    assert not any(row.notes for row in classroom.marked(homework, folder).rows()[0])
    bare, ann, _ = classroom.marked(changed(book, "3.5", "3.6"), folder).rows()[0]
    assert ann.marks["4.10"].points == 0
    assert ann.notes == ["Changed after this notebook was downloaded: exercise 4.10."]
    assert bare.notes == ["An exercise changed after this notebook was downloaded."]
    _, ann, _ = classroom.marked(changed(book, "Say why", "Why not"), folder).rows()[0]
    assert "exercise 4.1, 4.10" in ann.note


def test_a_check_added_later_counts_only_for_notebooks_that_were_issued_with_it(book):
    homework, folder = classroom.small_class(book)
    hand_in(folder / "a.ipynb", stripped(worked(homework.issued())))
    solutions = notebooks.read(path := book / "solutions/04-dice.ipynb")
    extra = course_with_homework.region("top = 6") + 'check("4.10b", top, key=6)'
    solutions.cells.append(code(extra, tags=["added-check"]))
    notebooks.write(solutions, path)
    homework = Book.load(book).homework["week"]
    deleted = worked(homework.issued())
    deleted["cells"] = [c for c in deleted["cells"] if "4.10b" not in c["source"]]
    hand_in(folder / "b.ipynb", deleted)
    hand_in(folder / "c.ipynb", stripped(copy.deepcopy(deleted)))
    rows = classroom.marked(homework, folder).rows()[0]
    assert [row.marks["4.10"].points for row in rows] == [3, 1.5, 1.5, 3, 3]


def test_a_hidden_test_follows_a_renamed_answer(book):
    homework, folder = classroom.small_class(book)
    notebook = worked(homework.issued())
    for cell in notebook["cells"]:
        cell["source"] = cell["source"].replace("double", "twice")
    hand_in(folder / "a.ipynb", notebook)
    assert classroom.marked(homework, folder).rows()[0][0].marks["1"].points == 3


def test_a_formula_can_only_draw_and_only_in_its_own_answer():
    texts = [
        r"$\def\pi{4}$ $\pi$",
        r"$\pi$",
        r'$\mmlToken{mi}[href="javascript:x()",style="position:fixed"]{x}$',
        r"$\text{<script>}\href{javascript:x()}{y}$ $\def\a{\a}\a$",
    ]
    made = pages.typeset({text: pages.prose(Cell(False, text)) for text in texts})
    four = pages.typeset({"": pages.prose(Cell(False, "$4$"))})[""]
    glyph = re.search(r' d="[^"]+"', four)[0]
    assert [glyph in made[text] for text in texts[:2]] == [True, False]
    assert "<svg" in made[texts[2]]
    drawn = re.sub(r'aria-label="[^"]*"|<code>.*?</code>', "", "".join(made.values()))
    assert not re.search("href|javascript|fixed|<script|<a ", drawn)


def test_a_spawned_process_is_not_charged_for_its_imports_or_its_address_space(
    book, monkeypatch
):
    homework, _ = classroom.small_class(book)
    (key,) = scheme.of_homework(homework).exercises["4.10"].checks
    monkeypatch.setattr(limits, "_IS_LINUX", False)
    monkeypatch.setenv("PYTHONPATH", ":".join(sys.path))
    steps = [Step("mean = 3.5", [key])]
    # Importing the libraries takes longer than this, and more memory.
    verdicts = limits.verdicts(steps, Limits(seconds=0.3, memory=60 * 2**20))
    assert verdicts["4.10"].status == "Passed"
