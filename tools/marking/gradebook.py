"""One row of marks for each student, with the instructor's entries and the notes."""

import posixpath
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from tools.marking import tables
from tools.marking.entries import Entry
from tools.marking.results import Answer
from tools.marking.scheme import Exercise
from tools.marking.students import Student

_MAX_LISTED = 5


class Mark(NamedTuple):
    """One student's answer to one exercise, if any, and what the instructor entered."""

    exercise: Exercise
    answer: Answer | None
    entry: Entry

    @property
    def is_waiting(self) -> bool:
        """Whether it has a written answer that has points, and is still to be read."""
        has_one = self.answer and self.answer.written and self.exercise.written_points
        return bool(has_one) and self.entry.written is None

    @property
    def is_outdated(self) -> bool:
        """Whether the answer is no longer the one that the instructor read."""
        return self.entry.answer not in ("", self.digest)

    @property
    def is_too_high(self) -> bool:
        """Whether an entry has given it more points than are available."""
        return (self.points or 0) > round(self.exercise.most, 2)

    @property
    def digest(self) -> str:
        """Identifies the answer."""
        return self.answer.digest if self.answer else "none"

    @property
    def points(self) -> float | None:
        """The points of the checks, or their override, and of the written answer."""
        automatic = self.answer.points if self.answer else None
        checks = automatic if self.entry.override is None else self.entry.override
        parts = [x for x in (checks, self.entry.written) if x is not None]
        is_unanswered = self.answer and self.exercise.most and not self.is_waiting
        return round(sum(parts), 2) if parts or is_unanswered else None


@dataclass
class Row:
    """A student's marks. They see ``notes``; ``remarks`` are for the instructor."""

    student: Student
    marks: dict[str, Mark]
    notes: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    @property
    def total(self) -> float | None:
        """The sum of the marks, if there are any."""
        points = [x for mark in self.marks.values() if (x := mark.points) is not None]
        return round(sum(points), 2) if points else None

    @property
    def out_of(self) -> float:
        """The points that were available."""
        return sum(mark.exercise.most for mark in self.marks.values())

    @property
    def note(self) -> str:
        """All that is to be said of the row."""
        return " ".join(self.notes + self.remarks)


def listed(items: list[str]) -> str:
    """The first few items, and how many more there are."""
    more = len(items) - _MAX_LISTED
    return ", ".join(items[:_MAX_LISTED]) + f" and {more} more" * (more > 0)


def _about_files(student: Student) -> Iterator[str]:
    counted, results = student.counted, [result for _, result in student.notebooks]
    others = [file for _, file in student.others if not file.is_record]
    paths = [result.name for result in results] + [file.name for file in others]
    short = {path: posixpath.basename(path) for path in paths}
    if len(set(short.values())) < len(short):
        short = {path: path for path in paths}
    if not results and student.others:
        sent = listed(list(short.values())) or "no file"
        yield f"Not marked: no notebook was handed in, only {sent}."
    elif not results:
        yield "Nothing was handed in."
    if counted and len(paths) > 1:
        used = [short.pop(result.name, result.name) for result in counted]
        yield f"Counted: {listed(used)}."
        yield from [f"Not counted: {listed(list(short.values()))}."] * bool(short)
    for result in counted or results:
        yield from filter(None, [result.note, *result.changes])


def _about_marks(marks: Mapping[str, Mark]) -> Iterator[str]:
    kinds = {
        "Written answer not marked yet": lambda mark: mark.is_waiting,
        "Automatic mark overridden": lambda mark: mark.entry.override is not None,
        "Answer changed after you marked it": lambda mark: mark.is_outdated,
        "More than the points available": lambda mark: mark.is_too_high,
    }
    for words, applies in kinds.items():
        if numbers := [number for number, mark in marks.items() if applies(mark)]:
            yield f"{words}: {', '.join(numbers)}."


def _note_identical(rows: list[Row]) -> None:
    """Say who else handed in the same cells. Group work is only one file."""
    copies = defaultdict[str, dict[str, Row]](dict)
    owned = [(row, r) for row in rows for r in row.student.counted if r.is_attempted]
    for row, result in owned:
        copies[result.digest].setdefault(result.name, row)
    shown = {d: [r.student.shown.name for r in c.values()] for d, c in copies.items()}
    for row, result in owned:
        if len(others := shown[result.digest].copy()) > 1:
            others.remove(copies[result.digest][result.name].student.shown.name)
            row.remarks.append(f"Identical to the notebook of {listed(others)}.")


def rows(
    students: list[Student],
    exercises: Mapping[str, Exercise],
    entries: Mapping[tuple[Student, str], Entry],
) -> list[Row]:
    """Each student's row. With no ``exercises``, it has those that they handed in."""
    found = []
    for student in students:
        counted = student.counted
        answers = {n: a for result in counted for n, a in result.answers.items()}
        asked = exercises or {n: answer.exercise for n, answer in answers.items()}
        marks = {
            n: Mark(exercise, answers.get(n), entries.get((student, n), Entry()))
            for n, exercise in asked.items()
        }
        remarks = [*filter(None, [student.doubt]), *_about_marks(marks)]
        if any(who.is_late for who in student.identities):
            remarks.append("Canvas marks it as late.")
        if any(result.has_solution_markers for result in counted):
            remarks.append("Contains markers from a solutions notebook.")
        found.append(Row(student, marks, list(_about_files(student)), remarks))
    _note_identical(found)
    return found


def as_csv(found: list[Row], numbers: list[str]) -> bytes:
    """The gradebook. "Ex" stops a spreadsheet from reading 10.10 as 10.1."""
    lines: list[list[float | str]] = [
        ["name", "id", *(f"Ex {n}" for n in numbers), "total", "out of", "note"]
    ]
    for row in found:
        marks = [row.marks[n].points if n in row.marks else None for n in numbers]
        figures = map(
            tables.number, [*marks, row.total, row.out_of if row.marks else None]
        )
        lines.append([row.student.shown.name, row.student.shown.id, *figures, row.note])
    return tables.report(lines)
