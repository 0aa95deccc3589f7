"""``make nbgrader``: write the exercises as the source folder of an nbgrader course.

nbgrader scores a locked cell by whether it raises, so each check moves out of its
answer's cell into such a cell, and becomes an assertion.
"""

import ast
import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from nbformat import NotebookNode, v4

from mcsim._tooling import Key, Sheet
from tools import BUILD, ToolError, notebooks
from tools.book.assignments import Homework
from tools.book.model import Book
from tools.exercises import headings, hidden, keys, regions, worksheets
from tools.files import write_file
from tools.marking import cells, scheme
from tools.marking.scheme import Scheme
from tools.notebooks import ipython

OUTPUT = BUILD / "nbgrader"
_CONFIG = """\
c = get_config()  # noqa: F821

c.CourseDirectory.course_id = "mcsim"
# A check stops an endless loop itself, but may give a slow sampler most of a minute.
c.ExecutePreprocessor.timeout = 120
"""
_BEGIN = re.compile(r"^(?=#+ *BEGIN SOLUTION)", re.MULTILINE)
_TOP_LEVEL = re.compile(r"^#+ *BEGIN SOLUTION.*?^#+ *END SOLUTION", re.M | re.DOTALL)
_INTRODUCTION = (
    "Each answer is followed by a cell that tests it, and raises an error until it is "
    "correct. Replace each line `raise NotImplementedError()` with your answer."
)


def _tagged(cell: NotebookNode, name: str, **kind: object) -> NotebookNode:
    """The cell under nbgrader's schema. It is locked unless it is an answer."""
    cell.id = name = re.sub(r"[^\w-]", "_", name, flags=re.ASCII)[:64]
    usual = {"grade": False, "solution": False, "task": False, "schema_version": 3}
    locked = not kind.get("solution")
    cell.metadata["nbgrader"] = usual | {"grade_id": name, "locked": locked} | kind
    return cell


def _split(source: str) -> tuple[str, list[str]]:
    """A cell without its checks, and the text of each check."""
    lines, calls = source.split("\n"), list[str]()
    for statement in reversed(ipython.parse(source).body):
        if isinstance(statement, ast.Expr) and cells.is_check(statement.value):
            calls.insert(0, ipython.segment(source, statement))
            del lines[statement.lineno - 1 : statement.end_lineno]
    return "\n".join(lines).strip("\n"), calls


def _answer(source: str, checks: list[Key]) -> str:
    """Reset the answer's variables, or nbgrader's placeholder would keep old values."""
    inside = cells.Cell(True, "\n".join(_TOP_LEVEL.findall(source))).assigned
    names = dict.fromkeys(n for key in checks for n in key.names if n in inside)
    return _BEGIN.sub("".join(f"{name} = ...\n" for name in names), source, count=1)


def _test(call: str, set_up: str) -> str:
    """The code of a test cell. It imports the check, so an answer cannot replace it."""
    if call.startswith("check("):
        opening = f"from mcsim.exercise import Checker\n\n{set_up}"
    else:
        opening = (
            "from mcsim import check_sampler\n"
            "from mcsim.exercise import check_formula, check_number, key\n"
        )
    return f"{opening}\nverdict = {call}\nassert verdict, verdict\nprint(verdict)"


def _hidden_test(key: hidden.Hidden, set_up: str) -> str:
    """The code of a test cell that nbgrader empties for the students."""
    options = (f"{name}={text}" for name, text in key.options.items())
    call = key.call or f"check({', '.join([repr(key.label), *key.names, *options])})"
    code = f"{key.code}\n{_test(call, set_up) if key.options or key.call else ''}"
    return f"### BEGIN HIDDEN TESTS\n{code.strip()}\n### END HIDDEN TESTS"


