"""A course platform's own gradebook: find each student's row, and fill in the marks."""

import copy
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path

from tools import ToolError
from tools.marking import names, tables
from tools.marking.platforms import BLACKBOARD, CANVAS, MOODLE, Identity
from tools.marking.tables import Table

_FULL = ("student", "full name", "name", "student name")
_FIRST = ("first name", "firstname", "given name")
_LAST = ("last name", "lastname", "surname", "family name")
_IDS = (
    *("username", "sid", "id number", "student id", "student number", "id"),
    *("sis user id", "sis login id", "email", "email address", "e-mail"),
)
# For each platform, the column of its own ids, and another that only it has.
_PLATFORMS = {
    CANVAS: ("id", "section"),
    MOODLE: ("identifier", "grade"),
    BLACKBOARD: ("username", "last name"),
}
# What platforms add to the title of a column of marks.
_AROUND_TITLE = re.compile(r"(?i)^assignment: |\s*\((\d+|real)\)$|\s*\[total pts.*")
_BLACKBOARD_POINTS = re.compile(r"(?i)\[total pts:\D*([\d.,]+)")


def _is_header(table: Table) -> bool:
    return table.column(*_FULL, *_LAST, *_IDS, "identifier") is not None


def _number(text: str) -> float | None:
    found = re.fullmatch(r"(?i)\d+([.,]\d+)?(e[+-]?\d\d?)?", text.strip())
    return float(found[0].replace(",", ".")) if found else None


def bare_id(text: str) -> str:
    """An id without capitals, or the zeros that a spreadsheet removes."""
    return re.sub(r"^'?0*|\.0$", "", text.strip().casefold())


class Roster:
    """The students of a gradebook export, by the numbers of their rows."""

    def __init__(self, path: Path, titles: list[str], column: str = "") -> None:
        self.path = path
        self.table = table = tables.read(path, _is_header, "the students' names or ids")
        self.messages: list[str] = []
        if table.is_guessed:
            self.messages.append(
                f"{path.name} is not in Unicode, and was read as Western European. If "
                'a name looks wrong, save it as "CSV UTF-8" and run this again.'
            )
        known = (
            p for p, own in _PLATFORMS.items() if None not in map(table.column, own)
        )
        self.platform = next(known, "")
        found = (self._student(row) for row in table.rows)
        self.students = {k: who for k, who in enumerate(found) if who}
        if not self.students:
            raise ToolError(f"{path} lists no students.")
        self._rows_with = defaultdict[tuple[str, str], set[int]](set)
        for k in self.students:
            for clue in self._clues(k):
                self._rows_with[clue].add(k)
        self._column = self._find_column(titles, column)
        self._title = titles[0]

    def _cell(self, row: list[str], *headings: str) -> str:
        column = self.table.column(*headings)
        return "" if column is None else row[column].strip()

    def _student(self, row: list[str]) -> Identity | None:
        parts = [self._cell(row, *_FIRST), self._cell(row, *_LAST)]
        name = self._cell(row, *_FULL) or " ".join(parts).strip()
        given = self._cell(row, *_PLATFORMS.get(self.platform, _IDS))
        if re.fullmatch(r"\d[.,]\d+E\+\d+", given):
            raise ToolError(
                f"In {self.path}, a spreadsheet has rounded an id to {given}. "
                "Export the gradebook again, and use that file as it is."
            )
        if self.platform == MOODLE:
            given = re.sub(r"\D", "", given)  # Participant 123
        is_student = given or (name and not self.platform)  # Canvas has other rows too.
        return Identity(name or given, given, self.platform) if is_student else None

    def _clues(self, k: int) -> Iterator[tuple[str, str]]:
        who = self.students[k]
        yield "own id", bare_id(who.id)
        for given in filter(None, (self._cell(self.table.rows[k], x) for x in _IDS)):
            yield from [("id", bare_id(given)), ("id", bare_id(given.split("@")[0]))]
        yield from (("name", spelling) for spelling in names.spellings(who.name))
        yield from (("word", word) for word in names.words(who.name))

    def rows_of(self, who: Identity) -> tuple[set[int], bool]:
        """The rows that a student may have, and whether only part of a name fits."""

        def having(kind: str, *values: str) -> set[int]:
            found = (
                self._rows_with.get((kind, value), ()) for value in values if value
            )
            return set[int]().union(*found)

        if who.platform and who.platform == self.platform:
            return having("own id", bare_id(who.id)), False
        name = who.name.rpartition("/")[2]
        words = names.words(name)
        # Canvas's and Moodle's ids mean nothing to another platform.
        given = [who.id * (who.platform not in (CANVAS, MOODLE)), who.email, name]
        given += [word for word in words if re.search(r"\d{3}", word)]
        if rows := having("id", *map(bare_id, given)):
            return rows, False
        if rows := having("name", *names.spellings(name)):
            return rows, False
        related = {
            k: {*names.words(self.students[k].name)} for k in having("word", *words)
        }
        return {
            k for k, own in related.items() if own <= {*words} or {*words} <= own
        }, True

    def _find_column(self, titles: list[str], named: str) -> int | None:
        if self.platform == MOODLE and not named:
            return self.table.column("grade")
        wanted = {
            "".join(names.words(title)) for title in ([named] if named else titles)
        }
        found = [
            k
            for k, text in enumerate(map(str.strip, self.table.header))
            if wanted
            & {"".join(names.words(x)) for x in (text, _AROUND_TITLE.sub("", text))}
        ]
        if found[1:] or (named and not found):
            shown = [self.table.header[k] for k in found] or self.table.header
            raise ToolError(
                f"Say which column of {self.path} takes the marks, with "
                f'COLUMN="its name". It has: {"; ".join(shown)}'
            )
        return found[0] if found else None

    def filled(
        self, totals: Mapping[int, float], out_of: float
    ) -> tuple[bytes, list[str]]:
        """The file with each row's total, and what the instructor should know of it."""
        table, column, said = copy.deepcopy(self.table), self._column, []
        possible = [row for row in table.rows if "points possible" in row[0].lower()]
        if column is None:
            section = table.column("section") if self.platform == CANVAS else None
            column = len(table.header) if section is None else section + 1
            for row in (table.header, *table.rows):
                row.insert(column, f"{out_of:g}" if row in possible else "")
            table.header[column] = tables.guarded(self._title)
            said.append(
                f"{self.path.name} has no column for {self._title}, so one was added. "
                'To fill one that it has, give COLUMN="its name".'
            )
        stated = [row[column] for row in possible]
        stated += _BLACKBOARD_POINTS.findall(table.header[column])
        stated += [self._cell(self.table.rows[min(self.students)], "maximum grade")]
        most = next(filter(None, map(_number, stated)), out_of)
        if out_of and most != out_of:
            said.append(
                f"The column in {self.path.name} is out of {most:g}, and the "
                f"assignment is out of {out_of:g}. The upload is scaled to {most:g}."
            )
        has_commas = any(
            re.fullmatch(r"\d+,\d\d?", x) for row in table.rows for x in row
        )
        for k, total in totals.items():
            mark = tables.number(total * most / out_of if out_of else total)
            old, name = table.rows[k][column].strip(), self.students[k].name
            if old.upper() == "EX":
                said.append(f"{name} is excused in {self.path.name}, and stays so.")
                continue
            if _number(old) not in (None, mark):
                said.append(
                    f"Uploading will change the mark of {name} from {old} to {mark}."
                )
            table.rows[k][column] = str(mark).replace(".", "," if has_commas else ".")
        return table.encoded(), said
