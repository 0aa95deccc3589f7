"""Give the verdict on one exercise."""

import ast
import copy
import dataclasses
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import scipy

import mcsim
from mcsim.checking import Report, _error_hints, _runner
from mcsim.exercise import _numbers, _samplers
from mcsim.exercise._keys import Key

MISSING = object()
_Values = dict[str, list[Any]]


def verdict(*hints: str) -> Report:
    return Report(not hints, math.nan, hints, "" if hints else "That is correct.")


def kind(key: Any) -> str:
    """Whether an answer to this key is a "formula", a "sampler" or a "number"."""
    if type(key).__module__.startswith("sympy."):
        return "formula" if key.free_symbols else "number"
    is_dist = callable(key) or hasattr(key, "cdf") or isinstance(key, Mapping)
    return "sampler" if is_dist else "number"


def is_blank(answer: Any) -> bool:
    if isinstance(answer, list | tuple):
        return any(map(is_blank, answer))
    return answer is Ellipsis or answer is MISSING


def _blank(name: str, answer: Any, source: str) -> tuple[str, bool]:
    """What to say of a name with no answer, and whether the cell shows an attempt."""
    if answer is MISSING:
        return f"`{name}` has no value. Keep that name for your answer.", False
    settings = [
        node
        for node in _error_hints.nodes(source)
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
        if node.id == name
    ]
    if len(settings) > 1 and answer is Ellipsis:
        return f"The line `{name} = ...` overwrites your answer. Delete it.", True
    return f"`{name}` still has the placeholder `...`.", answer is not Ellipsis


def _left_in(names: list[str], source: str) -> list[str]:
    """A note for a cell that holds some work, though every placeholder is there."""
    work = source.partition("# YOUR CODE HERE")[2]
    issued = r"(?m)#.*|^\w+ = \.\.\.|raise NotImplementedError|^.*\bcheck\(.*"
    if not re.sub(issued, "", work).strip():
        return []
    who = _samplers.listed([f"`{name}`" for name in names])
    return [
        f"The check reads only {who}. Keep each name as it is, and put your answer in "
        "place of the `...` or the `raise` line."
    ]


def _measure(
    who: str, answer: Any, key: Any, tolerance: float, ranges: Mapping[str, Any]
) -> tuple[list[str], list[Any]]:
    """The faults of a number or a formula, and the values that it has."""
    if answer is None:
        return [f"{who} is None. Did you assign the result of `print` to it?"], []
    try:
        if kind(key) == "formula":
            from mcsim.exercise._formulas import Trial

            trial = Trial([key], ranges)
            formula = trial.read(answer, who)
            return trial.faults(formula, who), trial.values(formula).real.tolist()
        want = _numbers.wanted(key)
        got = _numbers.read(answer, want, who)
        return _numbers.faults(got, want, tolerance, who), got.ravel().tolist()
    except _numbers.Unreadable as fault:
        return [str(fault)], []


def _known(key: Key, wrong: _Values, tolerances: Mapping[str, float]) -> dict[str, str]:
    """The sentence for each wrong name that a known mistake accounts for."""

    def same(name: str, theirs: list[Any]) -> bool:
        ours = wrong.get(name, [])
        return len(ours) == len(theirs) and all(
            _numbers.close(a, b, tolerances[name]) or (a != a and b != b)
            for a, b in zip(_kept(ours), theirs, strict=True)
        )

    found: dict[str, str] = {}
    mistakes = [mistake for mistake in key.mistakes if "values" in mistake]
    for mistake in sorted(mistakes, key=lambda m: -len(m["values"])):
        given = {n: v for n, v in mistake["values"].items() if n in tolerances}
        if not found.keys() & given and all(same(*item) for item in given.items()):
            found |= dict.fromkeys(given, mistake["say"])
    return found


def _kept(values: list[Any]) -> list[Any]:
    return [x if isinstance(x, int) else float(f"{x:.6g}") for x in values]


