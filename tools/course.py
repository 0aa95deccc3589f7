"""What an instructor has chosen in ``course.toml``.

``load`` needs only the standard library, since ``make lab`` calls it.
"""

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path, PurePath
from typing import Any

from tools import ROOT, ToolError, settings, toml_reader
from tools.settings import ASSIGNMENT, COURSE, Numbers
from tools.toml_reader import Line

_HEADING = (
    "Begin each assignment with a line such as [assignments.week3]. Its name may have "
    "letters, digits, - and _."
)


def number(path: PurePath | str) -> int | None:
    """The chapter that a file belongs to: the digits that begin its name, if any."""
    digits = re.match(r"\d+", PurePath(path).name)
    return int(digits[0]) if digits else None


@dataclass(frozen=True)
class Assignment:
    """Exercises from the book, or a solutions notebook of one's own, or both."""

    name: str
    title: str = ""
    exercises: tuple[str, ...] = ()
    notebook: Path | None = None
    points: Mapping[str, float] = field(default_factory=dict)
    written: Mapping[str, float] = field(default_factory=dict)
    solutions: bool = False
    # The line that sets each field, and under "name" the table's heading.
    lines: Mapping[str, Line] = field(default_factory=dict, repr=False, compare=False)

    def error(self, key: str, what: str) -> ToolError:
        """An error that shows the line of one of its settings."""
        line = self.lines.get(key) or self.lines.get("name")
        return line.error(what) if line else ToolError(what)


@dataclass(frozen=True)
class Course:
    """What an instructor has chosen. The defaults give the whole book."""

    title: str = ""
    lecturers: tuple[str, ...] = ()
    author: str = ""
    date: str = ""
    chapters: Numbers = None
    solutions: Numbers = None
    notes: bool = True
    pyodide: Path | None = None
    assignments: tuple[Assignment, ...] = ()

    @property
    def lines(self) -> list[str]:
        """Those of the title, the lecturers and the date that are set."""
        lecturers = settings.join_names(self.lecturers)
        return [x for x in (self.title, lecturers, self.date) if x]

    def includes(self, path: PurePath | str) -> bool:
        """Whether a chapter, deck or notebook is taught. Unnumbered ones always are."""
        return self.chapters is None or number(path) in {None, *self.chapters}

    def publishes_solution(self, path: PurePath | str) -> bool:
        """Whether the solutions that go with this file are public."""
        chosen = self.solutions is None or number(path) in self.solutions
        return chosen and self.includes(path)


def title_and_author(course: Course, root: Path = ROOT) -> tuple[str, str]:
    """The book's title and author. An author in course.toml overrides _config.yml."""
    import yaml

    config = yaml.safe_load((root / "_config.yml").read_bytes())
    title, author = (str(config.get(key) or "") for key in ("title", "author"))
    return title, course.author or author


def _syntax_message(lines: list[Line], line: Line, cause: str) -> str:
    word = re.match(r"\s*([\w-]+)", line.text)
    key = settings.canonical(word[1]) if word else ""
    headings = [x.text for x in lines[: line.number] if re.match(r"\s*\[", x.text)]
    in_assignment = re.search("(?i)assignment|homework", "".join(headings[-1:]))
    known = ASSIGNMENT if in_assignment else COURSE
    if "overwrite" in cause or "twice" in cause:
        fix = f"{key or 'this'} is set twice. Delete one of the two lines."
        if in_assignment and key in COURSE:
            fix += " If one is for the whole course, move it above the assignments."
        return fix
    if key in known and "\\" in line.text:
        return "text with a backslash goes between single quotes: 'like\\this'."
    if key in known:
        return f"the value of {key} cannot be read. {settings.example(key, known)}"
    if toml_reader.SETTING.fullmatch(line.text):
        return settings.unknown(key, known)
    if in_assignment and line.text.lstrip().startswith("["):
        return f"this heading cannot be read. {_HEADING}"
    return 'this is not of the form key = "value". Begin a comment with #.'


def _entries(lines: list[Line]) -> Iterator[tuple[str, Any, Line]]:
    """Each key with its value and line. A heading [course] is ignored."""
    explain = partial(_syntax_message, lines)
    whole = toml_reader.parse(lines, settings.takes_list, explain)
    for key, value, line in toml_reader.entries(whole, lines):
        if settings.canonical(key) == "course" and isinstance(value, dict):
            yield from toml_reader.entries(value, lines, line)
        else:
            yield settings.canonical(key), value, line


