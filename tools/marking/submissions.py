"""Find the notebooks in a course platform's export, without changing any file."""

import contextlib
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from tools import ToolError

_MAX_BYTES = 200 * 2**20  # Of one file, unpacked. A notebook is a thousand times less.
_MAX_NESTING = 4  # A platform's archive of students' archives is two deep.
# Browsers and mail programs add endings: "work.ipynb.json", "work.ipynb (1)".
_NOTEBOOK = re.compile(r"\.ipynb( ?\(\d+\))?(\.(json|txt))?$", re.IGNORECASE)
_UNREADABLE_ARCHIVE = re.compile(r"\.(rar|7z|tar|tgz|gz)$", re.IGNORECASE)
# Gradescope's list of identities, and Blackboard's receipt for an attempt.
_RECORD = re.compile(r"(^|/)submission_metadata\.yml$|_attempt_[\d-]{10,}\.txt$")
_IGNORED = re.compile(
    r"(^|/)(\.ipynb_checkpoints|__MACOSX|\.virtual_documents|\.git|\.?venv)/"
    r"|(^|/)(\._[^/]*|\.DS_Store|Thumbs\.db|desktop\.ini)$"
)


@dataclass(frozen=True)
class Submission:
    """A file, under its path from the folder handed in."""

    name: str
    content: bytes = b""
    fault: str = ""  # Why there is no content.
    is_notebook: bool = True  # Or was meant to be, or may hold one.
    is_record: bool = False  # Whether a platform wrote it, and not a student.


def _name_in_archive(entry: zipfile.ZipInfo) -> str:
    """An entry's name. Many programs write UTF-8 without setting the flag for it."""
    name = entry.filename
    if not entry.flag_bits & 0x800:
        with contextlib.suppress(UnicodeError):
            name = name.encode("cp437").decode()
    return name.replace("\\", "/")


def _open(
    name: str, size: int, read: Callable[[], bytes], depth: int
) -> Iterator[Submission]:
    """The file itself, or all that it holds if it is an archive."""
    is_archive = name.lower().endswith(".zip")
    if _IGNORED.search(name):
        return
    if _UNREADABLE_ARCHIVE.search(name):
        yield Submission(name, fault="only zip archives are opened, so unpack this one")
    elif _RECORD.search(name) and size <= _MAX_BYTES:
        content = b""
        with contextlib.suppress(Exception):  # The files' names then have to do.
            content = read()
        yield Submission(name, content, is_notebook=False, is_record=True)
    elif not is_archive and not _NOTEBOOK.search(name):
        yield Submission(name, is_notebook=False)
    elif size > _MAX_BYTES and not (is_archive and depth == 0):
        yield Submission(name, fault=f"it is larger than {_MAX_BYTES >> 20} MB")
    elif is_archive and depth >= _MAX_NESTING:
        yield Submission(name, fault="it lies inside too many archives")
    else:
        try:
            content = read()
            archive = zipfile.ZipFile(io.BytesIO(content)) if is_archive else None
        except Exception as error:  # Each kind of compression fails in its own way.
            cause = error.strerror if isinstance(error, OSError) else error
            locked = "password" in str(error)
            fault = "it needs a password" if locked else f"damaged: {cause}"
            yield Submission(name, fault=fault)
            return
        if archive is None:
            yield Submission(name, content)
            return
        if all(entry.is_dir() for entry in archive.infolist()):
            yield Submission(name, fault="the archive is empty")
        for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
            if not entry.is_dir():
                inside = f"{name}/{_name_in_archive(entry)}"
                unpack = partial(archive.read, entry)
                yield from _open(inside, entry.file_size, unpack, depth + 1)


def find(folder: Path, output: Path) -> list[Submission]:
    """Every file in a folder or an archive, except ``output`` and system files."""
    if not folder.exists():
        raise ToolError(f"There is no folder {folder}.")
    if folder.is_relative_to(output):
        raise ToolError(f"Move the submissions out of {output}, where the marks go.")
    top = folder if folder.is_dir() else folder.parent
    found: list[Submission] = []
    for path in sorted(folder.rglob("*")) if folder.is_dir() else [folder]:
        if path.is_dir() or path.is_relative_to(output):
            continue
        name = path.relative_to(top).as_posix().encode(errors="replace").decode()
        if path.is_file():
            found += _open(name, path.stat().st_size, path.read_bytes, 0)
        elif _NOTEBOOK.search(name):
            found.append(
                Submission(name, fault="it is a broken link, or no plain file")
            )
    return found
