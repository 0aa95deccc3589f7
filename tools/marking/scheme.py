"""Read the marking scheme from the instructor's solutions."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

from nbformat import NotebookNode

from mcsim._tooling import Key, Sheet
from tools import ToolError, notebooks
from tools.book.assignments import Homework
from tools.exercises import headings, hidden, keys, worksheets


@dataclass(frozen=True)
class Exercise:
    """One exercise. Its checks share its points equally."""

    number: str
    heading: str
    checks: list[Key]
    has_written_answer: bool
    version: str = ""  # A digest of its question and its checks.
    points: float = 1
    written_points: float = 0
    has_partial_credit: bool = False  # Whether each value of a check earns its part.

    @property
    def most(self) -> float:
        """All the points that it is worth."""
        return self.points + self.written_points

    @property
    def names(self) -> set[str]:
        """The variables that hold its answers."""
        used = (
            k.uses if isinstance(k, hidden.Hidden) else k.names for k in self.checks
        )
        return set[str]().union(*used)


@dataclass(frozen=True)
class Scheme:
    """The exercises of one notebook, and how to recognise its cells in a submission."""

    exercises: dict[str, Exercise]
    set_up: list[str]  # The code above the first exercise.
    numbers: dict[str, str]  # For each cell's id, its exercise.
    written: set[str]  # The ids of the cells for written answers.
    prose: list[list[str]]  # For each Markdown cell, the digests of its paragraphs.
    code: set[str]  # Each code cell as it is issued.
    name: str  # This and the next are those of its Checker.
    edition: str
    added: set[str]  # The labels of the checks that are tagged "added-check".


def _of(
    solutions: NotebookNode, sheet: Sheet, assigned: Collection[str] = ()
) -> Scheme:
    """The scheme of every exercise that has an answer to mark, or is ``assigned``."""
    checks = [*keys.with_mistakes(solutions, sheet), *hidden.read(solutions)]
    issued = worksheets.derive(solutions, sheet)
    roles = worksheets.roles(solutions)
    questions = [cell.source for cell in issued.cells if cell.cell_type == "markdown"]
    titles = {h.number: h.title for q in questions[::-1] for h in headings.find(q)}
    exercises, versions = {}, issued.metadata.mcsim.versions
    in_order = [n for _, n, _ in roles] + [key.number for key in checks]
    for number in dict.fromkeys(in_order):
        own = [key for key in checks if key.number == number]
        written = any((n, role) == (number, "written") for _, n, role in roles)
        if number in assigned if assigned else own or written:
            title, version = titles.get(number, number), versions.get(number, "")
            exercises[number] = Exercise(
                number, title, own, written, version, bool(own)
            )
    numbers = {cell.get("id", ""): number for cell, number, _ in roles}
    numbers |= {key.cell: key.number for key in checks}
    return Scheme(
        exercises=exercises,
        set_up=[
            cell.source
            for cell, number in headings.numbered(issued)
            if cell.cell_type == "code"
            and not number
            and "YOUR CODE" not in cell.source
        ],
        numbers={cell: n for cell, n in numbers.items() if cell and n in exercises},
        written={c.id for c, _, role in roles if role == "written" and "id" in c},
        prose=[
            [d for d, _ in worksheets.paragraphs(q)] for q in questions if q.strip()
        ],
        code={cell.source.strip() for cell in notebooks.code_cells(issued)},
        name=keys.name_of(solutions),
        edition=sheet.edition,
        added={
            label
            for cell in solutions.cells
            if "added-check" in notebooks.tags(cell)
            for label in keys.labels(cell.source)
        },
    )


def read(path: Path) -> Scheme:
    """The scheme of a solutions notebook. An exercise with checks is worth 1."""
    solutions = notebooks.read(path)
    try:
        return _of(solutions, keys.stored_sheet(solutions))
    except (ToolError, SyntaxError) as error:
        raise ToolError(f"{path}: {error}") from None


def of_homework(homework: Homework) -> Scheme:
    """The scheme of an assignment. Where there is no check, the instructor marks."""
    points, written = homework.points, homework.written_points
    scheme, exercises = _of(homework.solutions, homework.sheet, points), {}
    for number, exercise in scheme.exercises.items():
        automatic = points[number] if exercise.checks else 0
        exercises[number] = replace(
            exercise,
            points=automatic,
            written_points=points[number] + written[number] - automatic,
            has_partial_credit=True,
        )
    return replace(scheme, exercises=exercises)
