"""The private names that the project's ``tools/`` may use. It imports no others."""

# ruff: noqa: F401
# mypy: implicit-reexport
from mcsim._core.blocks import BLOCK
from mcsim.checking import Report
from mcsim.checking._error_hints import explain
from mcsim.exercise._grading import assess, judge
from mcsim.exercise._keys import FOLDER, OPTIONS, Key, Sheet, seal, shipped


def status(report: Report) -> str:
    """One of "Passed", "Not right yet" and "Not attempted"."""
    return report._status


def credit(report: Report) -> float:
    """The fraction of a check's values that are correct."""
    return 1.0 if report else report._credit
