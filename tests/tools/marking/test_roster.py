"""A platform's gradebook goes back as it came, with only the marks changed."""

import codecs

import pytest

from tools import ToolError
from tools.marking import students
from tools.marking.platforms import CANVAS, GRADESCOPE, MOODLE, Identity
from tools.marking.results import Result
from tools.marking.roster import Roster
from tools.marking.students import Student

CANVAS_FILE = """\
Student,ID,SIS User ID,SIS Login ID,Section,Week 30 (8),Week 3 (7),Current Score
    Points Possible,,,,,9,5,(read only)
"Lee, Ann",11,0071,alee,A,1,{},50
"Lee, Ann",12,0072,alee2,A,1,{},50
"Núñez, José",13,0073,jn,A,1,{},50
"""
MOODLE_FILE = """\
Identifier,Full name,Status,Grade,Maximum grade,Last modified (grade)
Participant 11,Ann Lee,Submitted,{},5.00,-
Participant 12,Ann Lee,Submitted,{},5.00,-
Participant 13,José Núñez,No submission,{},5.00,-
"""
BLACKBOARD_FILE = """\
"Last Name"\t"First Name"\t"Username"\t"Week 3 [Total Pts: 5 Score] |77"
"Lee"\t"Ann"\t"alee"\t"{}"
"Lee"\t"Ann"\t"alee2"\t"{}"
"Núñez"\t"José"\t"jn"\t"{}"
"""


@pytest.fixture
def roster(tmp_path):
    def read(content=CANVAS_FILE, column=""):
        data = (
            content.replace("{}", "").encode() if isinstance(content, str) else content
        )
        (tmp_path / "r.csv").write_bytes(data)
        return Roster(tmp_path / "r.csv", ["Week 3", "week3"], column)

    return read


def fill(found, *marks, out_of=5):
    return found.filled(dict(zip(found.students, marks, strict=False)), out_of)


@pytest.mark.parametrize("text", [CANVAS_FILE, MOODLE_FILE, BLACKBOARD_FILE])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_only_the_marks_change(roster, text, encoding, newline):
    text = text.replace("\n", newline)
    found = roster(text.format("", "", "").encode(encoding))
    assert fill(found, 4.5, 0) == (text.format(4.5, 0, "").encode(encoding), [])


def test_it_is_read_as_a_european_spreadsheet_saves_it(roster):
    saved = MOODLE_FILE.replace(",", ";").replace("5.00", "5,00")
    found = roster(
        f"sep=;\nMy class;;\n;;\n{saved};;\n".replace("{}", "").encode("cp1252")
    )
    assert fill(found, 4.5)[0] == saved.format("4,5", "", "").encode()
    assert "Western European" in found.messages[0]


def test_marks_are_scaled_to_the_column_and_changes_are_listed(roster):
    data, said = fill(roster(CANVAS_FILE.format(1, "EX", 2.5)), 8, 8, 5, out_of=10)
    assert data.decode() == CANVAS_FILE.format(4, "EX", 2.5)
    for message, words in zip(said, ["scaled to 5", "1 to 4", "excused"], strict=True):
        assert words in message


def test_a_row_of_totals_is_no_student_and_gives_no_maximum(roster):
    text = MOODLE_FILE + "Total,,,,15.00,\n"
    assert fill(roster(text), 1, 2, 3, 4) == (text.format(1, 2, 3).encode(), [])


def test_a_column_is_never_guessed(roster):
    renamed = CANVAS_FILE.replace("Week 3 (", "Week 3 quiz (")
    data, (said,) = fill(roster(renamed), 4)
    assert "Section,Week 3,Week 30" in data.decode()
    assert "Possible,,,,,5,9,5," in data.decode()
    assert "alee,A,4,1,,50" in data.decode()
    assert "COLUMN=" in said
    named = fill(roster(renamed, "week 3 quiz"), 4)[0]
    assert named.decode() == renamed.format(4, "", "")


@pytest.mark.parametrize(
    ("content", "column", "words"),
    [
        (CANVAS_FILE, "Week 4", "Say which column"),
        (CANVAS_FILE.replace("Week 30", "Week3"), "", r"Week3 \(8\); Week 3 \(7\)"),
        (CANVAS_FILE.replace(",13,", ",1.2E+11,"), "", "rounded an id"),
        (CANVAS_FILE.replace('"', ""), "", "wider than its header"),
        ("name,id\n", "", "lists no students"),
        ("a,b\n1,2\n", "", "no header"),
        (codecs.BOM_UTF8, "", "no header"),
        (b"PK\3\4", "", "is a workbook"),
    ],
)
def test_what_cannot_be_read_says_why(roster, content, column, words):
    with pytest.raises(ToolError, match=words):
        roster(content, column)


@pytest.mark.parametrize(
    ("people", "ids"),
    [
        ([Identity("leeann", "12", CANVAS)], ["12"]),
        ([Identity("nunezjose", "99", CANVAS)], [None]),  # Another of that name.
        (
            [Identity("José Núñez", "11", MOODLE)],
            ["13"],
        ),  # Moodle's 11 is not Canvas's.
        ([Identity("A. L.", "72", GRADESCOPE)], ["12"]),
        ([Identity("alee2"), Identity("lee_0071")], ["12", "11"]),
        ([Identity("jose_nunez"), Identity("x", "13", CANVAS)], ["13", "13"]),
        ([Identity("Ann Lee"), Identity("ann")], [None, None]),
        ([Identity("jose")], ["13"]),
        ([Identity("jose"), Identity("jn")], [None, "13"]),
        ([Identity("Jose Smith")], [None]),
    ],
)
def test_a_student_is_matched_only_if_one_row_fits(roster, people, ids):
    sent = [Student([(who, Result(who.name))]) for who in people]
    found = students.enrolled(sent, roster())
    owner = {who: student for student in found for who, _ in student.notebooks}
    assert [owner[who].listed and owner[who].listed.id for who in people] == ids
    assert all(owner[who].listed or owner[who].doubt for who in people)
    assert len(found) == 3 + ids.count(None)
