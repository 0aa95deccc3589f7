"""Read the cells of a submitted notebook, whichever program saved it."""

import ast
import json
import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from tools.exercises.worksheets import PARAGRAPHS
from tools.notebooks import ipython

CHECKS = ("check", "check_number", "check_formula", "check_sampler", "check.progress")


class Damaged(Exception):
    """The file cannot be read as a notebook. The message says why."""


def is_check(node: ast.AST | None) -> bool:
    """Whether this calls one of the checks, under any of its spellings."""
    if not isinstance(node, ast.Call):
        return False
    name = re.sub(r"^(mcsim\.)?(exercise\.)?", "", ast.unparse(node.func))
    return name in CHECKS or name.startswith("Checker(")


@dataclass(frozen=True)
class Cell:
    """The parts of a cell that marking uses. Its outputs are never read."""

    is_code: bool
    source: str
    id: str = ""
    exercise: str = ""  # This and the next come from its metadata.
    is_written_answer: bool = False
    attachments: dict[str, Any] = field(default_factory=dict)
    issued: tuple[str, ...] = ()  # The digests of its paragraphs as issued, if known.

    @cached_property
    def _nodes(self) -> list[ast.AST]:
        try:
            return list(ast.walk(ipython.parse(self.source))) if self.is_code else []
        except Exception:  # Running it will say what is wrong.
            return []

    @property
    def is_unreadable(self) -> bool:
        """Whether it is code with a syntax error, so that its names are unknown."""
        return self.is_code and not self._nodes

    @property
    def labels(self) -> list[str]:
        """The exercise numbers in its calls of ``check``."""
        pattern = r"""^\s*(?:assert +)?check\(\s*["'](.*?\d)[a-z]?["']"""
        return re.findall(pattern, self.source, re.MULTILINE) if self.is_code else []

    @property
    def checked(self) -> set[str]:
        """The names that it passes to a check."""
        calls = [n for n in self._nodes if isinstance(n, ast.Call) and is_check(n)]
        parts = (n for call in calls for given in call.args for n in ast.walk(given))
        return {node.id for node in parts if isinstance(node, ast.Name)}

    def names_given(self, label: str) -> list[str]:
        """The names in its line ``check(label, ...)``, which a student may change."""
        for node in self._nodes:
            match node:
                case ast.Call(ast.Name("check"), [ast.Constant(value), *rest], []):
                    if value == label:
                        return [arg.id for arg in rest if isinstance(arg, ast.Name)]
        return []

    @property
    def functions(self) -> set[str]:
        """The functions that it defines, even if it has a syntax error."""
        return set(re.findall(r"(?m)^ *def +(\w+)", self.source * self.is_code))

    @property
    def assigned(self) -> set[str]:
        """The names that it assigns or defines."""
        names = (node for node in self._nodes if isinstance(node, ast.Name))
        stored = {node.id for node in names if isinstance(node.ctx, ast.Store)}
        bound = (name for tree in self._nodes[:1] for name, _ in ipython.bindings(tree))
        return {*stored, *bound, *self.functions}


def _dict_at(mapping: Any, name: str) -> dict[str, Any]:
    found = mapping.get(name)
    return found if isinstance(found, dict) else {}


def _cell(cell: Any) -> Cell:
    source, metadata = cell.get("source") or "", _dict_at(cell, "metadata")
    text = "".join(source).replace("\r\n", "\n").encode(errors="replace").decode()
    ours, nbgrader = _dict_at(metadata, "mcsim"), _dict_at(metadata, "nbgrader")
    marked = ours.get("role") == "written" or nbgrader.get("solution")
    return Cell(
        is_code=cell["cell_type"] == "code",
        source=text,
        id=str(cell.get("id") or metadata.get("id") or ""),
        exercise=str(ours.get("exercise", "")),
        is_written_answer=bool(marked) and cell["cell_type"] != "code",
        attachments=_dict_at(cell, "attachments"),
        issued=tuple(str(metadata.get(PARAGRAPHS, "")).split()),
    )


def _parsed(content: bytes) -> Any:
    if not content.strip():
        raise Damaged("the file is empty")
    try:
        try:
            return json.loads(content)
        except UnicodeDecodeError:  # Saved again by an old Windows editor.
            return json.loads(content.decode("cp1252"))
    except (ValueError, RecursionError):
        raise Damaged("the file is cut short, or is not a notebook") from None


def metadata(content: bytes) -> dict[str, Any]:
    """What these tools stored in a notebook that ``read`` accepts."""
    return _dict_at(_dict_at(_parsed(content), "metadata"), "mcsim")


def read(content: bytes) -> list[Cell]:
    """The cells that are not empty. This accepts more files than nbformat does."""
    notebook = _parsed(content)
    try:
        return [cell for cell in map(_cell, notebook["cells"]) if cell.source.strip()]
    except (AttributeError, LookupError, TypeError):
        raise Damaged("the file has no list of cells, as a notebook has") from None
