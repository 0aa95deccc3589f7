"""Notes and warnings for an instructor, on what the course publishes."""

import tomllib
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from tools import ROOT, ToolError, course, notebooks
from tools.book.assignments import Homework
from tools.book.model import Book, beside, number_in_name


def prerequisites(root: Path = ROOT) -> dict[str, list[int]]:
    """The chapters that each one builds on, by its file name."""
    path = root / "book" / "prerequisites.toml"
    try:
        table = tomllib.loads(path.read_text("utf-8-sig")) if path.exists() else {}
    except ValueError as error:
        raise ToolError(f"{path} cannot be read: {error}") from None
    for name, needed in table.items():
        if not isinstance(needed, list):
            raise ToolError(f"{path}: {name} must be a list, such as [3, 6].")
    return table


def about(book: Book) -> Iterator[str]:
    """What the course lacks, and where it differs from what was probably meant."""
    built = [number_in_name(name) for name in book.published]
    table = prerequisites(book.root)
    for name, page in book.published.items():
        needed = table.get(name.removeprefix("book/"), [])
        if missing := [str(n) for n in needed if n not in built]:
            which = "chapter" if len(missing) == 1 else "chapters"
            yield (
                f"Chapter {number_in_name(name)} builds on {which} "
                f"{', '.join(missing)}, which this course leaves out."
            )
        wanted = str(number_in_name(name) or page.chapter)
        if page.chapter.isdigit() and page.chapter != wanted and not page.depth:
            yield (
                f"Two chapters' names begin with {wanted}, so {page.path.name} is "
                f"chapter {page.chapter}."
            )
    for n in sorted((book.course.chapters or frozenset()).difference(built)):
        yield f"Chapter {n} is not built, because _toc.yml does not list it."
    for n in sorted((book.course.solutions or frozenset()).difference(built)):
        yield f"Solutions {n} are not published, because that chapter is left out."
    for path in book.taught_solutions:
        if beside(path.stem, "exercises") not in book.pages:
            yield f"There is no exercises/{path.name} yet: run make exercises."
    for homework in book.homework.values():
        yield from _about_private(homework)


def _about_private(homework: Homework) -> Iterator[str]:
    """Whether a computer without a private notebook can publish its assignment."""
    if not (path := homework.committed):
        return
    if homework.is_absent:
        yield (
            f"There is no {homework.assignment.notebook} here, so assignment "
            f"{homework.name} is published from exercises/{path.name}. After changing "
            "the assignment, run make exercises where that notebook is, and commit."
        )
    elif (
        not path.exists() or notebooks.read(path).metadata != homework.issued().metadata
    ):
        yield (
            f"To publish {homework.name} from another computer, run make exercises and "
            f"commit exercises/{path.name}, which has no solutions. That file is "
            f"{'out of date' if path.exists() else 'missing'}."
        )


def require_notebooks(book: Book) -> None:
    """Stop a build that would publish less of an assignment than course.toml says."""
    for homework in book.homework.values():
        if not homework.can_be_issued:
            raise homework.absence(
                "If the notebook is private, run `make exercises` on the computer that "
                f"has it, and commit exercises/{homework.name}.ipynb. That copy has no "
                "solutions, and the build uses it when the notebook is absent."
            )
        if homework.is_absent and homework.assignment.solutions:
            raise homework.absence(
                "Its solutions are released, so the build needs the notebook. Build on "
                "the computer that has it, or move it into solutions/."
            )


def _already_public(book: Book) -> Iterator[str]:
    """Each assignment with withheld solutions that students can read elsewhere."""
    present = [each for each in book.homework.values() if not each.is_absent]
    public = {
        (source.path.resolve(), number): f"assignment {homework.name}"
        for homework in present
        if homework.assignment.solutions
        for source in homework.sources
        for number in source.exercises.keys() & homework.included
    }
    pages = {page.path.resolve(): name for name, page in book.published.items()}
    for homework in (each for each in present if not each.assignment.solutions):
        seen = defaultdict[str, list[str]](list)
        for source, number in homework.chosen:
            path = source.path.resolve()
            seen[pages.get(path) or public.get((path, number), "")].append(number)
        for place, numbers in seen.items():
            if place:
                yield (
                    f"Assignment {homework.name} has {', '.join(numbers)}, whose "
                    f"solution is already public through {place}. To withhold it, "
                    "change `solutions` in course.toml."
                )


def _without_a_chapter(book: Book) -> Iterator[str]:
    """Each file of one's own that the settings for chapters publish or leave out."""
    decks = book.root.glob("lectures/*.ipynb")
    for path in [*book.solutions, *sorted(decks)]:
        name, n = f"{path.parent.name}/{path.stem}", course.number(path)
        if book.has_chapter(name) or book.is_assigned(path):
            continue
        fact = ""
        if not book.teaches(name):
            fact = f"is left out, because the course has no chapter {n}"
        elif name in book.published:
            fact = 'is published with its solutions, because solutions = "all"'
        elif n is not None and path.parent.name == "solutions":
            fact = f"is not released with the solutions of chapter {n}"
        if fact:
            borrows = f"only borrows the number {n} from a chapter. It " * (
                n is not None
            )
            fix = "Rename it without the number."
            if path.parent.name == "solutions":
                fix = (
                    "If it is a homework, add [assignments.NAME] to course.toml, with "
                    f'notebook = "{name}.ipynb".'
                )
            yield f"{name}.ipynb {borrows}{fact}. {fix}"


def warnings(book: Book) -> Iterator[str]:
    """Where solutions or a homework may be published, or left out, by accident."""
    yield from _already_public(book)
    yield from _without_a_chapter(book)
