"""Tell whose a file is, from the way in which a course platform has named it."""

import contextlib
import posixpath
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import yaml

from tools.marking import names
from tools.marking.submissions import Submission

CANVAS, MOODLE, BLACKBOARD, GRADESCOPE = "Canvas", "Moodle", "Blackboard", "Gradescope"
_CANVAS = re.compile(
    r"(?P<name>.*?)(?P<late>_late)?_(?P<id>\d+)_(?P<order>\d+(?=_)|text(?=\.)|link(?=\.))",
    re.IGNORECASE,
)
_DATE = re.compile(r"20\d\d_\d\d?")  # As in ann_2026_12_01, which is not Canvas's.
_MOODLE = re.compile(r"(?P<name>.*)_(?P<id>\d+)_assignsubmission_[a-z]+")
_BLACKBOARD = re.compile(r"(?P<start>.+?)_attempt_(?P<order>\d{4}(?:-\d\d){2,5})")
_RECEIPT = re.compile(r"(?m)^\W*\w+ ?: (.*) \((\S+)\)\s*$")  # Name: Ann Lee (alee)


class Identity(NamedTuple):
    """A student, as one file names them."""

    name: str
    id: str = ""
    platform: str = ""
    email: str = ""
    prefix: str = ""  # How the platform needs a file of feedback to begin.
    order: str = ""  # Sorts a student's files by the time of handing in.
    is_late: bool = False

    @property
    def key(self) -> tuple[str, str, str]:
        """The same for all the files of one student."""
        has_one_id = self.id and self.platform != CANVAS  # A plain name can imitate it.
        spelt = re.sub(r"[\s_.,-]+", " ", self.name.casefold())
        return self.platform, self.id, "" if has_one_id else spelt


def _gradescope(records: list[Submission]) -> Iterator[tuple[str, Identity]]:
    """The folder of each submission, with each of its authors."""
    for record in (r for r in records if r.name.endswith("submission_metadata.yml")):
        # If it is damaged, the students are named after their folders.
        with contextlib.suppress(yaml.YAMLError, AttributeError, TypeError):
            for folder, about in yaml.load(record.content, yaml.BaseLoader).items():
                path = posixpath.join(posixpath.dirname(record.name), folder)
                for who in about.get(":submitters") or about.get("submitters") or ():
                    given = {key.lstrip(":"): str(value) for key, value in who.items()}
                    name, sid, email = (
                        given.get(k, "") for k in ("name", "sid", "email")
                    )
                    time = str(about.get(":created_at", ""))
                    yield (
                        path,
                        Identity(name, sid or email, GRADESCOPE, email, order=time),
                    )


class _Reader:
    """What the platforms' own records say, and how to read their file names."""

    def __init__(self, files: list[Submission], titles: list[str]) -> None:
        self.plain = names.PlainNames(titles)
        self._title = "|".join([*filter(None, map(names.phrase, titles)), "[^_]*"])
        records = [file for file in files if file.is_record]
        self._folders: dict[str, list[Identity]] = {}
        for folder, identity in _gradescope(records):
            self._folders.setdefault(folder, []).append(identity)
        self._receipts = {
            named["start"]: (said[1], said[2])
            for record in records
            if (named := _BLACKBOARD.match(posixpath.basename(record.name)))
            and (said := _RECEIPT.search(record.content.decode(errors="replace")))
        }

    def _in_part(self, part: str) -> Identity | None:
        if found := _MOODLE.match(part):
            return Identity(found["name"], found["id"], MOODLE, prefix=f"{found[0]}_")
        if found := _BLACKBOARD.match(part):
            user = re.sub(rf"(?i)^(?:{self._title})_", "", found["start"])
            name, user = self._receipts.get(found["start"], (user, user))
            return Identity(name, user, BLACKBOARD, order=found["order"])
        found = _CANVAS.match(part)
        if not found or _DATE.fullmatch(f"{found['id']}_{found['order']}"):
            return None
        if found["name"] and not self.plain.person(f"{found['name']} {found['id']}"):
            return None  # Such as week_3_1234567_ann.
        return Identity(
            found["name"],
            found["id"],
            CANVAS,
            prefix=f"{found[0]}_",
            order=found["order"].zfill(20),
            is_late=bool(found["late"]),
        )

    def owners(self, file: str) -> list[Identity]:
        """The students whom a platform names in a path. Group work has several."""
        parts = file.split("/")
        for k, part in enumerate(parts):
            if group := self._folders.get("/".join(parts[: k + 1])):
                return group
            if identity := self._in_part(part):
                return [identity]
        return []


def owners(
    files: list[Submission], titles: Iterable[str], archive: str = ""
) -> dict[str, list[Identity]]:
    """The owners of each file. ``archive`` is the zip file that holds them all."""
    reader = _Reader(files, list(titles))
    found = {file.name: reader.owners(file.name) for file in files}
    unnamed = [file.name for file in files if not (found[file.name] or file.is_record)]
    inside = {name: name.removeprefix(f"{archive}/") for name in unnamed}
    people = reader.plain.of(inside.values())
    return found | {name: [Identity(people[inside[name]])] for name in unnamed}
