"""The settings of ``course.toml``: their names, and the values that each one takes."""

import difflib
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from tools.toml_reader import Line

Numbers = frozenset[int] | None  # None stands for every chapter.
NAME = r"[^\W_][\w-]*"  # Of an assignment. It becomes a file's name.
EVERY = "*"  # In a table of points, any exercise that is not named.


class Setting(NamedTuple):
    """A key of the file. A ValueError from ``convert`` will follow the key's name."""

    field: str
    convert: Callable[[Any], Any]
    example: str


def join_names(names: tuple[str, ...]) -> str:
    """Such as "A, B and C"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _text(value: Any) -> str:
    if isinstance(value, list | dict):
        raise ValueError("must be one piece of text")
    return str(value).strip()


def _path(value: Any) -> str:
    if re.search(r"[\b\t\n\f\r]", str(value)):  # TOML reads a tab in "C:\temp".
        raise ValueError("has a backslash, and so needs single quotes")
    return _text(value)


def _names(value: Any) -> tuple[str, ...]:
    names = value if isinstance(value, list) else [value]
    return tuple(filter(None, map(_text, names)))


def _boolean(value: Any) -> bool:
    word = str(value).strip().lower()
    if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise ValueError("must be true or false")
    return word in ("true", "yes", "on", "1")


def _items(value: Any) -> list[str]:
    """The items of a list, which may also be text such as "1, 3 - 5 and 8"."""
    text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
    items = re.findall(r"[^\s,;]+", re.sub(r"\s*[-–—]\s*", "-", text))
    return [item for item in items if item.lower() != "and"]


def _numbers(value: Any) -> Numbers:
    items = [item.lower() for item in _items(value)]
    if items in (["all"], ["true"], ["yes"]):
        return None
    if items in (["none"], ["false"], ["no"], ["0"]):
        return frozenset()
    found: set[int] = set()
    for item in items:
        ends = re.fullmatch(r"(\d{1,3})(?:-(\d{1,3}))?", item)
        span = range(int(ends[1]), int(ends[2] or ends[1]) + 1) if ends else None
        if not span:
            raise ValueError(
                f"has {item}, which is not a chapter's number or an increasing range"
            )
        found.update(span)
    return frozenset(found)


def _chapters(value: Any) -> Numbers:
    if (chosen := _numbers(value)) == frozenset():
        raise ValueError('is empty. Write "all" for the whole book')
    return chosen


def released(value: Any, assignments: Iterable[str]) -> tuple[Numbers, set[str]]:
    """The chapters and the assignments that a value of ``solutions`` names."""
    known, items = {name.lower(): name for name in assignments}, _items(value)
    # A number is always a chapter's, even if an assignment has it as its name.
    named = [item for item in items if item.lower() in known and not item.isdigit()]
    chapters = _numbers([item for item in items if item not in named])
    return chapters, {known[item.lower()] for item in named}


def _solutions(value: Any) -> Any:
    if str(value).strip() == "1":  # As SOLUTIONS=1, it would mean all of them.
        raise ValueError('could mean "all", or [1] for the first chapter alone')
    return value  # It may name assignments, so ``released`` reads it after them.


def _exercises(value: Any) -> tuple[str, ...]:
    items = [x for x in _items(value) if x.lower() not in ("exercise", "exercises")]
    if isinstance(value, dict | bool) or not items:
        raise ValueError("must name at least one exercise")
    return tuple(items)


def _flattened(value: Any, keys: tuple[str, ...] = ()) -> Iterator[tuple[str, Any]]:
    """TOML reads ``9.4 = 3`` as a table 9 with the key 4."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _flattened(inner, (*keys, key.strip()))
    else:
        yield ".".join(keys) or EVERY, value


def amount(value: Any) -> float:
    """A number of points, with a decimal point or a decimal comma."""
    text = str(value).strip().replace(",", ".")
    if not re.fullmatch(r"\d+\.?\d*|\.\d+", text) or math.isinf(float(text)):
        raise ValueError(f"has {value}, which is not a number of 0 or more")
    return float(text)


def _points(value: Any) -> dict[str, float]:
    return {number: amount(points) for number, points in _flattened(value)}


COURSE = {
    "title": Setting("title", _text, '"Simulation"'),
    "lecturer": Setting("lecturers", _names, '"A. Name"'),
    "author": Setting("author", lambda value: join_names(_names(value)), '"A. Name"'),
    "date": Setting("date", _text, '"Spring term"'),
    "chapters": Setting("chapters", _chapters, '[1, 3, "6-9"]'),
    "solutions": Setting("solutions", _solutions, "[1, 3]"),
    "notes": Setting("notes", _boolean, "false"),
    "pyodide": Setting("pyodide", _path, "'path/to/pyodide'"),
}
ASSIGNMENT = {
    "title": Setting("title", _text, '"Week 3"'),
    "exercises": Setting("exercises", _exercises, '["3.2", "7.1"]'),
    "notebook": Setting("notebook", _path, "'../private/hw1.ipynb'"),
    "points": Setting("points", _points, '{ "9.4" = 3 }'),
    "written": Setting("written", _points, '{ "3.2" = 2 }'),
    "solutions": Setting("solutions", _boolean, "true"),
}
_SYNONYMS = {
    "lecturers": "lecturer",
    "instructor": "lecturer",
    "instructors": "lecturer",
    "authors": "author",
    "speaker_notes": "notes",
    "assignment": "assignments",
    "homework": "assignments",
    "exercise": "exercises",
    "marks": "points",
}


def canonical(written: str) -> str:
    """A key's usual name."""
    key = re.sub(r"[- ]", "_", written.strip().lower())
    return _SYNONYMS.get(key, key)


def takes_list(key: str) -> bool:
    """Whether a value with no quotes is a list or a word, and not free text."""
    return canonical(key) in ("chapters", "solutions", "notes", "exercises")


def example(key: str, known: Mapping[str, Setting]) -> str:
    """A sentence that shows how to write a setting."""
    return f"Write it like this: {key} = {known[key].example}"


def unknown(key: str, known: Mapping[str, Setting]) -> str:
    """What to say of a key that is not among the known ones."""
    if known is ASSIGNMENT and key in COURSE:
        return f"{key} is a setting of the course. Move it above the first assignment."
    if known is COURSE and key in ASSIGNMENT:
        return f"{key} belongs to an assignment. Put [assignments.week3] above it."
    names = [*known, *(name for name in _SYNONYMS if _SYNONYMS[name] in known)]
    near = difflib.get_close_matches(key, names, n=1, cutoff=0.5)
    guess = f" Did you mean {canonical(near[0])}?" if near else ""
    return f"there is no setting {key}.{guess} The settings are {', '.join(known)}."


def convert(
    entries: Iterable[tuple[str, Any, Line]], known: Mapping[str, Setting]
) -> tuple[dict[str, Any], dict[str, Line]]:
    """The value of each field that a table sets, and the line that sets it."""
    fields, lines = dict[str, Any](), dict[str, Line]()
    for written, value, line in entries:
        if (key := canonical(written)) not in known:
            raise line.error(unknown(key, known))
        field = known[key].field
        try:
            setting = known[key].convert(value)
        except ValueError as error:
            raise line.error(f"{key} {error}. {example(key, known)}") from None
        blank = ("", ())  # A synonym may override the template's empty value.
        if fields.get(field, "") in blank:
            fields[field], lines[field] = setting, line
        elif setting not in (*blank, fields[field]):
            raise line.error(f"{key} is set twice. Delete one of the two lines.")
    return fields, lines
