"""Tell which exercise a check belongs to when it is given a key and no number.

Notebooks of version 0.1 call ``check_number``, ``check_formula`` and ``check_sampler``.
Such a call is taken for one of the course's checks only if it is handed the variables
of that check, has its key, and the variables of the check before it exist too.
"""

import sys
from typing import Any

import numpy as np

from mcsim.checking import Report
from mcsim.checking._target import Views
from mcsim.exercise import _grading, _ipython, _keys


def _same_key(ours: Any, theirs: Any) -> bool:
    kind = _grading.kind(ours)
    if kind != _grading.kind(theirs):
        return False
    if kind == "formula":
        from mcsim.exercise._formulas import Trial

        trial = Trial([ours], {name.name: (1.1, 1.9) for name in theirs.free_symbols})
        return np.allclose(trial.values(ours), trial.values(theirs))
    if kind == "sampler":
        one, other = (next(iter(Views(k).fixed.values()))[1] for k in (ours, theirs))
        at = one.quantile([0.1, 0.5, 0.7, 0.9])
        return np.allclose(one.cdf(at), other.cdf(at))
    try:
        ours, theirs = np.asarray(ours, dtype=float), np.asarray(theirs, dtype=float)
    except (TypeError, ValueError):  # A list that holds a formula.
        return False
    return ours.shape == theirs.shape and np.allclose(ours, theirs, 1e-3, 0)


def _caller_globals() -> dict[str, Any]:
    """The variables of the notebook or script that has called into mcsim."""
    frame = sys._getframe()
    while frame.f_back and str(frame.f_globals.get("__name__")).startswith("mcsim."):
        frame = frame.f_back
    return frame.f_globals


def report(answer: Any, expected: Any) -> Report | None:
    """The verdict of the course's own check, if this is one."""
    caller = _caller_globals()
    if "check_formula" not in caller:  # Their first cell imports it.
        return None
    for path in sorted(_keys.FOLDER.glob("*.txt")):
        sheet, before = _keys.shipped(path.stem), list[str]()
        first = [k for k in sheet.keys if k.label not in sheet.added] if sheet else []
        for key in first:
            theirs = [caller.get(name, _grading.MISSING) for name in key.names]
            given = answer if theirs[1:] and isinstance(answer, list) else [answer]
            if (
                list(map(id, given)) == list(map(id, theirs))
                and all(name in caller for name in before)
                and "at" not in key.options
                and _same_key((settings := key.settings())["key"], expected)
            ):
                return _grading.assess(key, settings, theirs, _ipython.source)[0]
            before = key.names
    return None
