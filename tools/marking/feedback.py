"""The page that goes back to a student. It shows their own work, and no solution."""

import hashlib
import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from html import escape

from tools.exercises.hidden import Hidden
from tools.marking import pages
from tools.marking.cells import Cell
from tools.marking.gradebook import Mark, Row
from tools.marking.results import Answer
from tools.marking.runner import BLANK, PASSED, WRONG
from tools.marking.tables import number


def path(name: str, prefix: str = "", owner: str = "") -> str:
    """A file name that is safe on any system, and differs by name and by owner.

    Canvas and Moodle find the student from ``prefix``, so it keeps its underscores.
    """
    digest = hashlib.sha256((name + owner).encode()).hexdigest()[:6]
    if prefix:
        safe = re.sub(r'^[.~]|[\0-\x1f<>:"/\\|?*]', "-", prefix)
        short = safe.encode()[-200:].decode(errors="ignore")
        return f"feedback/{short}feedback-{digest}.html"
    plain = re.sub(r"[\W_]+", "-", re.sub(r"(?i)\.(ipynb|zip)", "", name)).strip("-")
    return f"feedback/{plain.encode()[:150].decode(errors='ignore')}-{digest}.html"


def path_of(row: Row) -> str:
    """The file of a student's page."""
    counted = row.student.counted
    own = [who for who, r in row.student.notebooks if any(r is c for c in counted)]
    known = [*own, *row.student.identities]
    prefix = next((who.prefix for who in known if who.prefix), "")
    who = row.student.shown
    return path(f"{who.name} {who.id}", prefix, f"{row.student.row}{known[0].key}")


def verdicts(answer: Answer) -> Iterator[str]:
    """The student's code, and what each check said of it."""
    shown = ""
    for key, verdict in zip(answer.exercise.checks, answer.verdicts, strict=True):
        if verdict.status != BLANK and verdict.source != shown:
            yield f"<pre>{escape(shown := verdict.source)}</pre>"
        status = "Hidden test: " * isinstance(key, Hidden) + verdict.status
        said = "<br>".join(
            [f"<strong>{status}.</strong>", *map(pages.hint, verdict.hints)]
        )
        kind = {PASSED: "right", WRONG: "wrong"}.get(verdict.status, "blank")
        yield f'<p class="said {kind}">{said}</p>'


def _points(mark: Mark) -> str:
    exercise, entry = mark.exercise, mark.entry
    said = [f"<strong>{number(mark.points or 0)} of {number(exercise.most)}</strong>."]
    if entry.override is not None:
        said.append(
            f"Your instructor set the points of the checks to {entry.override:g}."
        )
    if entry.written is not None:
        said.append(f"This includes {entry.written:g} for your written answer.")
    if mark.is_waiting:
        said.append("Your written answer has not been marked yet.")
    return f"<p>{' '.join(said)}</p>"


def page(row: Row, title: str, has_points: bool) -> str:
    """The feedback. Only an assignment ``has_points`` for each exercise."""
    body = [f"<p>{escape(note)}</p>" for note in row.notes]
    if row.total is not None:
        total = f"<strong>{number(row.total)} of {number(row.out_of)}</strong>"
        scope = " from the checks. Written answers are not included in this mark."
        body.append(f"<p>{total}{' in total.' if has_points else scope}</p>")
    for mark in row.marks.values():
        if mark.answer or mark.points is not None or mark.entry.comment:
            body.append(f"<h2>{pages.line(mark.exercise.heading)}</h2>")
            body += [_points(mark)] * has_points
        if answer := mark.answer:
            body += [*verdicts(answer), *map(pages.prose, answer.written)]
            if mark.exercise.has_written_answer and not answer.written:
                body.append("<p>There is no written answer.</p>")
        if comment := mark.entry.comment:
            body += [
                "<h3>Your instructor's comment</h3>",
                pages.prose(Cell(False, comment)),
            ]
    return pages.page(title, body)


def archive(files: Mapping[str, str]) -> bytes:
    """The pages in one zip file with no folder, for uploading in bulk."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as target:
        for name, html in files.items():
            if name.startswith("feedback/"):
                entry = zipfile.ZipInfo(name.removeprefix("feedback/"))
                entry.external_attr = 0o644 << 16
                target.writestr(entry, html, zipfile.ZIP_DEFLATED)
    return packed.getvalue()
