"""Work out which exercise each cell answers, even if cells were added or moved."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from tools.exercises import headings
from tools.exercises.worksheets import ANSWER_HERE, paragraphs
from tools.marking.cells import Cell
from tools.marking.scheme import Scheme

_LINKS = re.compile(r"\*(Read: .*|\[Solution\]\(.*\))\*")  # Below a heading in a copy.
# Notebooks were once issued without digests. These are the digests of their cells that
# have no hint: parts (d) and (e) of exercise 11.6, and the note on progress.
_RELEASED = [["88e85ae8"], ["54b30749"], ["379cbd98"]]


class Placed(NamedTuple):
    """A cell, and the exercises that it may answer."""

    cell: Cell
    numbers: list[str]


def _similarity(cells: list[Cell], scheme: Scheme) -> int:
    """How many ids, labels, headings and functions the cells share with a scheme."""
    exercises, text = scheme.exercises.values(), "\n".join(c.source for c in cells)
    functions = {name for cell in cells for name in cell.functions}
    return (
        sum(cell.id in scheme.numbers for cell in cells)
        + sum(label in scheme.exercises for cell in cells for label in cell.labels)
        + sum(e.heading != e.number and e.heading in text for e in exercises)
        + sum(bool(e.names & functions) for e in exercises)
    )


def schemes_of(cells: list[Cell], schemes: list[Scheme]) -> list[Scheme]:
    """The scheme that fits best, and those of checks pasted from other notebooks."""
    best = max(schemes, key=lambda scheme: _similarity(cells, scheme))
    if not _similarity(cells, best):
        return []
    named = {label for cell in cells for label in cell.labels}
    named |= {s.numbers[c.id] for s in schemes for c in cells if c.id in s.numbers}
    named -= best.exercises.keys()
    return [s for s in schemes if s is best or named & s.exercises.keys()]


def _numbers(cell: Cell, heading: str, scheme: Scheme) -> list[str]:
    """The exercises that a code cell may answer. A copied cell keeps its metadata."""
    exercises = scheme.exercises
    if cell.labels:
        return [number for number in cell.labels if number in exercises]
    used = cell.assigned | cell.checked
    candidates = [scheme.numbers.get(cell.id, ""), cell.exercise, heading]
    candidates = [number for number in dict.fromkeys(candidates) if number in exercises]
    primary = [number for number in candidates if exercises[number].names & used][:1]
    # A variable such as `c` or `mean` may only happen to have another exercise's name.
    definite = cell.functions | cell.checked
    taken = {name for number in primary for name in exercises[number].names}
    others = [
        number
        for number, exercise in exercises.items()
        if exercise.names & (definite if primary else used) - taken
    ]
    # The instructor reads the code of an exercise that has no check.
    is_kept = cell.is_unreadable or not all(exercises[n].checks for n in candidates[:1])
    return primary + others or (candidates[:1] if is_kept else [])


def place(cells: list[Cell], scheme: Scheme) -> list[Placed]:
    """Every cell in its order, with the exercises of this scheme that it may answer."""
    placed, heading = [], ""
    for cell in cells:
        if cell.is_code:
            numbers = _numbers(cell, heading, scheme)
        else:
            if found := headings.find(cell.source, top_level=1):
                heading = found[-1].number
            own = scheme.numbers.get(cell.id) or cell.exercise
            numbers = [n for n in [own or heading] if n in scheme.exercises]
        placed.append(Placed(cell, list(dict.fromkeys(numbers))))
    return placed


def _added_text(cell: Cell, scheme: Scheme) -> str:
    """A Markdown cell without the paragraphs that it had when it was issued."""
    text, issued = cell.source, list(cell.issued)
    if not (issued or cell.is_written_answer or cell.id in scheme.written):
        if "</details>" in text:  # A question, perhaps answered below its hint.
            text = text.rpartition("</details>")[2]
        else:
            present = dict(paragraphs(text))
            known = [*scheme.prose, *_RELEASED]
            issued = list(next((old for old in known if old[0] in present), []))
    added = []
    for digest, paragraph in paragraphs(text):
        if digest in issued:
            issued.remove(digest)  # An answer may repeat a paragraph of its question.
        elif not _LINKS.fullmatch(paragraph):
            added.append(paragraph)
    return "\n\n".join(added).replace(ANSWER_HERE, "").strip()


def written_answers(placed: list[Placed], scheme: Scheme) -> Iterator[tuple[str, Cell]]:
    """The student's own prose, and any code that no check judges, with its exercise."""
    for cell, numbers in (each for each in placed if each.numbers):
        if cell.is_code:
            is_unchecked = not scheme.exercises[numbers[0]].checks
            if is_unchecked and cell.source.strip() not in scheme.code:
                yield numbers[0], cell
        elif text := _added_text(cell, scheme):
            yield numbers[0], Cell(False, text, attachments=cell.attachments)
