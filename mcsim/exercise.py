"""Checks for exercises whose answer is a number or a formula.

Samplers have :func:`mcsim.check_sampler`. Formulas and keys need SymPy, which the
``jupyter`` extra installs.
"""

import base64
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy

from mcsim.checking import Report

__all__ = ["check_formula", "check_number", "key"]

_FROM_SYMPY = "E pi sqrt exp log sin cos tan asin acos atan erf ceiling floor Abs"


def _mask(data: bytes) -> bytes:
    return bytes(byte ^ (37 * k + 91) % 256 for k, byte in enumerate(data))


def _seal(text: str) -> str:
    """Text in a form that cannot be read at a glance. It is no secret."""
    return base64.b64encode(_mask(text.encode())).decode()


class _Names(dict[str, Any]):
    """The meaning of the names in a key."""

    def __missing__(self, name: str) -> Any:
        if name == "stats":
            return scipy.stats
        import sympy

        known = name in _FROM_SYMPY.split()
        return getattr(sympy, name) if known else sympy.Symbol(name)


def key(text: str = "", *, sealed: str = "") -> Any:
    """The value of an expected answer, written so that it can be hidden.

    ``make exercises`` turns ``key("2 / E")`` into ``key(sealed="...")``. That keeps the
    answer out of sight, but not out of reach: do not rely on it in an examination.

    Parameters
    ----------
    text : str
        A Python expression. It may use ``stats`` (SciPy's), and from SymPy ``E``,
        ``pi``, ``sqrt``, ``exp``, ``log``, the trigonometric functions, ``erf``,
        ``ceiling``, ``floor`` and ``Abs``. Any other name is a symbol.
    sealed : str
        The hidden form of such an expression.

    Examples
    --------
    >>> from mcsim.exercise import key
    >>> key("-log(1 - u) / lam")
    -log(1 - u)/lam
    """
    source = _mask(base64.b64decode(sealed)).decode() if sealed else text
    return eval(source, {"__builtins__": {}}, _Names())


def _verdict(*hints: str) -> Report:
    return Report(not hints, math.nan, hints, "" if hints else "That is right.")


def _near_misses(got: Any, want: Any) -> Iterator[tuple[Any, str]]:
    """Repairs of an answer, each with what to say if it is the one that works."""
    yield -got, "The sign is wrong."
    yield 1 / got, "You have the reciprocal of the answer."
    yield 1 - got, "You have 1 minus the answer."
    yield np.sqrt(got), "You have the square of the answer."
    yield got**2, "You have the square root of the answer."
    yield got * 2, "Your answer is too small by a factor of 2."
    yield got / 2, "Your answer is too large by a factor of 2."
    yield got + np.sign(want - got), "Your answer is off by exactly 1."


def _explain(got: Any, want: Any, tolerance: float) -> str:
    with np.errstate(all="ignore"):
        for repaired, hint in _near_misses(got, want):
            if np.allclose(repaired, want, rtol=tolerance, atol=1e-12):
                return hint
    return ""


def check_number(answer: Any, expected: Any, *, tolerance: float = 5e-3) -> Report:
    """Check a number, or a list of numbers, to a relative ``tolerance``.

    The default lets three significant digits pass. The answer ``...`` counts as not
    attempted.

    Examples
    --------
    >>> from mcsim.exercise import check_number, key
    >>> check_number(0.7358, key("2 / E"))
    Passed. That is right.
    >>> check_number(1.359, key("2 / E"))
    Not right yet.
    - You have the reciprocal of the answer.
    """
    parts = answer if isinstance(answer, list | tuple) else [answer]
    if any(part is Ellipsis or part is None for part in parts):
        return Report._unattempted()
    want = np.asarray(expected, dtype=float)
    try:
        got = np.asarray(answer, dtype=float)
    except (TypeError, ValueError):
        return _verdict(f"The answer should be made of numbers, not {answer!r:.60}.")
    if got.size != want.size or (got.shape != want.shape and want.ndim > 1):
        return _verdict(f"The answer should have shape {want.shape}, not {got.shape}.")
    hints = []
    for k, (mine, right) in enumerate(zip(got.ravel(), want.ravel(), strict=True)):
        if math.isclose(mine, right, rel_tol=tolerance, abs_tol=1e-9 * (right == 0)):
            continue
        hint = _explain(mine, right, tolerance)
        if not np.isfinite(mine):
            hint = f"Your answer is {mine}."
        elif not hint:
            close = math.isclose(mine, right, rel_tol=0.02)
            hint = f"{mine:.6g} is too {'small' if mine < right else 'large'}"
            hint += (
                ", but close: keep more digits, or work it exactly." if close else "."
            )
        hints.append(f"Entry {k + 1}: {hint}" if want.size > 1 else hint)
    return _verdict(*hints)


