"""Parse ``course.toml``, tolerating common typing mistakes and any Unicode encoding."""

import codecs
import json
import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from tools import ToolError

SETTING = re.compile(r"\s*([\w-]+)\s*[=:]\s*(.*?)\s*")
_QUOTED = re.compile(r"[“”„‘’«\"]([^“”„«»\"]*)[“”‘’»\"](?=\s*(?:[,\]#=:}]|$))")
_BARE_LIST = re.compile(r"(?:\[([^]\"'#]*)\]|([^][\"'#]+))\s*(#.*)?")
_BARE_TEXT = re.compile(r"([^\"'“”‘’[{#][^\"“”#]*?)\s*(\s#\s.*)?")


class Line(NamedTuple):
    """A line of the file, for an error to point to."""

    number: int
    text: str

    def error(self, what: str) -> ToolError:
        """An error that shows this line."""
        shown = self.text.strip()
        return ToolError(f"course.toml, line {self.number}: {what}\n\n    {shown}")


def decode(data: bytes) -> list[Line]:
    """The lines of a file in any Unicode encoding. Legacy code pages are an error."""
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:
        rows = data.removeprefix(codecs.BOM_UTF8).splitlines()
        text = b"\n".join(rows).decode(errors="replace")
    texts = re.split(r"\r*\n|\r", text.replace("\ufeff", "").rstrip("\x1a\0"))
    lines = [Line(*numbered) for numbered in enumerate(texts, start=1)]
    for line in lines:
        if "\ufffd" in line.text and not line.text.lstrip().startswith("#"):
            fix = "Save the file again, with UTF-8 as its encoding."
            raise line.error(f"a character here is not in Unicode. {fix}")
    return lines


def _corrected(line: str, takes_list: Callable[[str], bool]) -> str:
    """Correct curly quotes, odd spaces and missing quotes in a line of invalid TOML."""
    line = re.sub(r"[\xa0\u2009\u200b\u202f\u3000]", " ", line)
    setting = SETTING.fullmatch(line)
    straight = _QUOTED.sub(r'"\1"', setting[2] if setting else line)
    if not setting:
        return straight
    key, value = setting[1], straight
    if value.startswith("{"):  # Colons as in Python, or a comma after the last entry.
        value = re.sub(r",\s*}", "}", re.sub(r"(?<=[\"'\d])\s*:", " =", value))
    elif takes_list(key):
        if bare := _BARE_LIST.fullmatch(value):
            value = json.dumps([bare[1]] if bare[2] is None else bare[2])
    elif bare := _BARE_TEXT.fullmatch(value):
        value = json.dumps(bare[1], ensure_ascii=False)
    return f"{key} = {value}"


def _is_valid(lines: list[str]) -> bool:
    try:
        tomllib.loads("\n".join(lines))
    except tomllib.TOMLDecodeError:
        return False
    return True


def parse(
    lines: list[Line],
    takes_list: Callable[[str], bool],
    explain: Callable[[Line, str], str],
) -> dict[str, Any]:
    """Parse TOML, correcting each invalid line if possible.

    ``explain`` gives the message for a line and TOML's own error. Decimal numbers keep
    their digits, because exercise 3.10 is not exercise 3.1.
    """
    read = [line.text for line in lines]
    while True:
        try:
            return tomllib.loads("\n".join(read) + "\n", parse_float=Decimal)
        except tomllib.TOMLDecodeError as error:
            place = re.search(r"at line (\d+)", str(error))
            at, cause = int(place[1]) if place else len(lines), str(error)
        # TOML sees that a list or a string is unfinished only on some later line.
        if "Unclosed" in cause or not place or not _is_valid(read[: at - 1]):
            start = max(n for n in range(at) if _is_valid(read[:n])) + 1
        else:
            start = at
        for n in (at, start):
            if (fixed := _corrected(read[n - 1], takes_list)) != read[n - 1]:
                read[n - 1] = fixed
                break
        else:
            raise lines[start - 1].error(explain(Line(start, read[start - 1]), cause))


def entries(
    table: Mapping[str, Any], lines: list[Line], start: Line | None = None
) -> Iterator[tuple[str, Any, Line]]:
    """Each key of a table that begins at ``start``, with its value and its line."""
    below = lines[start.number - 1 :] if start else lines
    for key, value in table.items():
        word = rf"""["']?{re.escape(key)}["']?"""
        named = re.compile(rf"(^|[\[{{.,])\s*{word}\s*[=:.\]]")
        found = (line for line in below if named.search(line.text.partition("#")[0]))
        yield key, value, next(found, below[0])
