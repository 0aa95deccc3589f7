"""The instructor's entries reach the totals, and nothing loses them."""

import json
import os
import threading
import urllib.error
import urllib.request

import pytest

from tests.tools.marking import classroom
from tests.tools.marking.classroom import table, worked
from tests.tools.marking.homework import hand_in
from tools import ToolError
from tools.marking import editor, outputs
from tools.marking.entries import Store
from tools.programs import git

COMMENT = '- Good; but "why" is $x^2$ =1,\nŁukasz? <b>'


@pytest.fixture
def graded(book):
    """A class in which Ann has points and a comment, and Bo an override."""
    homework, folder = classroom.small_class(book)
    marked = classroom.marked(homework, folder)
    with editor.Editor(marked, marked.store) as server:
        for student, exercise, field, value in [
            (0, "4.1", "written", "1,5"),
            (0, "4.1", "comment", COMMENT),
            (1, "4.10", "override", "2"),
        ]:
            server.save(
                {
                    "student": student,
                    "exercise": exercise,
                    "field": field,
                    "value": value,
                }
            )
    return homework, folder, marked


def totals(marked):
    return {row.student.shown.name: row.total for row in marked.rows()[0]}


def test_entries_survive_late_and_repeated_submissions(graded, book):
    homework, folder, _ = graded
    saved, output = (book / "marks/week.csv").read_bytes(), book / "_build/marks"
    hand_in(folder / "adams_LATE_10_600_w.ipynb", worked(homework.issued()))
    hand_in(folder / "leeann_11_601_w.ipynb", worked(homework.issued(), q4_1="New."))
    marked = classroom.marked(homework, folder)
    messages = outputs.write(marked, output, book / "marks")
    rows = table(output / "gradebook.csv")
    assert {n: row["total"] for n, row in rows.items()} == {
        "adams": "7",
        "leeann": "8.5",
        "wubo": "6",
    }
    assert "leeann: 4.1 changed after you marked it." in messages
    (page,) = (path.read_text("utf-8") for path in output.glob("feedback/leeann*"))
    assert "8.5 of 10" in page
    assert "Łukasz? &lt;b&gt;" in page
    assert (book / "marks/week.csv").read_bytes() == saved
    git(book, "init")
    assert b"marks/week" not in git(book, "status", "--porcelain", "-uall")

    for path in folder.glob("leeann*"):
        path.unlink()
    (unused,) = classroom.marked(homework, folder).rows()[1]
    assert "leeann, exercise 4.1, fits no student" in unused


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_an_interrupted_save_or_run_loses_nothing(graded, book, monkeypatch, step):
    _, _, marked = graded
    before = totals(marked)

    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(os, step, interrupt)
        with pytest.raises(KeyboardInterrupt):
            marked.store.save(marked.students, marked.students[1], "2", written="1")
        patch.setattr(os, "replace", interrupt)
        with pytest.raises(KeyboardInterrupt):
            outputs.write(marked, book / "_build/marks", book / "marks")
    assert totals(marked) == before == {"leeann": 8.5, "wubo": 6}
    assert marked.rows()[0][0].marks["4.1"].entry.comment == COMMENT


def test_the_file_may_be_edited_in_a_spreadsheet_while_the_page_is_open(graded):
    _, _, marked = graded
    typed = "Name;Exercise;Written;mine\r\nLeeAnn;Ex 2;0,5;keep\r\nnobody;2;1;\r\n"
    marked.store.path.write_bytes(typed.encode("utf-16"))
    Store(marked.store.path).save(marked.students, marked.students[1], "2", written="1")
    assert totals(marked) == {"leeann": 7.5, "wubo": 8}
    after = marked.store.path.read_text("utf-16")
    assert "keep" in after
    assert "nobody" in after
    backups = marked.store.path.parent.glob("backups/*")
    assert typed.encode("utf-16") in [path.read_bytes() for path in backups]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"name,exercise,written\nann,2,good", "ann, 2 has good"),
        (b"name,exercise,comment\nann,2,tr\xe8s", "not in Unicode"),
        (b"", "no header"),
    ],
)
def test_a_damaged_file_is_reported_and_never_replaced(graded, content, words):
    _, _, marked = graded
    marked.store.path.write_bytes(content)
    with pytest.raises(ToolError, match=words):
        marked.store.save(marked.students, marked.students[0], "2", written="1")
    assert marked.store.path.read_bytes() == content


def test_marks_typed_into_the_gradebook_are_kept(graded, book):
    _, _, marked = graded
    folders = book / "_build/marks", book / "marks"
    outputs.write(marked, *folders)
    assert not any("copy" in message for message in outputs.write(marked, *folders))
    (folders[0] / "gradebook.csv").write_text("my own marks")
    assert any("A copy is in" in message for message in outputs.write(marked, *folders))
    (kept,) = book.glob("marks/backups/*gradebook.csv")
    assert kept.read_text() == "my own marks"


def test_the_page_saves_only_numbers_and_only_at_its_own_address(graded):
    _, _, marked = graded
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def post(address, value):
        asked = {"student": 1, "exercise": "2", "field": "written", "value": value}
        try:
            return direct.open(f"{address}save", json.dumps(asked).encode()).status
        except urllib.error.HTTPError as error:
            return error.code

    with editor.Editor(marked, marked.store) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        guessed = server.address.replace(server.folder, "/")
        replies = [post(server.address, x) for x in ("1", "nan", "-1")] + [
            post(guessed, "0")
        ]
        server.shutdown()
    assert replies == [200, 400, 400, 404]
    assert totals(marked)["wubo"] == 7
