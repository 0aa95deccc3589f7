"""Make one solutions notebook from chosen exercises of several."""

import base64
import copy
import functools
import mimetypes
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

from nbformat import NotebookNode, v4

from tools import notebooks
from tools.exercises import dependencies, headings, keys, worksheets

_MENTION = re.compile(r"(?i)\b(?:exercise|problem)s?\s+((?:\d[\d.]*(?:,? and |, )?)+)")
_FOLDED = re.compile(r"<details>.*?</details>", re.DOTALL)
_PICTURE = re.compile(r"""(?:(?<=\]\()|(?<=src=["']))[^()"']+\.\w+(?=[)"']|\s+")""")


def _embed_pictures(cell: NotebookNode, folder: Path) -> None:
    """Put the pictures into the text, since the cell is about to leave its folder."""

    def embedded(address: re.Match[str]) -> str:
        name = unquote(address[0])
        attached = cell.get("attachments", {}).get(name.removeprefix("attachment:"), {})
        for kind, data in attached.items():
            return f"data:{kind};base64,{''.join(''.join(data).split())}"
        kind = mimetypes.guess_type(name)[0] or ""
        if not (kind.startswith("image/") and (folder / name).is_file()):
            return address[0]
        data = base64.b64encode((folder / name).read_bytes()).decode()
        return f"data:{kind};base64,{data}"

    cell.source = _PICTURE.sub(embedded, cell.source)
    cell.pop("attachments", None)


class Source:
    """A solutions notebook, cut into its exercises."""

    def __init__(self, path: Path) -> None:
        self.path, self.notebook = path, notebooks.read(path)
        cells = defaultdict[str, list[NotebookNode]](list)
        for cell, number in headings.numbered(self.notebook):
            if cell.cell_type == "markdown":
                _embed_pictures(cell, path.parent)
            cells[number].append(cell)
        self.opening = cells.pop("", [])
        self.exercises = dict(cells)

    @functools.cached_property
    def statements(self) -> list[dependencies.Statement]:
        """The statements of its code."""
        return dependencies.statements(self.notebook)

    def _question(self, number: str) -> str:
        found = worksheets.roles(self.notebook)
        asked = [c.source for c, n, role in found if (n, role) == (number, "question")]
        return "\n\n".join(asked)

    def mentioned_by(self, number: str) -> Iterator[str]:
        """The earlier exercises that a question refers to, directly or through them."""
        order, listed = list(self.exercises), _MENTION.findall(self._question(number))
        for other in re.findall(r"\d+(?:\.\d+)*", " ".join(listed)):
            if other in order[: order.index(number)]:
                yield from self.mentioned_by(other)
                yield other

    def quotation(self, number: str) -> str:
        """A question without its hints, folded, and with no heading of its own."""
        text = _FOLDED.sub("", self._question(number)).strip()
        rows = text.split("\n")
        for heading in headings.find(text):
            rows[heading.line] = f"**{heading.title}**"
        summary = f"<summary>Exercise {number}, for reference only</summary>"
        return "\n\n".join([f"<details>{summary}", "\n".join(rows), "</details>"])


@functools.lru_cache(maxsize=64)
def _source(path: Path, content: bytes) -> Source:
    return Source(path)


def shared(path: Path) -> Source:
    """A source that is parsed once, however many assignments draw on it."""
    return _source(path, path.read_bytes())


class _Selection:
    """The cells so far, and the statement that last changed each name."""

    def __init__(self, name: str, chosen: list[tuple[Source, str]]) -> None:
        self.name, self.chosen = name, chosen
        self.cells: list[NotebookNode] = []
        self._added: set[tuple[Source, str]] = set()
        self._latest: dict[str, str] = {}

    def append(self, cell: NotebookNode, name: str) -> None:
        """Add a copy of a cell. ``name`` is its id, if it has none that is free."""
        cell, taken = copy.deepcopy(cell), {other.id for other in self.cells}
        if cell.get("id") in (None, *taken):
            cell.id = re.sub(r"[^\w-]", "_", name, flags=re.ASCII)
            cell.id += f"-{len(self.cells)}" * (cell.id in taken)
        if cell.cell_type == "code":
            cell.source = keys.CHECKER.sub(
                f'check = Checker("{self.name}")', cell.source
            )
        self.cells.append(cell)

    def _record(self, statements: list[dependencies.Statement]) -> None:
        self._latest |= {n: each.text for each in statements for n in each.changes}

    def open(self, source: Source) -> None:
        """Add the first source's opening, and any set-up that the others add to it."""
        is_first = not self.cells
        for k, cell in enumerate(source.opening):
            code = keys.CHECKER.sub("", cell.source)
            is_new = all(code != keys.CHECKER.sub("", c.source) for c in self.cells)
            if is_first or (cell.cell_type == "code" and is_new):
                self.append(cell, f"opening-{k}")
        self._record([each for each in source.statements if not each.number])

    def add(self, source: Source, number: str) -> None:
        """Add an exercise, after any other whose answer it uses."""
        if (source, number) in self._added:
            return
        self._added.add((source, number))
        needed = dependencies.needed_by(number, every := source.statements)
        for statement in needed:
            if statement.is_answer and statement.number:
                self.add(source, statement.number)

        question, *rest = source.exercises[number]
        self.append(question, f"exercise-{number}")
        if (source, number) not in self.chosen:
            note = "*This exercise has no points. A later exercise uses its answer.*"
            line = headings.find(question.source)[-1].line
            self.cells[-1].source = headings.insert_below(question.source, line, note)
        for other in dict.fromkeys(source.mentioned_by(number)):
            if (source, other) not in {*self._added, *self.chosen}:
                quoted = v4.new_markdown_cell(source.quotation(other))
                del quoted["id"]
                self.append(quoted, f"exercise-{number}-quotes-{other}")
        final = {name: each.text for each in needed for name in each.changes}
        stale = {name for name in final if self._latest.get(name) != final[name]}
        if given := [s for s in needed if s.changes & stale and not s.is_answer]:
            lines = dict.fromkeys(each.text for each in given)
            comment = f"# Exercise {number} needs these definitions. Run this cell."
            carried = v4.new_code_cell("\n".join([comment, *lines]))
            del carried["id"]
            self.append(carried, f"exercise-{number}-needs")
        for k, cell in enumerate(rest):
            self.append(cell, f"exercise-{number}-{k}")
        self._record(given + [each for each in every if each.number == number])


def compose(
    name: str, sources: list[Source], chosen: list[tuple[Source, str]]
) -> NotebookNode:
    """The chosen exercises, after the opening of the first source.

    Each brings the definitions that it needs, the earlier questions that it mentions,
    and any exercise whose answer it uses. No other solution is included.
    """
    selection = _Selection(name, chosen)
    for source in sources:
        selection.open(source)
    for source, number in chosen:
        selection.add(source, number)
    notebook = copy.deepcopy(sources[0].notebook)
    notebook.cells, notebook.nbformat_minor = selection.cells, 5
    return notebook
