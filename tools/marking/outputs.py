"""Turn the results of a class into the files of ``_build/marks``."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import escape
from pathlib import Path

from tools import ToolError
from tools.files import write_file
from tools.marking import entries, feedback, gradebook, pages, reports
from tools.marking.entries import Store
from tools.marking.gradebook import Row
from tools.marking.results import Result
from tools.marking.roster import Roster
from tools.marking.scheme import Exercise
from tools.marking.students import Student


@dataclass
class Class:
    """All that was handed in. Only an assignment has a title, exercises and a store."""

    results: list[Result]
    students: list[Student]
    roster: Roster | None = None
    title: str = ""
    exercises: dict[str, Exercise] = field(default_factory=dict)
    store: Store | None = None

    def rows(self) -> tuple[list[Row], list[str]]:
        """The gradebook with the entries as they are now, and any unused entries."""
        numbers = list(self.exercises)
        given, unused = (
            self.store.read(self.students, numbers) if self.store else ({}, [])
        )
        return gradebook.rows(self.students, self.exercises, given), unused


def _to_check(rows: list[Row]) -> Iterator[str]:
    """Who has no mark or no place on the roster, and what is still to be done."""
    students = [row.student for row in rows]
    absent = [s.shown.name for s in students if not (s.notebooks or s.others)]
    if absent:
        yield f"Handed in nothing: {'; '.join(absent)}."
    for row in rows:
        student = row.student
        if student.doubt:
            yield f"{student.shown.name}: {student.doubt}"
        if row.total is None and (student.notebooks or student.others):
            yield f"{student.shown.name}: {' '.join(row.notes)}"
        if changed := [n for n, mark in row.marks.items() if mark.is_outdated]:
            numbers = ", ".join(changed)
            yield f"{student.shown.name}: {numbers} changed after you marked it."
        if any(mark.is_too_high for mark in row.marks.values()):
            yield f"{student.shown.name} has more points than an exercise is worth."
    if waiting := sum(mark.is_waiting for row in rows for mark in row.marks.values()):
        yield f"Written answers with no points yet: {waiting}. Add EDIT=1 to mark them."


def _addressees(marked: Class, rows: list[Row]) -> Iterator[tuple[str, str, Row]]:
    """The path, name and row of each page: a student's, or else a notebook's."""
    if marked.title:
        yield from ((feedback.path_of(r), r.student.shown.name, r) for r in rows)
        return
    for who, result in (each for s in marked.students for each in s.notebooks):
        (row,) = gradebook.rows([Student([(who, result)])], {}, {})
        yield feedback.path(result.name, who.prefix), result.name, row


def _html(marked: Class, rows: list[Row], messages: list[str]) -> dict[str, str]:
    files, links, shown = {}, dict[str, str](), []
    for path, name, row in _addressees(marked, rows):
        student = row.student
        if not (student.notebooks or student.others or row.total is not None):
            shown.append((escape(name), row))
            continue
        title = f"{marked.title}: feedback for" if marked.title else "Feedback on"
        files[path] = feedback.page(row, f"{title} {name}", bool(marked.title))
        shown.append((link := reports.link(path, name), row))
        links |= {result.name: link for _, result in student.notebooks}
    counted = [r for _, row in shown for r in row.student.counted]
    sent = (file for student in marked.students for _, file in student.others)
    others = [file.name for file in sent if not file.is_record]
    files["written.html"] = reports.written_answers(counted, links)
    files["summary.html"] = reports.summary(counted, shown, messages, others)
    return pages.typeset(files)


def _rescue_edited(output: Path, marks: Path) -> Iterator[str]:
    """Keep a copy of any table that someone has changed since it was written."""
    record = output / ".tables"
    written = record.read_text().split() if record.exists() else []
    for path in [*output.glob("*.csv"), *output.glob("upload/*")] if written else []:
        is_ours = path.name in ("marks.csv", "gradebook.csv") or path.parent != output
        if (
            is_ours
            and hashlib.sha256(data := path.read_bytes()).hexdigest() not in written
        ):
            kept = entries.back_up(data, path.name, marks)
            yield f"Your changes to {path.name} are not counted. A copy is in {kept}."


def write(marked: Class, output: Path, marks: Path) -> list[str]:
    """Replace the files in ``output``. Return what the instructor should check."""
    rows, unused = marked.rows()
    messages = [*_to_check(rows), *unused, *_rescue_edited(output, marks)]
    numbers = list(marked.exercises or reports.by_exercise(marked.results))
    tables = {
        "marks.csv": reports.marks_csv(marked.results),
        "gradebook.csv": gradebook.as_csv(rows, numbers),
    }
    if roster := marked.roster:
        places = [(row.student.row, row.total) for row in rows]
        totals = {
            k: total for k, total in places if k is not None and total is not None
        }
        filled, said = roster.filled(totals, max(row.out_of for row in rows))
        tables[f"upload/{roster.path.name}"] = filled
        messages += roster.messages + said
    html = _html(marked, rows, messages)
    files: dict[str, str | bytes] = {
        **tables,
        **html,
        "feedback.zip": feedback.archive(html),
    }
    try:
        for old in [*output.glob("feedback/*.html"), *output.glob("upload/*")]:
            old.unlink()
        for name, content in files.items():
            write_file(output / name, content)
        digests = (hashlib.sha256(data).hexdigest() for data in tables.values())
        write_file(output / ".tables", "\n".join(digests))
    except PermissionError as error:
        raise ToolError(
            f"Close {error.filename2 or error.filename}, and run this again."
        ) from None
    return messages