def _values(
    key: Key, settings: Mapping[str, Any], answers: Sequence[Any], source: str
) -> tuple[Report, dict[str, Any]]:
    """Judge numbers and formulas, each under its own name."""
    wants = settings["key"] if len(answers) > 1 else [settings["key"]]
    limits = np.broadcast_to(settings.get("tolerance", _numbers.TOLERANCE), len(wants))
    said, wrong, tolerances, attempted = {}, {}, {}, False
    for name, answer, want, limit in zip(
        key.names, answers, wants, limits, strict=True
    ):
        if is_blank(answer):
            sentence, tried = _blank(name, answer, source)
            said[name], attempted = [sentence], attempted or tried
            continue
        attempted, tolerances[name] = True, float(limit)
        ranges = settings.get("ranges", {})
        said[name], values = _measure(f"`{name}`", answer, want, limit, ranges)
        if said[name]:
            wrong[name] = values
    if not attempted:
        raise _runner.Unattempted
    if len(wrong) == 2:
        one, two = (key.names.index(name) for name in wrong)
        if not any(
            _measure("", answers[i], wants[j], limits[j], ranges)[0]
            for i, j in [(one, two), (two, one)]
        ):
            both = " and ".join(f"`{name}`" for name in wrong)
            said |= {name: [f"{both} are swapped."] for name in wrong}
    # A value that is only rounded may lie near a known mistake's by chance.
    unrounded = {n: v for n, v in wrong.items() if _numbers.ROUNDED not in said[n][0]}
    said |= {name: [say] for name, say in _known(key, unrounded, tolerances).items()}
    hints = list(dict.fromkeys(hint for name in key.names for hint in said[name]))
    if hints and (good := [f"`{name}`" for name in key.names if not said[name]]):
        hints.append(f"{_samplers.listed(good)} {'are' if good[1:] else 'is'} correct.")
    kept = {name: _kept(values) for name, values in wrong.items() if values}
    credit = sum(not said[name] for name in key.names) / len(key.names)
    report = dataclasses.replace(verdict(*hints), _credit=credit)
    return report, {"values": kept} if kept else {}


def _function(
    key: Key, settings: Mapping[str, Any], function: Any, source: str
) -> tuple[Report, dict[str, Any]]:
    """Judge a function by its values at the arguments ``at``."""
    name, tolerance = key.names[0], settings.get("tolerance", _numbers.TOLERANCE)
    if not callable(function):
        return verdict(f"`{name}` should be a function. Keep its `def` line."), {}
    hints: list[str] = []
    values: list[Any] = []
    for given, want in zip(settings["at"], settings["key"], strict=True):
        arguments = copy.deepcopy(given if isinstance(given, tuple) else (given,))
        shown = " ".join(", ".join(map(repr, arguments)).split())
        shown = shown if len(shown) < 60 else shown[:56] + " …"
        call = lambda: function(*arguments)  # noqa: B023, E731
        result = _runner.guarded(function, call, f"({shown})", source)
        faults, found = _measure(f"`{name}({shown})`", result, want, tolerance, {})
        hints, values = hints or faults, values + found
    if hints:
        hints = list(_known(key, {name: values}, {name: tolerance}).values()) or hints
    return verdict(*hints), {
        "values": {name: _kept(values)}
    } if hints and values else {}


def assess(
    key: Key, settings: Mapping[str, Any], answers: Sequence[Any], source: str = ""
) -> tuple[Report, dict[str, Any]]:
    """The verdict, and what would let the same fault be recognised again."""
    try:
        if "at" not in settings and kind(settings["key"]) != "sampler":
            report, trace = _values(key, settings, answers, source)
        elif is_blank(answers[0]):
            raise _runner.Unattempted
        else:
            judge_one = _function if "at" in settings else _samplers.assess
            report, trace = judge_one(key, settings, answers[0], source)
    except _runner.Unattempted:
        return Report._unattempted(*_left_in(key.names, source)), {}
    except _runner.Stopped as reason:
        report, trace = Report(False, 0.0, reason.args), {}
    if report:
        return report, {}
    first = [m["say"] for m in key.mistakes if m.get("hint") == report.hints[0]]
    if not key.uses_xor and _error_hints.has_caret(source):
        first.insert(0, _error_hints.POWER)
    hints = tuple(dict.fromkeys([*first, *report.hints]))
    return dataclasses.replace(report, hints=hints), trace or {"hint": report.hints[0]}


def judge(key: Key, namespace: Mapping[str, Any], source: str = "") -> Report:
    """The verdict on a student's variables. ``source`` is the text of their cell.

    Exercises share names, so this is for the moment after that cell has run. Whatever
    the variables hold, the result is a report and not an exception.
    """
    answers = [namespace.get(name, MISSING) for name in key.names]
    settings = key.settings()
    try:
        if not key.call:
            return assess(key, settings, answers, source)[0]
        if all(answer is MISSING for answer in answers):
            return Report._unattempted()
        ours = {"np": np, "stats": scipy.stats, "mcsim": mcsim}
        ours |= {name: getattr(mcsim.exercise, name) for name in mcsim.exercise.__all__}
        return eval(
            key.call, {**namespace, **ours, "check_sampler": mcsim.check_sampler}
        )
    except Exception as error:
        return verdict(f"The answer could not be checked: {error!r:.200}")
