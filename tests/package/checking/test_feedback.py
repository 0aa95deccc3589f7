"""Mistakes that any exercise's answer may have, and how a verdict looks."""

import math
import textwrap

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, special, stats

from mcsim.checking import _error_hints, _runner
from mcsim.exercise import Checker, _ipython, _keys, check_formula, check_number
from mcsim.exercise._grading import judge

NAMES = {"np": np, "sp": sp, "stats": stats, "math": math, "special": special}
NAMES |= {"quad": integrate.quad, "u": sp.Symbol("u"), "a": sp.Symbol("a")}
WALK = "stats.multivariate_normal([0, 0], [[1, 1], [1, 2]])"
Z = "rng.standard_normal((size, 2))"
STALE = """\
draws = []
for _ in range(size):
    height, y = rng.random(), rng.random()
    while height > y / {c}:
        {again}
    draws.append(y)
return draws"""


def hints(source, uses_dice=False, **options):
    """The hints for a cell that defines ``answer``, as one text."""
    exec(source, namespace := dict(NAMES))
    key = _keys.Key("1", ["answer"], options=options, uses_dice=uses_dice)
    return " ".join(judge(key, namespace, source).hints)


def sampler(body):
    return f"def answer(size, rng):\n{textwrap.indent(body, '    ')}"


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("lam", "lambda"),
        ("lam", "λ"),
        ("lam", r"\lambda"),
        ("lambda", "lamda"),
        ("rho", "ρ"),
        ("x1", "x_1"),
    ],
)
def test_a_symbol_may_have_any_of_its_spellings(ours, theirs):
    key, mine = sp.exp(sp.Symbol(ours)), sp.Symbol(theirs, positive=True)
    assert check_formula(sp.exp(mine), key)
    assert "should not contain" not in check_formula(sp.exp(-mine), key).hints[0]
    assert "should not contain" in check_formula(sp.exp(sp.Symbol("mu")), key).hints[0]


@pytest.mark.parametrize(
    ("body", "key"),
    [
        (f"return {Z}.cumsum(axis=0)", WALK),
        (f"return {Z}.cumsum()", WALK),
        (f"return {Z}.cumsum().reshape(size, 2)", WALK),
        (f"z = {Z}\nreturn z / np.linalg.norm(z, axis=0)", WALK),
        (f"return {Z}.cumsum(axis=0)[:, -1]", "stats.norm()"),
        ("return np.sort(rng.random((size, 2)), axis=0)[:, 1]", "stats.beta(2, 1)"),
        ("return rng.random((size, 20)).max(axis=0)", "stats.beta(20, 1)"),
    ],
)
def test_a_wrong_axis_is_named(body, key):
    assert "Check each `axis`" in hints(sampler(body), key=key)


def test_rejection_is_not_taken_for_a_wrong_axis():
    body = "z = rng.standard_normal((9 * size, 2))\nreturn z[z.sum(axis=1) > 0][:size]"
    said = hints(sampler(body), key=WALK)
    assert said
    assert "axis" not in said


@pytest.mark.parametrize("c", [0.5, 2])  # With 2, the loop never ends.
def test_a_value_that_is_not_redrawn_is_named(c, monkeypatch):
    monkeypatch.setattr(_runner, "_PILOT_SECONDS", 0.2 if c == 2 else 5)
    source = sampler(STALE.format(c=c, again="y = rng.random()"))
    said = hints(source, key="stats.beta(2, 1)", method="'rejection'")
    assert said.startswith("`height` is drawn before the `while` loop")


@pytest.mark.parametrize(
    "body",
    [
        STALE.format(c=1, again="height, y = rng.random(2)"),
        "u = rng.random()\nwhile u > cdf[k]:\n    k += 1",
        "y, u = rng.random((2, 9))\nwhile (b := u > y).any():\n"
        "    y[b], u[b] = rng.random((2, b.sum()))",
    ],
)
def test_a_correct_loop_is_not_blamed(body):
    assert not _error_hints.not_redrawn(sampler(body))


