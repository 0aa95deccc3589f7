"""The notebooks of an assignment, from its table in ``course.toml``."""

import contextlib
import copy
import hashlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from nbformat import NotebookNode, v4

from mcsim._tooling import Sheet, shipped
from tools import ROOT, ToolError, course, notebooks
from tools.course import Assignment
from tools.exercises import (
    generate,
    headings,
    keys,
    mistakes,
    regions,
    selection,
    worksheets,
)
from tools.exercises.selection import Source
from tools.files import write_file
from tools.notebooks import execution
from tools.settings import EVERY

_TITLE = re.compile(r"\A\s*# +(.*)")


@dataclass(frozen=True, eq=False)
class Homework:
    """An assignment, with the notebooks that it draws on."""

    assignment: Assignment
    root: Path

    @property
    def name(self) -> str:
        """Its name in course.toml, and that of its files."""
        return self.assignment.name

    @property
    def is_absent(self) -> bool:
        """Whether its solutions notebook is not on this computer."""
        return bool(self.assignment.notebook and not self.assignment.notebook.is_file())

    @property
    def committed(self) -> Path | None:
        """Where the repository keeps the students' copy of a private notebook."""
        path, solutions = self.assignment.notebook, (self.root / "solutions").resolve()
        if path is None or path.parent == solutions:
            return None
        return self.root / "exercises" / f"{self.name}.ipynb"

    @property
    def can_be_issued(self) -> bool:
        """Whether the students' notebook can be had on this computer."""
        return not self.is_absent or bool(self.committed and self.committed.is_file())

    def absence(self, then: str) -> ToolError:
        """The error for a task that needs the absent notebook."""
        missing = f"there is no file {self.assignment.notebook}."
        return self.assignment.error(
            "notebook", f"{missing} If that path is wrong, correct it. {then}"
        )

    def _in_the_book(
        self, item: str, sources: list[Source]
    ) -> list[tuple[Source, str]]:
        """The exercises that an item such as "3.2", "3.1-3.4" or "3" stands for."""
        first, _, last = item.partition("-")
        found = []
        for source in sources:
            order = [number for number in source.exercises if "." in number]
            if first in order and (last or first) in order:
                numbers = order[order.index(first) : order.index(last or first) + 1]
            else:
                numbers = [number for number in order if number.startswith(f"{item}.")]
            if numbers:
                found.append([(source, number) for number in numbers])
        # A notebook of one's own may use the numbers of a chapter.
        found = [x for x in found if notebooks.is_stock(x[0][0].path)] or found
        if len(found) == 1:
            return found[0]
        if found:
            both = " and ".join(f"solutions/{x[0][0].path.name}" for x in found)
            fault = f"{item} is in {both}. Renumber one of them."
        else:
            chapter = first.partition(".")[0] + "."
            near = [n for s in sources for n in s.exercises if n.startswith(chapter)]
            fix = "Write the numbers as in the book, such as " + '["3.2", "7.1-7.3"].'
            fix = f"That chapter has {near[0]} to {near[-1]}." if near else fix
            fault = f"the book has no exercise {item}. {fix}"
        raise self.assignment.error("exercises", fault)

    @cached_property
    def _own(self) -> Source | None:
        if self.is_absent:
            raise self.absence("Otherwise run this on the computer that has the file.")
        try:
            return Source(path) if (path := self.assignment.notebook) else None
        except ToolError as error:
            raise self.assignment.error("notebook", str(error)) from None

    @cached_property
    def chosen(self) -> list[tuple[Source, str]]:
        """Each exercise that has points, with its notebook: the book's come first."""
        own, items, chosen = self._own, self.assignment.exercises, []
        if own and (worksheets.is_derived(own.notebook) or not own.exercises):
            raise self.assignment.error(
                "notebook",
                f"{own.path.name} must be a solutions notebook, with a heading such as "
                "'## 1 Title' above each exercise. See docs/exercises.md.",
            )
        paths = sorted(self.root.glob("solutions/*.ipynb")) if items else []
        sources = [
            selection.shared(p) for p in paths if not own or p.resolve() != own.path
        ]
        for item in items:
            chosen += self._in_the_book(item, sources)
        chosen += [(own, number) for number in own.exercises] if own else []
        numbers = [number for _, number in chosen]
        if twice := [number for number in numbers if numbers.count(number) > 1]:
            fault = f"exercise {twice[0]} is in this assignment twice. Remove one."
            raise self.assignment.error("exercises", fault)
        return chosen

    def _for_each_exercise(self, key: str, default: float) -> dict[str, float]:
        given: Mapping[str, float] = getattr(self.assignment, key)
        numbers = [number for _, number in self.chosen]
        if other := [number for number in given if number not in (*numbers, EVERY)]:
            listed = ", ".join(numbers)
            fault = f"{key} names {other[0]}, but this assignment has only {listed}."
            raise self.assignment.error(key, fault)
        return {n: given.get(n, given.get(EVERY, default)) for n in numbers}

    @property
    def points(self) -> dict[str, float]:
        """The points of each exercise, for its checks if it has any."""
        return self._for_each_exercise("points", 1)

    @property
    def written_points(self) -> dict[str, float]:
        """The further points of each exercise, for its written answer."""
        return self._for_each_exercise("written", 0)

    @cached_property
    def title(self) -> str:
        """The title in course.toml, or else its own notebook's, or else its name."""
        opening = self._own.opening[:1] if self._own else []
        found = [_TITLE.match(c.source) for c in opening if c.cell_type == "markdown"]
        own = found[0][1] if found and found[0] else ""
        own = re.sub(r"(?i)^solutions\b( to| for)?\W*|\W*\bsolutions\W*$", "", own)
        return self.assignment.title or own or self.name

    def _titled(self, notebook: NotebookNode, ending: str = "") -> NotebookNode:
        notebook, written = copy.deepcopy(notebook), self.written_points
        most = {number: x + written[number] for number, x in self.points.items()}
        each = ", ".join(f"{x:g} for exercise {number}" for number, x in most.items())
        if len(amounts := set(most.values())) == 1:
            each = f"{amounts.pop():g} for each exercise"
        title = self.title
        if self.assignment.title:  # It is plain text, not Markdown.
            title = re.sub(r"([\\`*_<[{$#])", r"\\\1", title)
        top = f"# {title}{ending}\n\n**Points: {sum(most.values()):g}** ({each}).\n"
        first = notebook.cells[0]
        if first.cell_type == "markdown" and (old := _TITLE.match(first.source)):
            first.source = top + first.source[old.end() :]
        else:
            notebook.cells.insert(0, v4.new_markdown_cell(top, id="assignment-title"))
        return notebook

    @contextlib.contextmanager
    def _naming_errors(self) -> Iterator[None]:
        try:
            yield
        except (ToolError, SyntaxError) as error:
            where = self.assignment.notebook or f"Assignment {self.name}"
            raise ToolError(f"{where}: {error}") from None

    @cached_property
    def sources(self) -> list[Source]:
        """The notebooks that it draws on, with its own first."""
        own = [self._own] if self._own else []
        return list(dict.fromkeys(own + [source for source, _ in self.chosen]))

    @cached_property
    def _composed(self) -> NotebookNode:
        sources = self.sources
        with self._naming_errors():
            return selection.compose(self.name, sources, self.chosen)

    @property
    def included(self) -> set[str]:
        """The chosen exercises, and those that they bring with them."""
        return {number for _, number in headings.numbered(self._composed)}

    @cached_property
    def solutions(self) -> NotebookNode:
        """The instructor's notebook, with every solution and hidden test."""
        return self._titled(self._composed)

    @cached_property
    def sheet(self) -> Sheet:
        """Its keys. Wrong answers of one's own are run once, and the result cached."""
        solutions = self.solutions
        code = "\0".join(cell.source for cell in notebooks.code_cells(solutions))
        digest = hashlib.sha256(code.encode() + execution.versions_digest()).hexdigest()
        cache = self.root / "_build" / "assignments" / f"{self.name}.keys"
        with self._naming_errors():
            if cache.exists() and (text := cache.read_text()).startswith(digest):
                return Sheet.unsealed(text.removeprefix(digest))
            # `make exercises` has already run those of solutions/.
            public = [
                s for s in self.sources if not (s is self._own and self.committed)
            ]
            stored = filter(None, (shipped(keys.name_of(s.notebook)) for s in public))
            known = [key for sheet in stored for key in sheet.keys]
            with contextlib.chdir(self.sources[0].path.parent):
                sheet = mistakes.learn(solutions, known)
        if self._own:
            write_file(cache, digest + sheet.sealed())
        return sheet

    def issued(self) -> NotebookNode:
        """The students' notebook."""
        if self.is_absent and self.committed and self.committed.is_file():
            notebook = notebooks.read(self.committed)
            if worksheets.is_worked_in(notebook):
                raise self.absence(
                    f"exercises/{self.committed.name} cannot take its place, because "
                    "it is not as `make exercises` wrote it."
                )
            return notebook
        solutions, sheet = self.solutions, self.sheet
        with self._naming_errors():
            return worksheets.derive(solutions, sheet)

    def released(self) -> NotebookNode:
        """The solutions, as students see them after the deadline."""
        return regions.without_hidden_tests(self._titled(self._composed, ": solutions"))


def store_private(root: Path = ROOT) -> None:
    """Write the students' copy of each private notebook into ``exercises``."""
    for assignment in course.load(root).assignments:
        homework = Homework(assignment, root)
        if homework.committed and not homework.is_absent:
            generate.refuse_if_worked_in(homework.committed)
            changed = notebooks.write(homework.issued(), homework.committed)
            outcome = "updated" if changed else "unchanged"
            print(f"exercises/{homework.committed.name}: {outcome}")


def make_exercises(arguments: list[str]) -> None:
    """Derive from the given solutions, or from all of them and the private ones."""
    generate.main(arguments)
    if not arguments:
        store_private()