def _share_points(cells: list[tuple[NotebookNode, str]], marking: Scheme) -> None:
    """Divide each exercise's points between its tests and its written answers."""
    graded = defaultdict[tuple[str, bool], list[NotebookNode]](list)
    for cell, number in cells:
        about, exercise = cell.metadata.nbgrader, marking.exercises.get(number)
        if about["solution"] and exercise and not exercise.checks:
            about["grade"] = True
        if about["grade"]:
            graded[number, about["solution"]].append(cell)
    for (number, by_hand), group in graded.items():
        exercise = marking.exercises.get(number)
        points = exercise and (exercise.written_points if by_hand else exercise.points)
        for cell in group:
            cell.metadata.nbgrader["points"] = (points or 0) / len(group)


def assignment(solutions: NotebookNode, sheet: Sheet, marking: Scheme) -> NotebookNode:
    """A solutions notebook in nbgrader's form, with the points of a marking scheme."""
    notebook, checks = worksheets.derive(solutions, sheet), keys.read(solutions)
    originals = [
        (cell, number)
        for cell, number in headings.numbered(solutions)
        if "solution" not in notebooks.tags(cell)
    ]
    code = "\n".join(cell.source for cell in notebooks.code_cells(notebook))
    set_up = "".join(re.findall(r"(?m)^check = Checker\(.*", code)[:1])
    waiting, made = list(checks), []
    # The issued notebook may end with a table of progress, which is left out.
    for place, (original, number) in enumerate(originals):
        cell = notebook.cells[place]
        is_answer = bool(
            re.search("BEGIN SOLUTION", original.source)
            or original.metadata.get("nbgrader", {}).get("solution")
        )
        if cell.cell_type != "code":
            kind = {"solution": True, "grade": True} if is_answer else {}
            cell.source = original.source if is_answer else cell.source
            made.append((_tagged(cell, f"cell-{place}", **kind), number))
            continue
        rest, calls = _split(cell.source)
        if len(calls) != len(keys.calls(cell.source, *cells.CHECKS)):
            raise ToolError("for nbgrader, each check must be a statement of its own.")
        own, waiting = waiting[: len(calls)], waiting[len(calls) :]
        solved = _split(regions.visible(original.source))[0]
        cell.source = _answer(solved, checks) if is_answer else rest
        if cell.source:
            made.append((_tagged(cell, f"cell-{place}", solution=is_answer), number))
        for key, call in zip(own, calls, strict=True):
            test = v4.new_code_cell(_test(call, set_up))
            made.append((_tagged(test, f"check-{key.label}", grade=True), key.number))
        for region in regions.hidden_tests(original.source):
            for key in hidden.in_test(region, number):
                test = v4.new_code_cell(_hidden_test(key, set_up))
                made.append(
                    (_tagged(test, f"hidden-{len(made)}", grade=True), key.number)
                )
    _share_points(made, marking)
    notebook.cells, notebook.nbformat_minor = [cell for cell, _ in made], 5
    notebook.cells.insert(
        1, _tagged(v4.new_markdown_cell(_INTRODUCTION), "introduction")
    )
    del notebook.metadata["mcsim"]["as_issued"]
    return notebook


def write(
    solutions: list[Path], folder: Path, homework: Iterable[Homework] = ()
) -> None:
    """Write ``source``. The rest of the course, such as its marks, is left alone."""
    sources = {}
    for path in solutions:
        notebook, marking = notebooks.read(path), scheme.read(path)
        sources[path.stem] = notebook, keys.stored_sheet(notebook), marking
    for each in homework:
        sources[each.name] = each.solutions, each.sheet, scheme.of_homework(each)
    for name, source in sources.items():
        try:
            made = assignment(*source)
        except (ToolError, SyntaxError) as error:
            raise ToolError(f"{name}: {error}") from None
        notebooks.write(made, folder / "source" / name / f"{name}.ipynb")
    if not (folder / "nbgrader_config.py").exists():
        write_file(folder / "nbgrader_config.py", _CONFIG)


def main(arguments: list[str]) -> None:
    """Write an assignment for each chapter of the course, and each in course.toml."""
    if arguments:
        raise ToolError("This task takes no arguments; course.toml names the chapters.")
    book = Book.load()
    write(book.taught_solutions, OUTPUT, book.homework.values())
    print(f"The course is in {OUTPUT}; docs/marking.md says what comes next.")