@pytest.mark.parametrize(
    ("uses", "uses_dice", "allowed"),
    [
        ("uniforms", True, "`rng.integers`."),
        ("normals", False, "`rng.random` and `rng.standard_normal`."),
        ("uniforms, stats.norm.ppf", False, "`rng.random` and `stats.norm.ppf`."),
    ],
)
def test_a_forbidden_call_is_told_what_is_allowed(uses, uses_dice, allowed):
    source = sampler("return rng.poisson(3, size)")
    said = hints(source, uses_dice, key="stats.poisson(3)", uses=repr(uses))
    assert said.endswith(f"You may use {allowed}")


@pytest.mark.parametrize(
    ("source", "key", "words"),
    [
        ("answer = quad(np.exp, 0, 1)", "2", "returns a value and an error"),
        ("answer = quad(np.exp, 0, 1) / np.sqrt(2)", "2", "a value and an error"),
        ("answer = stats.chisquare([1, 2])", "2", "`.statistic` or `.pvalue`"),
        ("answer = divmod(7, 2)", "3", "choose one by its index"),
        (sampler("return rng.random(size), 1"), "stats.uniform()", "a tuple of 2"),
        ("answer = -sp.log(u) ** (1 / a)", "(-sp.log(u)) ** (1 / a)", "inside the br"),
        ("answer = -math.log(0.5) ** 0.5", "2", "inside the brackets"),
        (sampler("return -np.sqrt(np.log(rng.random(size)))"), "stats.norm()", "(-a)"),
        ("answer = special.gamma(999) / 2", "2", "Work in logarithms"),
    ],
)
def test_a_likely_cause_is_given(source, key, words):
    assert words in hints(source, key=key)


@pytest.mark.parametrize(
    ("value", "tolerance", "words"),
    [
        ("math.gamma(x)", "0.01", "Work in logarithms"),
        ("2.5**x", "0.01", "Work in logarithms"),
        ("1 / np.exp(x)", "0.01", "Work in logarithms"),
        ("np.int64(2**62) * x", "0", "only 64 bits"),
    ],
)
def test_an_overflow_gets_its_fix(value, tolerance, words):
    source = f"def answer(x):\n    return {value}"
    assert words in hints(source, at="[1000]", key="[7]", tolerance=tolerance)


def test_arithmetic_on_a_pair_gets_its_fix():
    with pytest.raises(TypeError) as caught:
        exec(source := "0.5 * quad(np.exp, 0, 1)", dict(NAMES))
    assert "a value and an error" in _error_hints.explain(caught.value, source)


def test_sympy_in_a_loop_is_mentioned_before_the_long_run(monkeypatch, capsys):
    def stop(*arguments):
        raise _runner.Stopped(f"Printed so far: {capsys.readouterr().out}")

    monkeypatch.setattr(_runner, "collect", stop)
    loop = sampler("return [u.subs(u, x) for x in rng.random(size)]")
    assert "SymPy in a loop" in hints(loop, key="stats.uniform()")
    once = sampler("return sp.lambdify(u, u)(rng.random(size))")
    assert hints(once, key="stats.uniform()") == "Printed so far: "


def test_a_cache_does_not_hide_that_a_sampler_is_slow(monkeypatch):
    seen, clock = set(), [0.0]

    def draw(size, rng):
        x = rng.random(size)
        clock[0] += 0.01 * size * (x[0] not in seen)
        seen.add(x[0])
        return x

    monkeypatch.setattr(_runner.time, "perf_counter", lambda: clock[0])
    assert _runner.collect(draw, 0, np.random.default_rng(1)).batch == 1000


def test_verdicts_differ_in_symbol_and_border_and_escape_the_answer(monkeypatch):
    good, bad = (check_number(x, 2)._repr_html_() for x in (2, "<img src=x>"))
    assert all(part in good and part not in bad for part in ("✓", "solid", "Passed"))
    assert all(part in bad and part not in good for part in ("✗", "dashed", "Not r"))
    assert "<img" not in bad
    assert "&lt;img src=x&gt;" in bad
    assert check_number(..., 2)._repr_html_() is None
    monkeypatch.setattr(_ipython, "statuses", {"1": "Passed", "2": "Not right yet"})
    table = Checker("own").progress()
    assert "✓ Passed" in table._repr_html_()
    assert "✗ Not right yet" in table._repr_html_()
    assert repr(table).isascii()
