"""Turn a solutions notebook into a student's, and detect whether it was edited."""

import ast
import copy
import hashlib
import re
from collections import defaultdict

from nbformat import NotebookNode, v4

from mcsim._tooling import Sheet, seal
from tools import notebooks
from tools.exercises import headings, keys, regions
from tools.exercises.regions import REGION
from tools.notebooks import ipython

_KEY = re.compile(r"""\bkey\(\s*((?:"[^"]*"\s*|'[^']*'\s*)+),?\s*\)""")
ANSWER_HERE = "YOUR ANSWER HERE"
PARAGRAPHS = "mcsim_paragraphs"  # The key in a cell's metadata.
_SUMMARY = re.compile(r"(<summary>.*?)(</summary>)")
_IMPORT = re.compile(r"^(from|import) mcsim\b", re.MULTILINE)
_CHECKER_IMPORT = "from mcsim.exercise import Checker"
_GUARD = """\
try:
    {}
except Exception as error:
    raise ImportError(
        "This notebook needs the course's own mcsim, which is missing or too old here. "
        "Do not use `pip install mcsim`: that is someone else's package. Install ours "
        "with the line on the page 'Getting started' (book/start.html) of the course's "
        f"site, and restart the kernel. ({{error}})"
    ) from None

"""
_HOW_TO_RUN = "To run a cell, click in it and press **Shift+Enter**."
_PROGRESS = """\
**Your progress.** The table shows the latest verdict of each check since the \
kernel was started, so run all the cells first if you have just opened the notebook. \
Proofs and explanations are not checked: compare each one with the list under "What a \
full answer contains" in its exercise."""


def _stub(region: re.Match[str], later: str, defined: set[str]) -> str:
    """The placeholder for a solution. It runs without error until it is called."""
    indent = region["indent"]
    if region["kind"] == "HIDDEN TESTS":
        return ""
    if indent:
        return f"{indent}# YOUR CODE HERE\n{indent}raise NotImplementedError"
    shown = re.findall(r"\w+", regions.visible(later))
    names = [
        name
        for name, node in ipython.bindings(ipython.parse(region["body"]))
        # A solution that imports np again must not take it from the student.
        if not (isinstance(node, ast.alias) and (name in defined or name not in shown))
    ]
    needed = [n for n in dict.fromkeys(names) if re.search(rf"\b{n}\b", later)]
    return "\n".join(["# YOUR CODE HERE", *(f"{name} = ..." for name in needed)])


def _student_code(source: str, following: str, defined: set[str]) -> str:
    """A cell with no solutions, given the code after it and the names bound before."""

    def stub(region: re.Match[str]) -> str:
        later = _KEY.sub("", source[region.end() :] + "\n" + following)
        return _stub(region, later, defined)

    def sealed(call: re.Match[str]) -> str:
        text = ast.literal_eval(f"({call[1]})")
        return f'key(sealed="{seal(text)}")'

    source = keys.without_options(source)
    return _KEY.sub(sealed, REGION.sub(stub, source)).strip("\n")


def _guard_import(student: NotebookNode) -> None:
    """Make the first import of mcsim say what to do if it fails.

    That text looks like an error, so the cell is folded unless a student must read it.
    """
    for cell in notebooks.code_cells(student):
        if _IMPORT.search(cell.source) and not re.search("^%|__future__", cell.source):
            break
    else:
        return
    rest, found = re.subn(f"(?m)^{_CHECKER_IMPORT}\n", "", cell.source)
    guard = _GUARD.format(_CHECKER_IMPORT if found else "import mcsim.exercise")
    title = "This is not an error. The message is for a computer without mcsim."
    in_exercise = "exercise" in cell.metadata.get("mcsim", {})
    if not (in_exercise or re.search("(?m)^(def|class) |YOUR CODE", rest)):
        names = ", ".join(sorted(ipython.bound(rest))) or "mcsim"
        title = f"Set-up ({names}): click to unfold."
        cell.metadata.tags = sorted({*notebooks.tags(cell), "hide-input"})
        cell.metadata.setdefault("jupyter", {})["source_hidden"] = True
    cell.source = f"# {title}\n{guard}{rest}"
    first = student.cells[0]
    if first.cell_type == "markdown" and "Shift+Enter" not in first.source:
        first.source += f"\n\n{_HOW_TO_RUN}"


def _attach_keys(student: NotebookNode, sheet: Sheet) -> None:
    """Store the keys in the notebook, and end it with the progress table."""
    for cell in notebooks.code_cells(student):
        cell.source = keys.CHECKER.sub(
            rf'check = Checker("\1", edition="{sheet.edition}")', cell.source
        )
    student.metadata["mcsim"]["keys"] = sheet.sealed()
    ending = [v4.new_markdown_cell(_PROGRESS), v4.new_code_cell("check.progress()")]
    for cell, name in zip(ending, ["progress-note", "progress"], strict=True):
        if student.nbformat_minor >= 5:
            cell.id = name
        else:
            del cell["id"]
    student.cells += ending


