"""Run a student's cells and judge their answers, in a process that may be killed."""

import ast
import linecache
import os
import random
import sys
import types
from collections.abc import Iterator
from typing import Any, NamedTuple

# The slow imports come before any cell, so they count against no time limit.
import IPython.core.inputtransformer2  # noqa: F401
import matplotlib.pyplot  # noqa: F401
import numpy as np
import scipy.stats  # noqa: F401
import sympy  # noqa: F401

import mcsim.exercise
from mcsim._tooling import Key, credit, explain, judge, status
from tools.exercises import hidden
from tools.marking import cells
from tools.notebooks import ipython

PASSED, WRONG, BLANK = "Passed", "Not right yet", "Not attempted"


class Step(NamedTuple):
    """A cell, and the checks to run straight after it, before its names are reused."""

    source: str
    checks: list[Key]


class Verdict(NamedTuple):
    """The outcome of one check, and the code that it judged."""

    status: str
    hints: tuple[str, ...] = ()
    source: str = ""
    credit: float = 0  # The fraction of its values that are correct.


class _WithoutChecks(ast.NodeTransformer):
    """Removes the student's own checks, which are ignored and would double the time."""

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        return ast.Pass() if cells.is_check(node.value) else node

    def visit_Assert(self, node: ast.Assert) -> ast.AST:
        return ast.Pass() if cells.is_check(node.test) else node


def _no_key(*arguments: Any, **keywords: Any) -> None:
    raise RuntimeError("The key belongs to the check, and cannot be your answer.")


def _seed_everything() -> None:
    """Make even a generator with no seed give the same draws at every marking."""
    random.seed(0)
    np.random.seed(0)  # noqa: NPY002
    entropy = random.Random(0).randbytes
    vars(os)["urandom"] = vars(random)["_urandom"] = entropy


class Runner:
    """One run through a notebook, with the student's variables."""

    def __init__(self, hide_key: bool) -> None:
        main = sys.modules["__main__"] = types.ModuleType("__main__")
        self.names = vars(main)
        self.names |= ipython.BUILTINS
        ours = [m for name, m in sys.modules.items() if name.split(".")[0] == "mcsim"]
        self._originals = [(vars(module), dict(vars(module))) for module in ours]
        self._hide_key = hide_key

    def run(self, number: int, source: str) -> str:
        """Run a cell. The result describes its error, or is empty."""
        name = f"<cell {number}>"
        linecache.cache[name] = (len(source), None, source.splitlines(True), name)
        if self._hide_key:
            vars(mcsim.exercise)["key"] = _no_key
        _seed_everything()
        try:
            tree = _WithoutChecks().visit(ipython.parse(source))
            exec(compile(ast.fix_missing_locations(tree), name, "exec"), self.names)
        except MemoryError:
            raise
        except NotImplementedError:  # nbgrader's placeholder.
            return ""
        except BaseException as error:
            fix = explain(error, source) if isinstance(error, Exception) else ""
            raised = f"The cell stopped with {type(error).__name__}: {error!s:.400}"
            return f"{fix}\n\n{raised}".strip()
        finally:
            for current, original in self._originals:
                current.update(original)
        return ""

    def judge(self, key: Key, source: str, error: str) -> Verdict:
        """The verdict on the variables as that cell has left them."""
        _seed_everything()
        if isinstance(key, hidden.Hidden):
            passed = hidden.passes(key, self.names)
            return Verdict(PASSED if passed else WRONG, (), source, passed)
        report = judge(key, self.names, source)
        if error and not report:
            return Verdict(WRONG, tuple(error.split("\n\n", 1)), source, credit(report))
        hints = report.hints if status(report) == WRONG else ()
        return Verdict(status(report), hints, source, credit(report))


def order(steps: list[Step], name_errors: set[int]) -> Iterator[int]:
    """Every step in order, and then again those that raised a NameError."""
    yield from range(len(steps))
    for _ in range(2):  # The second round is for cells that depend on those.
        yield from sorted(name_errors)
