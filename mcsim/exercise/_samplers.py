"""Judge a sampler: its distribution, its method, and known mistakes."""

import dataclasses
import re
from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from typing import Any

import numpy as np
import scipy

from mcsim._core.types import Array, Floats
from mcsim.checking import (
    Report,
    _error_hints,
    _fit_hints,
    _judge,
    _runner,
    _statistics,
)
from mcsim.checking._target import Views
from mcsim.exercise._keys import Key
from mcsim.exercise._tracing import SCIPY_DRAWS, Run

# The words of ``uses``, and the calls that each allows. Hints name the first call.
_BLOCKS = {
    "uniforms": "rng.random rng.uniform rng.integers rng.bytes stats.[uU]niform.* "
    "stats.randint.* stats.bernoulli.* mcsim.bernoulli mcsim.Inversion",
    "normals": "rng.standard_normal rng.normal stats.norm.* stats.*Normal.* "
    "mcsim.normal mcsim.box_muller mcsim.marsaglia_polar mcsim.ziggurat_normal",
    "exponentials": "rng.exponential rng.standard_exponential stats.expon.* "
    "mcsim.exponential",
    "gammas": "rng.gamma rng.standard_gamma rng.chisquare stats.gamma.* stats.chi2.* "
    "mcsim.gamma mcsim.chi_square",
    "shuffles": "rng.shuffle rng.permutation rng.permuted",
}
_LEVELS = np.r_[0.001, 0.01, np.arange(1, 20) / 20, 0.99, 0.999]
_SAME = 1e-4  # The p-value above which a sample is taken for a known mistake's.
_BEYOND_DOUBT = 1e-30  # The p-value at which the first batch settles the matter.
_SLOW_DRAWS = 20_000
_WASTEFUL = 12  # Random numbers a draw: enough for a fixed number of tries at each.
_MIXED = "Each draw seems to continue the one before it, or to depend on other draws."


def listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _from_library(run: Run, uses: str, uses_dice: bool) -> Iterator[str]:
    """A sentence if the sampler leaves its work to a library."""
    words = dict.fromkeys(["uniforms", *uses.replace(",", " ").split()])
    allowed = " ".join(_BLOCKS.get(word, word) for word in words).split()
    blocks = listed([w for w in words if w in _BLOCKS and w != "shuffles"])
    barred = [
        name
        for name in sorted(run.calls)
        if not name.startswith("stats.") or name.split(".")[-1] in SCIPY_DRAWS
        if not any(fnmatchcase(name, pattern) for pattern in allowed)
    ]
    calls = [f"`{_BLOCKS.get(word, word).split()[0]}`" for word in words]
    calls[0] = "`rng.integers`" if uses_dice else calls[0]
    advice = f"Build the sampler from {blocks}. You may use {listed(calls)}."
    if uses.startswith("mcsim."):
        advice = f"Build the sampler with `{uses.split(',')[0]}`."
    if barred:
        name = run.spelt.get(barred[0], barred[0])
        yield f"`{name}` does the step that you should write yourself. {advice}"


def _other_method(run: Run, method: str | None) -> Iterator[str]:
    if run.cost < 0.01:
        yield (
            "Your draws do not come from `rng` itself, so the check cannot see how "
            "they are made. Build the sampler from uniforms, with `rng.random(size)`."
        )
    elif method == "inversion" and not run.inverts:
        yield (
            "Inversion turns one uniform into one draw, but your function uses about "
            f"{run.cost:.2g} for each draw. Build it from the uniforms `u = "
            "rng.random(size)`, drawn once: each call of `rng` gives new ones."
        )
    elif method == "rejection" and not (run.cost > _WASTEFUL or run.rejects):
        yield (
            "This exercise asks for acceptance–rejection, but your function never "
            "rejects a candidate. Build it from uniforms: generate candidates, test "
            "them, and return the accepted ones."
        )


def _columns(x: Array, views: Views) -> Iterator[Floats]:
    """Each statistic, sorted, with NaN and the infinities beyond all other values."""
    for statistic, _ in views.fixed.values():
        with np.errstate(all="ignore"):
            values = np.asarray(statistic(x), dtype=float)
        yield np.sort(np.where(np.isnan(values), 3e300, values.clip(-1e300, 1e300)))


def _counts(values: Floats, cuts: Any) -> Array:
    return np.diff(np.searchsorted(values, cuts), prepend=0, append=len(values))