def fingerprint(notebook: NotebookNode) -> str:
    """A digest of the cells' sources, which running or saving does not change."""
    typed = [cell.source.strip() for cell in notebook.cells if cell.source.strip()]
    return hashlib.sha256("\0".join(typed).encode()).hexdigest()[:20]


def paragraphs(markdown: str) -> list[tuple[str, str]]:
    """A digest of each paragraph that ignores spacing, and the paragraph itself."""
    parts = [p for p in re.split(r"\n\s*\n|</details>", markdown) if p.strip()]
    digests = (hashlib.sha256("".join(part.split()).encode()) for part in parts)
    return [(d.hexdigest()[:8], p) for d, p in zip(digests, parts, strict=True)]


def record_paragraphs(cells: list[NotebookNode]) -> None:
    """Record each cell's text as issued, so that marking can tell what was added."""
    for cell in cells:
        if cell.cell_type == "markdown":
            digests = (digest for digest, _ in paragraphs(cell.source))
            cell.metadata[PARAGRAPHS] = " ".join(digests)


def versions(solutions: NotebookNode) -> dict[str, str]:
    """For each exercise, a digest of its question and checks that ignores spacing."""
    asked = defaultdict[str, str](str)
    for cell, number, role in roles(solutions):
        asked[number] += cell.source * (role == "question")
    for key in keys.read(solutions):
        asked[key.number] += keys.text(key)
    packed = {n: re.sub(r"[\s,]", "", text).encode() for n, text in asked.items()}
    return {n: hashlib.sha256(text).hexdigest()[:8] for n, text in packed.items()}


def roles(notebook: NotebookNode) -> list[tuple[NotebookNode, str, str]]:
    """Each cell of an exercise, its number, and "question", "code" or "written"."""
    found = []
    for cell, number in headings.numbered(notebook):
        marked = cell.metadata.get("nbgrader", {}).get("solution")
        if cell.cell_type == "code":
            role = "code"
        else:
            role = "written" if marked or REGION.search(cell.source) else "question"
        if number and "solution" not in notebooks.tags(cell):
            found.append((cell, number, role))
    return found


def derive(solutions: NotebookNode, sheet: Sheet | None = None) -> NotebookNode:
    """The student's notebook, with no solution and no outputs.

    Its keys are ``sheet``, or else those that can be read without running anything.
    """
    student = copy.deepcopy(solutions)
    for part in (student, *student.cells):
        part.metadata.pop("equations", None)  # The meanings of symbols can be answers.
    for cell, number, role in roles(student):
        cell.metadata.setdefault("mcsim", {}).update(exercise=number, role=role)
    student.cells = [c for c in student.cells if "solution" not in notebooks.tags(c)]
    defined: set[str] = set()
    numbered = list(headings.numbered(student))
    for k, (cell, number) in enumerate(numbered):
        marked = cell.metadata.get("nbgrader", {}).get("solution")
        whole = marked and not REGION.search(cell.source)
        if cell.cell_type == "code":
            if whole:
                cell.source = f"### BEGIN SOLUTION\n{cell.source}\n### END SOLUTION"
            following = "\n".join(
                later.source
                for j, (later, n) in enumerate(numbered[k + 1 :])
                if later.cell_type == "code" and (j == 0 or n == number)
            )
            cell.source = _student_code(cell.source, following, defined)
            defined |= ipython.bound(cell.source)
            cell.outputs, cell.execution_count = [], None
        else:
            cell.source = ANSWER_HERE if whole else cell.source
            cell.source = REGION.sub(
                ANSWER_HERE, regions.without_mark_scheme(cell.source)
            )
            cell.source = _SUMMARY.sub(r"\1 (click to open)\2", cell.source)
            if ANSWER_HERE in cell.source:
                cell.pop("attachments", None)
        regions.refuse_leftovers(cell)
    first = student.cells[0]
    first.source = re.sub(r"^# Solutions\b", "# Exercises", first.source)
    student.metadata["mcsim"] = {"versions": versions(solutions)}
    _guard_import(student)
    if keys.name_of(solutions):
        _attach_keys(student, sheet or keys.stored_sheet(solutions))
    record_paragraphs(student.cells)
    student.metadata["mcsim"]["as_issued"] = fingerprint(student)
    return student


def is_derived(notebook: NotebookNode) -> bool:
    """Whether the notebook began as the result of ``derive``."""
    return "as_issued" in notebook.metadata.get("mcsim", {})


def is_worked_in(notebook: NotebookNode) -> bool:
    """Whether any cell differs from the notebook as issued. True if that is unknown."""
    return notebook.metadata.get("mcsim", {}).get("as_issued") != fingerprint(notebook)