def check_formula(answer: Any, *expected: Any, **ranges: tuple[float, float]) -> Report:
    """Check a SymPy expression, in whatever form it is written.

    It is compared with each expected form at 20 points. Symbols are matched by name.

    Parameters
    ----------
    answer
        The expression, or ``...`` when the exercise is not attempted.
    *expected
        The right answer, and any others that should pass.
    **ranges
        ``name=(low, high)`` for a symbol that should not be tried on (0.05, 0.95).

    Examples
    --------
    >>> import sympy as sp
    >>> from mcsim.exercise import check_formula, key
    >>> u = sp.Symbol("u")
    >>> check_formula(sp.log(1 / (1 - u)), key("-log(1 - u)"))
    Passed. That is right.
    """
    import sympy

    if not expected:
        raise TypeError("check_formula needs an expected answer to compare with.")
    if answer is Ellipsis or answer is None:
        return Report._unattempted()
    if isinstance(answer, list | tuple) and len(answer) == 1:
        (answer,) = answer  # As sympy.solve returns it.
    if not isinstance(answer, sympy.Expr | int | float):
        return _verdict(
            f"The answer should be one SymPy expression, not {answer!r:.60}."
        )
    answer, *forms = map(sympy.sympify, (answer, *expected))
    names = sorted({s.name for form in forms for s in form.free_symbols} | set(ranges))
    if unknown := sorted({s.name for s in answer.free_symbols} - set(names)):
        return _verdict(f"The answer should not contain {', '.join(unknown)}.")

    rng = np.random.default_rng(0)
    points = {name: rng.uniform(*ranges.get(name, (0.05, 0.95)), 20) for name in names}

    def values(form: Any, **moved: Any) -> Any:
        at = points | moved
        numbers = (
            form.xreplace({s: sympy.Float(at[s.name][k]) for s in form.free_symbols})
            for k in range(20)
        )
        return np.array([complex(sympy.N(number)) for number in numbers])

    try:
        got = values(answer)
    except (TypeError, ValueError):
        return _verdict("The formula does not evaluate to a number.")
    rounding = 5e-3 if answer.has(sympy.Float) else 1e-7  # A decimal may be rounded.
    if any(np.allclose(got, values(form), rounding, 1e-12) for form in forms):
        return _verdict()
    want = values(forms[0])
    for name, x in points.items():
        for text, moved in [(f"1 - {name}", 1 - x), (f"1 / {name}", 1 / x)]:
            if np.allclose(got, values(forms[0], **{name: moved}), rtol=1e-7):
                return _verdict(f"You have {text} where the answer has {name}.")
    k = np.argmax(~np.isclose(got, want, rtol=1e-7))
    where = ", ".join(f"{name} = {x[k]:.2f}" for name, x in points.items())
    how = "too small" if got[k].real < want[k].real else "too large"
    how = how if np.isfinite(got[k]) and got[k].imag == 0 else "not a real number"
    hint = _explain(got.real, want.real, 1e-7)
    return _verdict(hint or f"Your formula is {how}{' at ' * bool(where)}{where}.")
