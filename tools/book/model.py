"""The book as a course teaches it: ``_toc.yml``, less what ``course.toml`` omits.

A page has Sphinx's name for it, such as ``book/03-inversion``. A chapter's exercises,
solutions and deck have the chapter's file name, each in a folder of its own.
"""

import copy
import itertools
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path, PurePosixPath

from docutils.utils import roman
from nbformat import NotebookNode, v4

from tools import ROOT, notebooks
from tools import course as settings
from tools.book import toc
from tools.book.assignments import Homework
from tools.course import Course
from tools.exercises import regions, worksheets
from tools.myst import prose
from tools.myst.conversion import Converter, Label
from tools.notebooks import text


def beside(page: str, folder: str) -> str:
    """The page of the same chapter in another folder."""
    return f"{folder}/{PurePosixPath(page).name}"


def number_in_name(page: str) -> int | None:
    """The number that begins the file name of a page in ``book/``, if there is one."""
    in_book = PurePosixPath(page).parent.name == "book"
    return settings.number(page) if in_book else None


@dataclass(frozen=True)
class Page:
    """A page that the book has, whether or not this course publishes it."""

    name: str
    path: Path
    chapter: str = ""  # The number of the chapter that it is, or is a section of.
    depth: int = 0  # 1 for a section of a chapter, 2 for a section of that, ...
    is_listed: bool = False
    is_published: bool = False
    homework: Homework | None = None  # If it is made from course.toml, and has no file.

    @property
    def folder(self) -> str:
        """Such as "book", "exercises" or "solutions"."""
        return self.name.rpartition("/")[0]

    @property
    def is_worksheet(self) -> bool:
        """Whether it is a notebook of exercises, or of their solutions."""
        return self.folder in ("exercises", "solutions")

    def source(self) -> NotebookNode:
        """The page as a notebook. Exercises are as issued, whatever has been typed."""
        if self.homework:
            is_issued = self.folder == "exercises"
            return self.homework.issued() if is_issued else self.homework.released()
        solutions = self.path.parent.parent / "solutions" / self.path.name
        if self.folder == "exercises" and solutions.exists():
            return worksheets.derive(notebooks.read(solutions))
        if self.path.suffix == ".rst":  # Only Sphinx can read it.
            return v4.new_notebook()
        notebook = text.read(self.path, text.MYST)
        return regions.without_hidden_tests(notebook) if self.is_worksheet else notebook


def _appendix_number(style: str, count: int) -> str:
    """The letter or Roman numeral of the page that is ``count``-th in its style."""
    number = roman.toRoman(count) if "roman" in style else chr(ord("A") + count - 1)
    return number.lower() if style.endswith("lower") else number


def _chapter_numbers(
    listed: dict[str, toc.Entry], files: dict[str, Path]
) -> dict[str, str]:
    """Each chapter keeps the number in its name. Other pages take the free ones."""
    styles = defaultdict[str, list[str]](list)
    for name, entry in listed.items():
        if entry.numbering and not entry.parents:
            styles[entry.numbering].append(name)
    chapters = styles.pop("numerical", [])
    unlisted = [name for name in files if name not in listed]
    found: dict[str, str] = {}
    # The project's own chapters come first, so that a copy never takes their number.
    for name in sorted(chapters + unlisted, key=lambda n: notebooks.is_plain(files[n])):
        wanted = number_in_name(name)
        if wanted is not None and str(wanted) not in found.values():
            found[name] = str(wanted)
    free = itertools.count(max((number_in_name(n) or 0 for n in files), default=0) + 1)
    found |= {name: str(next(free)) for name in chapters if name not in found}
    for style, names in styles.items():
        found |= {n: _appendix_number(style, k) for k, n in enumerate(names, start=1)}
    return found


def _holds_work(path: Path) -> bool:
    if path.suffix != ".ipynb":
        return False
    notebook = notebooks.read(path)
    return worksheets.is_derived(notebook) and worksheets.is_worked_in(notebook)


def _pages_of(homework: Homework) -> Iterator[Page]:
    """An assignment's two pages. A build writes the published ones to their paths."""
    is_released = homework.assignment.solutions and not homework.is_absent
    shown = {"exercises": homework.can_be_issued, "solutions": is_released}
    for folder, is_published in shown.items():
        name = f"{folder}/{homework.name}"
        path = homework.root / "_build" / "assignments" / f"{name}.ipynb"
        yield Page(name, path, is_published=is_published, homework=homework)