def histograms(x: Array, views: Views) -> list[Any]:
    """What is kept of a wrong sampler: cuts, and the counts between them."""
    kept = []
    for values, (_, target) in zip(
        _columns(x, views), views.fixed.values(), strict=True
    ):
        at: Any = np.quantile(values, _LEVELS, method="lower")
        # A cut stands clear of any atom, so that rounding cannot move the atom past it.
        room = 2e-5 * (np.abs(at) + np.ptp(target.quantile([0.1, 0.9])))
        cuts = sorted({float(f"{c:.6g}") for c in [at[0] - room[0], *(at + room)]})
        kept.append([cuts, _counts(values, cuts).tolist()])
    return kept


def _likeness(columns: list[Floats], kept: list[Any]) -> float:
    """The p-value of Pearson's test that a sample matches a known mistake."""
    p_values = []
    for values, (cuts, counts) in zip(columns, kept, strict=True):
        table = np.array([_counts(values, cuts), counts], dtype=float)
        expected = np.outer(table.sum(1), table.sum(0)) / table.sum()
        pearson = ((table - expected) ** 2 / expected.clip(1)).sum()
        p_values.append(scipy.special.chdtrc(len(cuts), pearson))
    return len(p_values) * float(min(p_values))


def _known(key: Key, x: Array, views: Views) -> list[str]:
    """The sentence of the known mistake that the sample matches, if there is one."""
    columns = list(_columns(x, views))
    scores = [
        (_likeness(columns, m["law"]), m["say"]) for m in key.mistakes if "law" in m
    ]
    likeness, sentence = max(scores, default=(0.0, ""))
    return [sentence] if likeness > _SAME else []


def _fits(x: Array, views: Views) -> bool:
    """Whether the distribution is correct, whatever the dependence between draws."""
    rng = np.random.default_rng(0)
    return bool(np.isfinite(x).all()) and all(
        _statistics.fit(target.to_uniform(np.asarray(f(x), dtype=float), rng)) > _SAME
        for f, target in views.fixed.values()
    )


def assess(
    key: Key, settings: Mapping[str, Any], draw: Any, source: str
) -> tuple[Report, dict[str, Any]]:
    """The verdict, and what would let the same fault be recognised again."""
    if not callable(draw):
        raise _runner.Stopped(
            f"`{key.names[0]}` should be a function of `(size, rng)`, but it has been "
            "given a value. Keep the `def` line, and use the name for nothing else."
        )
    views, rng = Views(settings["key"]), np.random.default_rng(0)
    width = views.width if key.width is None else key.width
    run = Run(draw, width, next(iter(views.fixed.values()))[1], source)
    draws = _SLOW_DRAWS if run.is_slow else _runner.DRAWS
    x, batch, misuse = _runner.collect(draw, width, rng, draws, source)
    tested = _judge(x[:batch], views, rng, batch)
    if tested.p_value > _BEYOND_DOUBT and len(x) > batch:
        tested = _judge(x, views, rng, batch)
    misfit = not tested and not ("independent" in tested._summary and _fits(x, views))

    uses, method = settings.get("uses"), settings.get("method")
    hints = [misuse] if misuse else []
    hints += _from_library(run, uses, key.uses_dice) if uses else []
    known = _known(key, x, views) if misfit else []
    if not (tested or hints) and np.isfinite(x).all():
        code = _error_hints.source_of(draw) or source
        sorts = "dependent" in tested.hints[0] and re.search(r"sort\(.*axis", code)
        if not known and (sorts or run.mixes_draws):
            known = [f"{_MIXED} {_error_hints.AXIS}"]
        elif method == "rejection" and (stale := _error_hints.not_redrawn(code)):
            known = [stale, *(known or tested.hints)]
    if tested and not hints and (uses or method):
        hints += _other_method(run, method)
    elif misfit and not (hints or known) and method == "inversion" and not run.inverts:
        known = [*tested.hints, *_other_method(run, method)]
    if not (hints or known) and np.isfinite(x).all():
        with np.errstate(all="ignore"):
            rules = settings.get("rules", {}).items()
            known = [sentence for sentence, holds in rules if not holds(run)]
        if tested:  # It may be too close to the target for the tests of fit to tell.
            hints, known = known, []
    if not tested:
        report = dataclasses.replace(tested, hints=(*hints, *(known or tested.hints)))
    elif hints:
        hints += [_fit_hints.OTHERWISE_CORRECT] if misuse else []
        report = Report(
            False, 0.0, tuple(hints), "" if misuse else "The draws fit the target, but:"
        )
    else:
        return tested, {}
    return report, {"law": histograms(x, views)} if misfit else {}
