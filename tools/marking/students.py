"""Gather the files into one record for each student, and match those to a roster."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from tools.marking.platforms import Identity
from tools.marking.results import Result
from tools.marking.roster import Roster
from tools.marking.submissions import Submission


@dataclass(eq=False)
class Student:
    """One person. Each of their files comes with the name that it gave them."""

    notebooks: list[tuple[Identity, Result]] = field(default_factory=list)
    others: list[tuple[Identity, Submission]] = field(default_factory=list)
    row: int | None = None  # This and the next are the roster's.
    listed: Identity | None = None
    doubt: str = ""  # Why the roster has no row for them, or why the row is uncertain.

    @property
    def identities(self) -> list[Identity]:
        """All that they are known by, with the roster's name last."""
        found = [who for who, _ in (*self.notebooks, *self.others)]
        return found + ([self.listed] if self.listed else [])

    @property
    def shown(self) -> Identity:
        """The name and the id for the gradebook."""
        return self.listed or self.identities[0]

    @property
    def counted(self) -> list[Result]:
        """For each set of exercises the notebook with the best marks, or the latest."""

        def merit(notebook: tuple[Identity, Result]) -> tuple[float, str, int]:
            who, result = notebook
            answers = result.answers.values()
            written = sum(len(c.source) for answer in answers for c in answer.written)
            return sum(answer.points or 0 for answer in answers), who.order, written

        chosen, seen = [], set[str]()
        for _, result in sorted(self.notebooks, key=merit, reverse=True):
            if result.answers and not seen & result.answers.keys():
                chosen.append(result)
                seen |= result.answers.keys()
        return chosen


def gather(
    files: list[Submission],
    results: list[Result],
    owners: Mapping[str, list[Identity]],
) -> list[Student]:
    """The students, in order of name. ``results`` are those of the notebooks."""
    found = defaultdict[object, Student](Student)
    for result in results:
        for who in owners[result.name]:
            found[who.key].notebooks.append((who, result))
    for file in (file for file in files if not file.is_notebook):
        for who in owners[file.name]:
            found[who.key].others.append((who, file))
    return sorted(found.values(), key=lambda student: student.shown.name.casefold())


def enrolled(students: list[Student], roster: Roster) -> list[Student]:
    """Everyone on the roster in its order, and then those who match nobody on it."""
    listed = {k: Student(row=k, listed=who) for k, who in roster.students.items()}
    candidates = {student: roster.rows_of(student.shown) for student in students}
    claims = Counter(
        k for rows, _ in candidates.values() if len(rows) == 1 for k in rows
    )
    unmatched = []
    for student, (rows, is_partial) in candidates.items():
        # Part of a name is enough only if it fits one row, which nobody else fits.
        if len(rows) == 1 and not (is_partial and claims[min(rows)] > 1):
            match = listed[min(rows)]
            match.notebooks += student.notebooks
            match.others += student.others
            if is_partial:
                match.doubt = f"Matched by part of a name: {student.shown.name}."
            continue
        near = [roster.students[k] for k in sorted(rows)]
        shown = " or ".join(f"{who.name} {who.id}".strip() for who in near[:3])
        student.doubt = "Matches nobody on the roster."
        if near:
            student.doubt = f"Not matched to the roster: could be {shown}."
        unmatched.append(student)
    return [*listed.values(), *unmatched]
