"""A local page on which the instructor reads one exercise's answers and marks them."""

import contextlib
import json
import secrets
import threading
import webbrowser
from collections.abc import Iterator
from html import escape
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any
from urllib.parse import quote, unquote

from tools import ToolError
from tools.marking import entries, feedback, pages
from tools.marking.entries import Store
from tools.marking.gradebook import Mark, Row
from tools.marking.outputs import Class
from tools.marking.tables import number

_INSTRUCTIONS = (
    "<p>Each entry is saved as you type. A comment may use Markdown and $formulas$. An "
    "override replaces the points of the checks. Press Finish to put the entries into "
    'the gradebook and the feedback.</p><button id="finish">Finish</button>'
    '<p id="finished" role="status"></p>'
)


def _fields(mark: Mark) -> Iterator[str]:
    exercise, entry = mark.exercise, mark.entry
    box = '<input name="{}" inputmode="decimal" autocomplete="off" value="{}">'
    has_written = exercise.has_written_answer or exercise.written_points
    if (
        has_written
        or entry.written is not None
        or (mark.answer and mark.answer.written)
    ):
        written = box.format("written", number(entry.written))
        most = exercise.written_points
        limit = f"of {most:g}" if most else "extra points"
        yield f"<label>Written answer: {written} {limit}</label>"
    if exercise.checks or entry.override is not None:
        override = box.format("override", number(entry.override))
        yield f"<label>Override: {override} of {exercise.points:g}</label>"
    comment = f'<textarea name="comment" rows="2">\n{escape(entry.comment)}</textarea>'
    yield f'<label>Comment{comment}</label><p role="status"></p>'


def _section(index: int, row: Row, mark: Mark) -> Iterator[str]:
    who, answer = row.student.shown, mark.answer
    exercise = escape(mark.exercise.number)
    yield f'<section data-student="{index}" data-exercise="{exercise}">'
    yield f"<h2>{escape(who.name)} <small>{escape(who.id)}</small></h2>"
    if mark.is_outdated:
        yield '<p class="unsaved">This answer changed after you marked it.</p>'
    if not answer:
        yield f"<p>{escape(' '.join(row.notes))}</p>"
    else:
        if answer.verdicts:
            given = f"Checks: {number(answer.points)} of {mark.exercise.points:g}"
            yield f"<details><summary>{given}</summary>"
            yield from [*feedback.verdicts(answer), "</details>"]
        yield from map(pages.prose, answer.written)
        if mark.exercise.has_written_answer and not answer.written:
            yield "<p>There is no written answer.</p>"
    yield from [*_fields(mark), "</section>"]


def _page(marked: Class, shown: str) -> str:
    links = (
        f"<strong>{escape(n)}</strong>"
        if n == shown
        else f'<a href="{quote(n)}">{escape(n)}</a>'
        for n in marked.exercises
    )
    menu = f"<p>Exercises: {' · '.join(links)}</p>"
    body = [
        _INSTRUCTIONS,
        menu,
        f"<h2>{pages.line(marked.exercises[shown].heading)}</h2>",
    ]
    for index, row in enumerate(marked.rows()[0]):
        body += _section(index, row, row.marks[shown])
    html = pages.page(f"Marking {marked.title}", [*body, menu], "editor.js")
    return pages.typeset({"": html})[""]


class Editor(ThreadingHTTPServer):
    """Serves this computer only, under a path that no other page can guess."""

    def __init__(self, marked: Class, store: Store) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.marked, self.store = marked, store
        self.folder = f"/{secrets.token_urlsafe(16)}/"
        self.address = f"http://127.0.0.1:{self.server_port}{self.folder}"

    def save(self, asked: dict[str, Any]) -> None:
        """Store one field of one entry."""
        students, number = self.marked.students, asked["exercise"]
        student, exercise = (
            students[int(asked["student"])],
            self.marked.exercises[number],
        )
        answers = (result.answers.get(number) for result in student.counted)
        digest = Mark(
            exercise, next(filter(None, answers), None), entries.Entry()
        ).digest
        field = entries.FIELDS[entries.FIELDS.index(asked["field"])]
        cells = {field: str(asked["value"]).strip(), "answer": digest}
        self.store.save(students, student, number, **cells)


class _Handler(BaseHTTPRequestHandler):
    server: Editor

    def log_message(self, *_: Any) -> None:
        pass

    def _reply(self, status: int, text: str, kind: str = "text/plain") -> None:
        self.send_response(status)
        self.send_header("Content-Type", f"{kind}; charset=utf-8")
        self.send_header("Cache-Control", "no-store")
        self.end_headers()
        self.wfile.write(text.encode())

    def do_GET(self) -> None:
        marked, name = (
            self.server.marked,
            unquote(self.path.removeprefix(self.server.folder)),
        )
        written = (n for n, each in marked.exercises.items() if each.has_written_answer)
        name = name or next(written, next(iter(marked.exercises)))
        if not self.path.startswith(self.server.folder):
            self._reply(404, "Use the address that `make marks` printed.")
        elif name == "editor.js":
            self._reply(
                200, (pages.STATIC / name).read_text("utf-8"), "text/javascript"
            )
        elif name not in marked.exercises:
            self._reply(404, "This assignment has no such exercise.")
        else:
            try:
                self._reply(200, _page(marked, name), "text/html")
            except ToolError as error:
                self._reply(500, str(error))

    def do_POST(self) -> None:
        if self.path == f"{self.server.folder}finish":
            self._reply(200, "Finished. The terminal says where the files are.")
            threading.Thread(target=self.server.shutdown).start()
        elif self.path == f"{self.server.folder}save":
            try:
                length = int(self.headers.get("Content-Length", 0))
                self.server.save(json.loads(self.rfile.read(length)))
                self._reply(200, "Saved.")
            except (ValueError, LookupError, TypeError) as error:
                self._reply(400, f"Not saved: this entry {error}.")
            except (ToolError, OSError) as error:
                self._reply(
                    503, f"Not saved yet: {error} If the file is open, close it."
                )
        else:
            self._reply(404, "Not saved: this page is from an earlier run.")


def run(marked: Class, store: Store) -> None:
    """Open the page, and return when the instructor has finished."""
    with Editor(marked, store) as server, contextlib.suppress(KeyboardInterrupt):
        print(
            f"Enter marks at {server.address}\nThen press Finish, or Ctrl+C.",
            flush=True,
        )
        threading.Thread(
            target=webbrowser.open, args=[server.address], daemon=True
        ).start()
        server.serve_forever()
