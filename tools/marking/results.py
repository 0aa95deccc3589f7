"""Mark one handed-in notebook."""

import hashlib
import re
from dataclasses import dataclass, field, replace

from mcsim._tooling import Key
from tools.exercises import regions
from tools.exercises.hidden import Hidden
from tools.marking import cells, limits, matching
from tools.marking.cells import Cell
from tools.marking.editions import Edition
from tools.marking.limits import Limits
from tools.marking.runner import BLANK, PASSED, Step, Verdict
from tools.marking.scheme import Exercise, Scheme
from tools.marking.submissions import Submission

_ABSENT = Verdict(BLANK, ("This notebook has no answer cell for this exercise.",))
# The site's solutions have lost the first kind of marker, and keep the second.
_SOLUTION = re.compile(
    rf"{regions.MARKER.pattern}|^ *# Wrong: .*\n(.*\n)?? *# Say: ",
    re.MULTILINE,
)


def _digest(texts: list[str]) -> str:
    """A digest that ignores spacing."""
    return hashlib.sha256("".join("\0".join(texts).split()).encode()).hexdigest()


@dataclass(frozen=True)
class Answer:
    """One student's verdicts and written answers for one exercise."""

    exercise: Exercise
    verdicts: list[Verdict]
    written: list[Cell]

    @property
    def _fraction(self) -> float | None:
        partial = self.exercise.has_partial_credit
        earned = [v.credit if partial else v.status == PASSED for v in self.verdicts]
        return sum(earned) / len(earned) if earned else None

    @property
    def mark(self) -> float | None:
        """The fraction of its checks that passed, if it has any."""
        return None if self._fraction is None else round(self._fraction, 2)

    @property
    def points(self) -> float | None:
        """That fraction of the exercise's points."""
        return None if self._fraction is None else self._fraction * self.exercise.points

    @property
    def is_attempted(self) -> bool:
        """Whether a check found an answer. A failed hidden test does not show that."""
        pairs = zip(self.exercise.checks, self.verdicts, strict=True)
        return any(
            v.status == PASSED if isinstance(key, Hidden) else v.status != BLANK
            for key, v in pairs
        )

    @property
    def digest(self) -> str:
        """Identifies what the student wrote. No spreadsheet takes it for a number."""
        code = dict.fromkeys(verdict.source for verdict in self.verdicts)
        return "x" + _digest([*code, *(cell.source for cell in self.written)])[:8]


@dataclass(frozen=True)
class Result:
    """A notebook's answers by exercise, or a note on why it has none."""

    name: str
    answers: dict[str, Answer] = field(default_factory=dict)
    note: str = ""
    changes: tuple[str, ...] = ()  # Notes on exercises that changed after its download.
    digest: str = ""  # Of all its cells.
    has_solution_markers: bool = False

    @property
    def is_attempted(self) -> bool:
        """Whether it has any answer."""
        return any(a.is_attempted or a.written for a in self.answers.values())

    @property
    def total(self) -> float | None:
        marks = [answer.mark or 0 for answer in self.answers.values()]
        return round(sum(marks), 2) if marks else None


def _renamed(key: Key, cell: Cell) -> Key:
    """The instructor's check, of the answer under any name that the student gave it."""
    given = cell.names_given(key.label)
    if len(given) != len(key.names) or key.call:
        return key
    pairs = zip(given, key.names, strict=True)
    return replace(key, names=[old if new in key.names else new for new, old in pairs])


def _as_named(checks: list[Key], cell: Cell) -> list[Key]:
    """The checks of a cell. A hidden test finds a renamed answer by its usual name."""
    found = [key if isinstance(key, Hidden) else _renamed(key, cell) for key in checks]
    aliases = "".join(
        f"{usual} = {given}\n"
        for key, renamed in zip(checks, found, strict=True)
        for usual, given in zip(key.names, renamed.names, strict=True)
        if usual != given
    )
    return [
        replace(k, code=aliases + k.code) if isinstance(k, Hidden) else k for k in found
    ]


def _steps(placed: list[matching.Placed], scheme: Scheme) -> list[Step]:
    """The instructor's set-up, in case the student deleted it, and then every cell."""
    steps = [Step(source, []) for source in scheme.set_up]
    for cell, numbers in placed:
        if cell.is_code:
            checks = [key for n in numbers for key in scheme.exercises[n].checks]
            steps.append(Step(cell.source, _as_named(checks, cell)))
    return steps


def mark(submission: Submission, schemes: list[Scheme], allowed: Limits) -> Result:
    """Run the student's answers against the instructor's checks."""
    name = submission.name
    if submission.fault:
        return Result(name, note=f"Not marked: {submission.fault}.")
    try:
        found = cells.read(submission.content)
    except cells.Damaged as fault:
        return Result(name, note=f"Not marked: damaged: {fault}.")
    answers, edition = {}, Edition(found, cells.metadata(submission.content))
    changes: list[str] = []
    for current in matching.schemes_of(found, schemes):
        changes += edition.changes(current)
        scheme = edition.limit(current)
        placed = matching.place(found, scheme)
        verdicts = limits.verdicts(_steps(placed, scheme), allowed)
        written = list(matching.written_answers(placed, scheme))
        for number, exercise in scheme.exercises.items():
            answers[number] = Answer(
                exercise,
                [verdicts.get(key.label, _ABSENT) for key in exercise.checks],
                [cell for n, cell in written if n == number],
            )
    if not answers:
        return Result(name, note="Not marked: it holds none of the course's exercises.")
    absent = [n for n, answer in answers.items() if _ABSENT in answer.verdicts]
    return Result(
        name,
        answers,
        note=f"No cell for {', '.join(absent)}." * bool(absent),
        changes=tuple(changes),
        digest=_digest([cell.source for cell in found]),
        has_solution_markers=any(_SOLUTION.search(cell.source) for cell in found),
    )
