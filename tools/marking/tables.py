"""Read and write tables of text, in the forms in which spreadsheets save them."""

import codecs
import csv
import io
import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from tools import ToolError

# A spreadsheet takes these for the start of a formula, even inside quotes.
_FORMULA = re.compile(r"'*[\s=+\-@]")
_SAVE_AS = 'In your spreadsheet, save it as "CSV UTF-8".'


def guarded(text: str) -> str:
    """Text that no spreadsheet will run as a formula."""
    return "'" * bool(_FORMULA.match(text)) + text


def unguarded(text: str) -> str:
    """The inverse of ``guarded``."""
    return text.removeprefix("'") if _FORMULA.match(text) else text


def number(value: float | None) -> float | str:
    """A mark as it is shown: to two decimals, or empty."""
    if value is None:
        return ""
    return int(value) if (value := round(value, 2)) == int(value) else value


def report(rows: list[list[float | str]]) -> bytes:
    """A CSV file in which all text is quoted and guarded."""
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(
        [guarded(x) if isinstance(x, str) else x for x in row] for row in rows
    )
    # Excel needs the byte-order mark to read accents, and other programs trip on it.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


@dataclass
class Table:
    """A header and its rows, with what is needed to write them in the same form."""

    header: list[str]
    rows: list[list[str]]
    delimiter: str = ","
    encoding: str = "utf-8-sig"
    newline: str = "\r\n"
    quotes_all: bool = False
    is_guessed: bool = False  # Whether the encoding of the file had to be guessed.

    def column(self, *names: str) -> int | None:
        """The first column with one of these names, which are in lower case."""
        header = [heading(text) for text in self.header]
        return next((header.index(name) for name in names if name in header), None)

    def encoded(self) -> bytes:
        """The content of the file."""
        text = io.StringIO()
        csv.writer(
            text,
            delimiter=self.delimiter,
            lineterminator=self.newline,
            quoting=csv.QUOTE_ALL if self.quotes_all else csv.QUOTE_MINIMAL,
        ).writerows([self.header, *self.rows])
        return text.getvalue().encode(self.encoding)


def heading(text: str) -> str:
    """A column's name in lower case, with plain spaces between its words."""
    return " ".join(re.sub(r"[_\u200b]", " ", text).lower().split())


def _decoded(data: bytes, path: Path) -> tuple[str, str, bool]:
    """The text, the encoding to write it in, and whether its own had to be guessed."""
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise ToolError(f"{path} is a workbook, not a text file. {_SAVE_AS}")
    try:
        encoding = json.detect_encoding(data)
        return data.decode(encoding), encoding, False
    except UnicodeDecodeError:  # Excel's plain "CSV". Platforms accept only UTF-8.
        bare = data.removeprefix(codecs.BOM_UTF8)
        return bare.decode("cp1252", errors="replace"), "utf-8", True


def read(path: Path, is_header: Callable[[Table], bool], expected: str) -> Table:
    """The table in a file, without empty rows or any title above its header."""
    try:
        text, encoding, is_guessed = _decoded(path.read_bytes(), path)
    except OSError as error:
        raise ToolError(f"Cannot read {path}: {error.strerror}.") from None
    text = re.sub(r"\r+\n", "\r\n", text.replace("\ufeff", "").rstrip("\x1a\0"))
    found = []
    for delimiter in ",;\t|":
        reader = csv.reader(
            io.StringIO(text, newline=""),
            delimiter=delimiter,
            skipinitialspace=f'{delimiter} "' in text,
        )
        try:
            rows = [row for row in reader if any(cell.strip() for cell in row)]
        except csv.Error:
            continue
        tables = (
            Table(row, rows[k + 1 :], delimiter) for k, row in enumerate(rows[:20])
        )
        found += [table for table in tables if is_header(table)]
    if not found:
        raise ToolError(f"{path} has no header with {expected}. {_SAVE_AS}")
    table = max(found, key=lambda table: sum(bool(name) for name in table.header))
    width = len(table.header)
    for row in table.rows:
        if any(cell.strip() for cell in row[width:]):
            shown = table.delimiter.join(row)
            raise ToolError(f"{path} has a row that is wider than its header: {shown}")
        row[:] = (row + [""] * width)[:width]
    table.encoding, table.is_guessed = encoding, is_guessed
    table.newline = "\r\n" if "\r" in text else "\n"
    table.quotes_all = text.startswith('"')
    return table