@dataclass(frozen=True)
class Book:
    """Every page, with the listed ones first and in their order."""

    course: Course
    pages: dict[str, Page]
    root: Path = ROOT

    @classmethod
    def load(cls, root: Path = ROOT, course: Course | None = None) -> "Book":
        """The book in ``root``, for a given course or for that of its course.toml."""
        course, listed = course or settings.load(root), toc.read(root)
        files = {name: entry.path for name, entry in listed.items()}
        for folder in ("book", "exercises", "solutions"):
            files |= toc.matching(root, f"{folder}/*") | files
        numbers, pages = _chapter_numbers(listed, files), {}
        for name, path in files.items():
            family = (*listed[name].parents, name) if name in listed else (name,)
            # The sections of a chapter are left out with it.
            chosen = all(course.includes(p) for p in family if number_in_name(p))
            chapter, depth = numbers.get(family[0], ""), len(family) - 1
            is_listed = name in listed
            pages[name] = Page(
                name, path, chapter, depth, is_listed, is_listed and chosen
            )
        book = cls(course, pages, root)
        book = book.only([n for n in book.published if book._allows(listed[n])])
        made = (_pages_of(Homework(each, root)) for each in course.assignments)
        return replace(book, pages=book.pages | {p.name: p for m in made for p in m})

    def _allows(self, entry: toc.Entry) -> bool:
        """Whether the rules for exercises and solutions let a listed page be seen."""
        name = entry.name
        solutions = self.pages.get(beside(name, "solutions"))
        is_sheet = name.startswith(("exercises/", "solutions/"))
        if self.is_assigned(solutions.path if solutions and is_sheet else entry.path):
            return False
        if name.startswith("solutions/"):
            # A chapter's number releases that chapter's solutions, and no others.
            is_named = self.course.solutions is None or self.has_chapter(name)
            is_released = is_named and self.course.publishes_solution(name)
            return self.teaches(name) and is_released
        if name.startswith("exercises/"):
            if solutions:
                return self.teaches(name)
            # With no solutions, it is an instructor's only if something points to it.
            is_meant = beside(name, "book") in self.published or not entry.from_glob
            return self.teaches(name) and is_meant and not _holds_work(entry.path)
        return True

    def only(self, names: Collection[str]) -> "Book":
        """The same book and numbers, with every other page left out."""
        pages = {
            name: replace(page, is_published=page.is_published and name in names)
            for name, page in self.pages.items()
        }
        return replace(self, pages=pages)

    @cached_property
    def published(self) -> dict[str, Page]:
        """The pages that students may see, in order."""
        return {name: page for name, page in self.pages.items() if page.is_published}

    @cached_property
    def left_out(self) -> dict[str, Page]:
        """All other pages."""
        return {n: page for n, page in self.pages.items() if not page.is_published}

    @property
    def homework(self) -> dict[str, Homework]:
        """The assignments, by name."""
        return {p.homework.name: p.homework for p in self.pages.values() if p.homework}

    def has_chapter(self, name: str) -> bool:
        """Whether ``book/`` has a page with this file name."""
        return beside(name, "book") in self.pages

    def is_assigned(self, path: Path) -> bool:
        """Whether a notebook is an assignment's own, so that only that publishes it."""
        is_of_a_chapter = path.parent.name == "solutions" and self.has_chapter(
            path.stem
        )
        taken = {each.notebook for each in self.course.assignments}
        return path.resolve() in taken and not is_of_a_chapter

    def teaches(self, name: str) -> bool:
        """Whether the course has the exercises, keys or deck with this file name."""
        chapter = self.pages.get(beside(name, "book"))
        return chapter.is_published if chapter else self.course.includes(name)

    @property
    def decks(self) -> list[Path]:
        """The notebooks of the course's lectures."""
        paths = sorted(self.root.glob("lectures/*.ipynb"))
        return [path for path in paths if self.teaches(path.stem)]

    @property
    def solutions(self) -> list[Path]:
        """Every solutions notebook, including those that are not published."""
        paths = toc.matching(self.root, "solutions/*").values()
        return [path for path in paths if path.suffix == ".ipynb"]

    @property
    def taught_solutions(self) -> list[Path]:
        """The solutions of the course's exercises, apart from its assignments."""
        taught = (path for path in self.solutions if self.teaches(path.stem))
        return [path for path in taught if not self.is_assigned(path)]

    @cached_property
    def _numbering(self) -> tuple[dict[str, Label], dict[str, Converter]]:
        """Every label, and for each page the counts that the pages before it leave."""
        labels: dict[str, Label] = {}
        starts: dict[str, Converter] = {}
        reached: dict[object, Converter] = {}
        for name, page in self.pages.items():
            # As in Sphinx, a chapter and its sections count together, and so do all
            # the published pages that have no number.
            run = (page.chapter, page.is_published)
            before = reached.get(run) or Converter({})
            starts[name] = Converter(
                {}, name, page.chapter, root=self.root, depth=page.depth
            ).continuing(before)
            converter = reached[run] = copy.deepcopy(starts[name])
            # An unlisted file may be a stray copy, and a student may damage exercises.
            if (page.is_listed or page.chapter) and page.folder != "exercises":
                prose.cells(page.source(), converter)
            title = page.homework.assignment.title if page.homework else ""
            untitled = Label(
                name, "Chapter", page.chapter, title or page.path.stem, "", ""
            )
            found = {f"/{name}": untitled} | converter.defined
            labels = labels | found if page.is_published else found | labels
        return labels, starts

    @property
    def labels(self) -> dict[str, Label]:
        """Every label, with the number and the words that the site gives it."""
        return self._numbering[0]

    def converter(self, name: str, link: Callable[[Label], str]) -> Converter:
        """What turns one page into plain Markdown, with the site's numbers."""
        start = copy.deepcopy(self._numbering[1][name])
        return replace(start, labels=self.labels, link=link)