def _assignment(
    root: Path, name: str, table: Any, heading: Line, lines: list[Line]
) -> Assignment:
    if not (isinstance(table, dict) and re.fullmatch(settings.NAME, name)):
        raise heading.error(f"{name} is not an assignment's name. {_HEADING}")
    entries = toml_reader.entries(table, lines, heading)
    fields, places = settings.convert(entries, ASSIGNMENT)
    same_name = root / "solutions" / f"{name}.ipynb"
    if path := fields.pop("notebook", "").replace("\\", "/"):
        fields["notebook"] = (root / Path(path).expanduser()).resolve()
    elif "exercises" not in fields and same_name.exists():
        fields["notebook"] = same_name.resolve()
    elif "exercises" not in fields:
        example = settings.example("exercises", ASSIGNMENT)
        raise heading.error(f"{name} needs exercises or a notebook. {example}")
    if same_name.exists() and same_name.resolve() != fields.get("notebook"):
        raise heading.error(f"solutions/{name}.ipynb has this name. Choose another.")
    return Assignment(name, **fields, lines=places | {"name": heading})


def _assignments(
    root: Path, entries: list[tuple[str, Any, Line]], lines: list[Line]
) -> list[Assignment]:
    found: dict[str, Assignment] = {}
    for _, tables, start in entries:
        if not isinstance(tables, dict):
            raise start.error(f"this assignment has no name. {_HEADING}")
        for name, table, heading in toml_reader.entries(tables, lines, start):
            if name.lower() in found:  # Windows and macOS would give them one file.
                raise heading.error(f"two assignments are called {name}. Rename one.")
            found[name.lower()] = _assignment(root, name, table, heading, lines)
    return list(found.values())


def _existing(chosen: Numbers, root: Path) -> Numbers:
    known = {number(p) for p in root.glob("book/*") if p.suffix in (".ipynb", ".md")}
    if absent := sorted((chosen or set()) - known):
        raise ValueError(f"names chapter {absent[0]}, and book/ has no such chapter")
    return chosen


def _releasing(course: Course, value: Any, root: Path) -> Course:
    """The course with the solutions of the named chapters and assignments."""
    chapters, names = settings.released(value, (a.name for a in course.assignments))
    assignments = tuple(
        replace(a, solutions=a.solutions or a.name in names) for a in course.assignments
    )
    return replace(course, solutions=_existing(chapters, root), assignments=assignments)


def load(root: Path = ROOT, solutions: str | None = None) -> Course:
    """The course of ``root/course.toml``, or the whole book if there is no such file.

    ``solutions``, or else the environment variable SOLUTIONS, overrides the file:
    0 for none, 1 for all chapters, or chapters and assignments such as 1-3,week3.
    """
    path = root / "course.toml"
    try:
        lines = toml_reader.decode(path.read_bytes()) if path.exists() else []
    except OSError as error:
        raise ToolError(f"Cannot read {path}: {error.strerror}.") from None
    entries = list(_entries(lines))
    tables = [entry for entry in entries if entry[0] == "assignments"]
    for name, value, line in entries:
        if isinstance(value, dict) and value.keys() & {"exercises", "notebook"}:
            raise line.error(f"[{name}] is not an assignment's heading. {_HEADING}")
    fields, places = settings.convert([e for e in entries if e not in tables], COURSE)
    folder, released = fields.pop("pyodide", ""), fields.pop("solutions", "all")
    course = Course(
        **fields,
        pyodide=root / Path(folder).expanduser() if folder else None,
        assignments=tuple(_assignments(root, tables, lines)),
    )
    key = "chapters"
    try:
        _existing(course.chapters, root)
        key = "solutions"
        course = _releasing(course, released, root)
    except ValueError as error:
        message = f"{key} {error}. {settings.example(key, COURSE)}"
        raise places[key].error(message) from None

    override = (solutions or os.environ.get("SOLUTIONS", "")).strip()
    if override.lower() in ("0", "none", "false", "no"):
        withheld = tuple(replace(a, solutions=False) for a in course.assignments)
        course = replace(course, assignments=withheld)
    try:
        chosen = "all" if override == "1" else override
        return _releasing(course, chosen, root) if override else course
    except ValueError as error:
        raise ToolError(
            f"SOLUTIONS {error}. Give 0 for none, 1 for all, or chapters as 1-3,6."
        ) from None
