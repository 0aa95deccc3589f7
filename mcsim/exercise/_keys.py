"""What a check knows of its exercise, and where that is kept.

``make exercises`` seals the keys of a notebook into ``keys/NAME.txt``, and into the
metadata of the student's copy. They hold no solution: a likely mistake is kept as the
values or the histogram that it gives.
"""

import ast
import base64
import builtins
import contextlib
import functools
import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy

FOLDER = Path(__file__).parent / "keys"
OPTIONS = ("key", "tolerance", "ranges", "at", "uses", "method", "rules")


@dataclass
class Key:
    """One check of one exercise.

    ``options`` holds the text of the keywords in the solution's call of ``check``. A
    check that calls ``check_number`` or its kin has that call's text as ``call``.
    """

    label: str
    names: list[str]
    cell: str = ""
    options: dict[str, str] = field(default_factory=dict)
    call: str = ""
    mistakes: list[dict[str, Any]] = field(default_factory=list)
    width: int | None = None  # The length of one draw, if it is a vector.
    uses_xor: bool = False  # Whether ^ is meant, and is not a mistake for **.
    uses_dice: bool = False  # Whether the solution draws with rng.integers alone.

    @property
    def number(self) -> str:
        """The exercise's number, which is "10.5" for the label "10.5a"."""
        return re.sub(r"(?<=\d)[a-z]+$", "", self.label)

    def settings(self) -> dict[str, Any]:
        """The values of the options."""
        return {name: evaluate(text) for name, text in self.options.items()}


class Sheet(NamedTuple):
    """The keys of a notebook. The edition is a digest of what they ask for.

    A check that was added later has its own digest in ``added``, and as a further part
    of the edition: "360659-a1f0". ``cells`` gives, for each code cell, its heading, the
    labels of its checks and the names that it defines.
    """

    edition: str
    keys: list[Key]
    added: Mapping[str, str] = {}
    cells: Sequence[Sequence[Any]] = ()

    def as_issued(self, edition: str) -> "Sheet":
        """The sheet of that edition, if it only lacks added checks. Otherwise this."""
        if not set(edition.split("-")) <= set(self.edition.split("-")):
            return self
        parts = ["", *edition.split("-")]
        keys = [key for key in self.keys if self.added.get(key.label, "") in parts]
        return self._replace(edition=edition, keys=keys)

    def sealed(self) -> str:
        # Without its empty fields, a key can be read by an earlier mcsim too.
        keys = [{k: v for k, v in asdict(key).items() if v} for key in self.keys]
        return seal(json.dumps(self._asdict() | {"keys": keys}, separators=(",", ":")))

    @staticmethod
    @functools.lru_cache(maxsize=64)
    def unsealed(sealed: str) -> "Sheet":
        content = json.loads(unseal(sealed))
        return Sheet(**content | {"keys": [Key(**key) for key in content["keys"]]})


def _mask(data: bytes) -> bytes:
    return bytes(byte ^ (37 * k + 91) % 256 for k, byte in enumerate(data))


def seal(text: str) -> str:
    """Text in a form that cannot be read at a glance. It is no secret."""
    return base64.b64encode(_mask(text.encode())).decode()


def unseal(sealed: str) -> str:
    return _mask(base64.b64decode(sealed)).decode()


def evaluate(text: str) -> Any:
    """The value of an option, in which an unknown name is a symbol."""
    tree = ast.parse(f"({text})", mode="eval")
    names = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
    names -= {node.arg for node in ast.walk(tree) if isinstance(node, ast.arg)}
    known = {"np": np, "scipy": scipy, "stats": scipy.stats}
    if unknown := names - set(known) - set(vars(builtins)):
        import sympy

        known |= {name: sympy.Symbol(name) for name in unknown} | {"sp": sympy}
    return eval(compile(tree, "<key>", "eval"), known)


def shipped(name: str) -> Sheet | None:
    """The keys that came with this copy of mcsim."""
    path = FOLDER / f"{name}.txt"
    return Sheet.unsealed(path.read_text("ascii")) if path.is_file() else None


def in_notebooks(read: Callable[[Any], Any]) -> Iterator[Any]:
    """What ``read`` finds in each notebook of the kernel's working folder."""
    for path in sorted(Path().glob("*.ipynb")):
        with contextlib.suppress(OSError, ValueError, LookupError, TypeError):
            yield read(json.loads(path.read_bytes()))


def find(name: str, edition: str) -> Sheet | None:
    """The keys of this edition if they can be had, and otherwise the shipped ones."""
    sheet = shipped(name)
    if sheet and (sheet := sheet.as_issued(edition)).edition == edition:
        return sheet
    others = in_notebooks(
        lambda saved: Sheet.unsealed(saved["metadata"]["mcsim"]["keys"])
    )
    return next((other for other in others if other.edition == edition), sheet)
