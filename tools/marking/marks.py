"""``make marks``: mark a folder of handed-in notebooks."""

import argparse
import contextlib
import multiprocessing
import os
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from unittest import mock

from tools import BUILD, ROOT, ToolError
from tools.book.assignments import Homework
from tools.book.model import Book
from tools.course import Assignment
from tools.environment import ONE_THREAD
from tools.marking import (
    cells,
    editor,
    outputs,
    platforms,
    results,
    scheme,
    students,
    submissions,
)
from tools.marking.editions import Edition
from tools.marking.entries import Store
from tools.marking.limits import Limits
from tools.marking.results import Result
from tools.marking.roster import Roster
from tools.marking.scheme import Scheme
from tools.marking.submissions import Submission

OUTPUT = BUILD / "marks"
_MAX_WORKERS = 8  # Each may use the whole limit of memory.
# Python reads these as it starts. With them even the order of a set is repeatable.
_ENVIRONMENT = ONE_THREAD | {"PYTHONHASHSEED": "0", "MPLBACKEND": "agg"}


@dataclass(frozen=True)
class Options:
    """What to mark against, and where the instructor's own entries are kept."""

    homework: Homework | None = None
    roster: Path | None = None
    column: str = ""
    edit: bool = False
    marks: Path = ROOT / "marks"


def _say(text: str) -> None:
    """Print text that may hold a student's name, without its control characters."""
    print("".join(c if c.isprintable() else "?" for c in text), flush=True)


def _marked(
    found: list[Submission], schemes: list[Scheme], limits: Limits
) -> Iterator[Result]:
    _say(f"Marking {len(found)} notebooks. This runs the students' code.")
    job = partial(results.mark, schemes=schemes, allowed=limits)
    workers = min(os.cpu_count() or 1, _MAX_WORKERS, len(found) or 1)
    with mock.patch.dict(os.environ, _ENVIRONMENT):
        pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))
        try:
            for k, result in enumerate(pool.map(job, found), start=1):
                points = sum(answer.points or 0 for answer in result.answers.values())
                outcome = f"{round(points, 2):g}" if result.answers else result.note
                _say(f"[{k}/{len(found)}] {result.name}: {outcome}")
                yield result
        finally:
            pool.shutdown(cancel_futures=True)


def _handed_in(folder: Path, output: Path, options: Options) -> list[Submission]:
    files = submissions.find(folder, output)
    if options.roster and options.roster.is_relative_to(output):
        raise ToolError(f"Move {options.roster} out of {output}, where the marks go.")
    files = [file for file in files if folder / file.name != options.roster]
    if not any(file.is_notebook or options.homework for file in files):
        raise ToolError(f"{folder} has no .ipynb file, directly or in a zip file.")
    return files


def mark(
    folder: Path,
    solutions: list[Path],
    output: Path,
    limits: Limits,
    options: Options = Options(),
) -> list[Result]:
    """Mark all that is in ``folder``. Nothing in ``output`` changes until the end."""
    files, marked = _handed_in(folder, output, options), outputs.Class([], [])
    titles = [path.stem for path in solutions]
    if homework := options.homework:
        schemes = [scheme.of_homework(homework)]
        marked.title, marked.exercises = homework.title, schemes[0].exercises
        marked.store = Store(options.marks / f"{homework.name}.csv")
        own = [homework.title, homework.name]
        titles += own + [source.path.stem for source in homework.sources]
        if options.roster:
            marked.roster = Roster(options.roster, own, options.column)
    elif not (schemes := [*map(scheme.read, solutions)]):
        raise ToolError("There is nothing in solutions/ to mark against.")

    marked.results = list(_marked([f for f in files if f.is_notebook], schemes, limits))
    owners = platforms.owners(files, titles, "" if folder.is_dir() else folder.name)
    marked.students = students.gather(files, marked.results, owners)
    if marked.roster:
        marked.students = students.enrolled(marked.students, marked.roster)
    messages = outputs.write(marked, output, options.marks)
    if options.edit and marked.store:
        editor.run(marked, marked.store)
        messages = outputs.write(marked, output, options.marks)
    for message in messages:
        _say(message)
    return marked.results


def _homework(book: Book, name: str, folder: Path) -> Homework | None:
    """The assignment that is named, or else the one that most notebooks are."""
    if not name:
        found = Counter[str]()
        for file in submissions.find(folder, OUTPUT) if book.homework else ():
            with contextlib.suppress(cells.Damaged):
                found[Edition(cells.read(file.content), {}).name] += 1
        homework = book.homework.get(max(found, key=found.__getitem__, default=""))
        if homework:
            _say(f"These notebooks are the assignment {homework.name}.")
        return homework
    whole = {p.stem: Assignment(p.stem, notebook=p.resolve()) for p in book.solutions}
    known = {n: Homework(each, book.root) for n, each in whole.items()} | book.homework
    for other, homework in known.items():
        if other.lower() == name.lower():
            return homework
    listed = (
        ", ".join(book.homework) or "none; docs/assignments.md shows how to add one"
    )
    raise ToolError(f"There is no assignment {name}. course.toml has {listed}.")


def _positive(text: str) -> float:
    if not 0 < float(text) < 1e6:
        raise argparse.ArgumentTypeError(f"must be a positive number, not {text}")
    return float(text)


def main(arguments: list[str]) -> None:
    """Mark the folder or archive that is named."""
    parser, default = argparse.ArgumentParser(prog="python -m tools marks"), Limits()
    parser.add_argument("folder", nargs="?")
    parser.add_argument("--seconds", type=_positive, default=default.seconds)
    parser.add_argument("--memory", type=_positive, default=default.memory / 2**30)
    parser.add_argument("--assignment", default="", help="its name in course.toml")
    parser.add_argument("--roster", help="the platform's gradebook export")
    parser.add_argument("--column", default="", help="the roster's column to fill")
    parser.add_argument("--edit", action="store_true", help="enter points and comments")
    asked = parser.parse_args(arguments)
    if not asked.folder:
        raise ToolError("Name the folder of notebooks: make marks FOLDER=path")
    limits = Limits(asked.seconds, int(asked.memory * 2**30))
    folder, book = Path(asked.folder).expanduser().resolve(), Book.load()
    roster = Path(asked.roster).expanduser().resolve() if asked.roster else None
    homework = _homework(book, asked.assignment, folder)
    if (roster or asked.edit) and not homework:
        raise ToolError("ROSTER and EDIT need an assignment: add ASSIGNMENT=its-name.")
    options = Options(homework, roster, asked.column, asked.edit)
    mark(folder, book.solutions, OUTPUT, limits, options)
    _say(f"The marks are in {OUTPUT / ('gradebook.csv' if homework else 'marks.csv')}")
    if roster:
        _say(f"The file to upload is {OUTPUT / 'upload' / roster.name}")
    _say(f"See {OUTPUT / 'summary.html'}")
