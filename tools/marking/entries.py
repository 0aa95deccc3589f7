"""The instructor's own points, comments and overrides, in ``marks/NAME.csv``.

A run of marking only reads this file. Saving an entry reads it again, changes one
cell and replaces it in one step, so an interruption or an edit by hand loses nothing.
"""

import threading
from collections import defaultdict
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from tools import ToolError, settings
from tools.files import write_file
from tools.marking import names, tables
from tools.marking.roster import bare_id
from tools.marking.students import Student
from tools.marking.tables import Table

FIELDS = ("written", "override", "comment")
_COLUMNS = ("name", "id", "exercise", *FIELDS, "answer")


class Entry(NamedTuple):
    """What the instructor gave one student for one exercise."""

    written: float | None = None  # Points that are added for the written answer.
    override: float | None = None  # Points that replace those of the checks.
    comment: str = ""
    answer: str = ""  # A digest of the answer that they read.


def back_up(content: bytes, name: str, folder: Path) -> Path:
    """Keep a dated copy of a file in the folder of marks."""
    path = folder / "backups" / f"{datetime.now():%Y-%m-%d-%H%M%S}-{name}"
    _write(path, content, folder)
    return path


def _write(path: Path, content: bytes, folder: Path) -> None:
    write_file(folder / ".gitignore", "*\n")  # A fork's own .gitignore may lack it.
    write_file(path, content, durably=True)


def _points(text: str) -> float | None:
    return settings.amount(text) if text.strip() else None


class Store:
    """The entries of one assignment."""

    def __init__(self, path: Path) -> None:
        self.path, self._lock, self._is_backed_up = path, threading.Lock(), False
        self._rows(self._table())  # A fault shows before the class is marked.

    def _table(self) -> Table:
        if not self.path.exists():
            return Table(list(_COLUMNS), [])
        expected = f"the columns {', '.join(_COLUMNS)}"
        table = tables.read(
            self.path, lambda t: t.column("exercise") is not None, expected
        )
        if table.is_guessed:  # Writing it back could damage a comment.
            raise ToolError(f'{self.path} is not in Unicode. Save it as "CSV UTF-8".')
        absent = [name for name in _COLUMNS if table.column(name) is None]
        if {"name", "id"} <= {*absent} or {*FIELDS} <= {*absent}:
            raise ToolError(f"{self.path} needs {expected}.")
        table.header += absent
        table.rows = [row + [""] * len(absent) for row in table.rows]
        return table

    def _rows(self, table: Table) -> list[tuple[str, str, str, Entry]]:
        """The name, the id, the exercise and the entry of each row."""
        found, columns = [], [table.column(name) or 0 for name in _COLUMNS]
        for row in table.rows:
            name, given, exercise, written, override, comment, answer = (
                tables.unguarded(row[k]) for k in columns
            )
            try:
                entry = Entry(_points(written), _points(override), comment, answer)
            except ValueError as error:
                place = f"the row for {name or given}, {exercise}"
                raise ToolError(f"In {self.path}, {place} {error}.") from None
            found.append((name.strip(), given, "".join(exercise.split()[-1:]), entry))
        return found

    def _owners(self, table: Table, students: list[Student]) -> list[Student | None]:
        """The one student whom each row names, by id if it has one."""
        known = defaultdict[tuple[str, str], set[Student]](set)
        for student in students:
            for who in student.identities:
                known["id", bare_id(who.id)].add(student)
                known["name", who.name.casefold()].add(student)
                for spelling in names.spellings(who.name):
                    known["spelling", spelling].add(student)
        found = []
        for name, given, _, _ in self._rows(table):
            spelt = (known["spelling", x] for x in names.spellings(name))
            by_name = known["name", name.casefold()] or set[Student]().union(*spelt)
            fits = known["id", bare_id(given)] if given.strip() else by_name
            fits = fits & by_name if len(fits) > 1 else fits
            found.append(next(iter(fits)) if len(fits) == 1 else None)
        return found

    def read(
        self, students: list[Student], exercises: list[str]
    ) -> tuple[dict[tuple[Student, str], Entry], list[str]]:
        """Each student's entries, and a message for each row that cannot be used."""
        table, found, unused = self._table(), {}, []
        rows = zip(self._rows(table), self._owners(table, students), strict=True)
        for (name, given, number, entry), student in rows:
            if entry._replace(answer="") == Entry():
                continue
            if not student:
                fault = "fits no student, or several"
            elif number not in exercises:
                fault = "is for no exercise of this assignment"
            elif (student, number) in found:
                fault = "repeats an earlier row"
            else:
                found[student, number] = entry
                continue
            unused.append(
                f"In {self.path}, the row for {name or given}, exercise {number}, "
                f"{fault}. It is kept, but not counted."
            )
        return found, unused

    def save(
        self, students: list[Student], student: Student, number: str, **cells: str
    ) -> None:
        """Set some cells of one entry. A ValueError says why a value is refused."""
        for name in cells.keys() & {"written", "override"}:
            _points(cells[name])
        with self._lock:
            table = self._table()
            rows = zip(table.rows, self._rows(table), strict=True)
            owners = zip(rows, self._owners(table, students), strict=True)
            own = [
                row for (row, read), x in owners if x is student and read[2] == number
            ]
            if not own:
                who = student.identities[
                    0
                ]  # It stays the same with or without a roster.
                cells |= {"name": who.name, "id": who.id, "exercise": f"Ex {number}"}
                table.rows += (own := [[""] * len(table.header)])
            for name, value in cells.items():
                own[0][table.column(name) or 0] = tables.guarded(value)
            if self.path.exists() and not self._is_backed_up:
                back_up(self.path.read_bytes(), self.path.name, self.path.parent)
            self._is_backed_up = True
            _write(self.path, table.encoded(), self.path.parent)
