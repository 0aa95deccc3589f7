"""Judge a SymPy formula by its values at a few points."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import sympy

from mcsim._core.types import Array
from mcsim.exercise._numbers import TOLERANCE, Unreadable, near_miss

_POINTS, _EXACT = 20, 1e-7


class Trial:
    """The correct forms of a formula, and the points at which answers are tried."""

    def __init__(self, forms: Sequence[Any], ranges: Mapping[str, Any]) -> None:
        self.forms = [sympy.sympify(form) for form in forms]
        names = {s.name for form in self.forms for s in form.free_symbols} | set(ranges)
        self.points: dict[str, Array] = {}
        for k, name in enumerate(sorted(names)):
            # Multiples of a prime's root fill the interval, alike on every machine.
            spread = np.arange(1, _POINTS + 1) * sympy.prime(k + 1) ** 0.5 % 1
            span = ranges.get(name, (0.05, 0.95))
            if isinstance(span, range):
                self.points[name] = np.array([span[int(s * len(span))] for s in spread])
            else:
                self.points[name] = (span[0] + (span[1] - span[0]) * spread).round(6)

    def read(self, answer: Any, who: str) -> Any:
        """The answer as an expression in the symbols of the question."""
        if isinstance(answer, list | tuple) and len(answer) == 1:
            (answer,) = answer  # As sympy.solve returns it.
        if isinstance(answer, dict) and len(answer) == 1:
            (answer,) = answer.values()
        if isinstance(answer, sympy.Eq) and answer.lhs.is_Symbol:
            answer = answer.rhs
        symbols = ", ".join(f"`{name}`" for name in self.points)
        if not isinstance(answer, sympy.Expr | int | float) or (
            isinstance(answer, sympy.MatrixBase | bool)
        ):
            advice = ""
            if isinstance(answer, str):
                advice = " Leave out the quotation marks."
            elif callable(answer):
                advice = f" Write the formula itself, in {symbols}, not a function."
            elif isinstance(answer, list | tuple):
                advice = " Choose the solution that applies, by its index."
            shown = "a function" if callable(answer) else f"{answer!r:.60}"
            raise Unreadable(
                f"{who} should be one SymPy expression, not {shown}.{advice}"
            )
        answer = sympy.sympify(answer)
        ours = {_spelling(name): sympy.Symbol(name) for name in self.points}
        others = (s for s in answer.free_symbols if s.name not in self.points)
        answer = answer.xreplace({s: ours.get(_spelling(s.name), s) for s in others})
        if unknown := sorted({s.name for s in answer.free_symbols} - set(self.points)):
            raise Unreadable(
                f"{who} should not contain {', '.join(unknown)}."
                + f" Write it in terms of {symbols}, with those names in `sp.symbols`."
                * bool(symbols)
            )
        try:
            self.values(answer)
        except (TypeError, ValueError, ArithmeticError):
            raise Unreadable(f"{who} does not evaluate to a number.") from None
        return answer

    def values(self, form: Any, **moved: Array) -> Array:
        at = {name: x.tolist() for name, x in (self.points | moved).items()}
        numbers = (
            form.xreplace({s: sympy.S(at[s.name][k]) for s in form.free_symbols})
            for k in range(_POINTS)
        )
        return np.array([complex(sympy.N(number)) for number in numbers])

    def faults(self, answer: Any, who: str) -> list[str]:
        """Nothing if the answer is correct, and otherwise a sentence."""
        got, form = self.values(answer), self.forms[0]
        rounding = TOLERANCE if answer.has(sympy.Float) else _EXACT  # As in 0.798.
        if any(np.allclose(got, self.values(f), rounding, 1e-12) for f in self.forms):
            return []
        want = self.values(form)
        if not np.isfinite(got).any():
            return [f"{who} is infinite or undefined. Is there a division by 0?"]
        if not answer.free_symbols and form.free_symbols:
            symbols = ", ".join(f"`{name}`" for name in self.points)
            return [f"{who} is a plain number, but it should depend on {symbols}."]
        if not got.imag.any() and (words := near_miss(got.real, want.real, _EXACT)):
            return [f"{who} {words}"]
        if missing := _names(form) - _names(answer):
            return [f"{who} should depend on `{min(missing)}`, but does not."]
        for name, x in self.points.items():
            with np.errstate(all="ignore"):
                swaps = [(f"1 - {name}", 1 - x), (f"1 / {name}", 1 / x)]
            for text, moved in swaps:
                if np.allclose(got, self.values(form, **{name: moved}), rtol=_EXACT):
                    return [
                        f"{who} has `{name}` where the answer has `{text}`."
                        if _holds(form, text) and not _holds(answer, text)
                        else f"{who} is correct if you replace `{name}` by `{text}`."
                    ]
        with np.errstate(all="ignore"):
            if np.allclose(got / want, got[0] / want[0], rtol=_EXACT, atol=0):
                return [f"{who} has the correct form, but a wrong constant factor."]
        k = np.argmax(~np.isclose(got, want, rounding, 1e-12))
        where = ", ".join(f"{name} = {x[k]:.3g}" for name, x in self.points.items())
        how = "too small" if got[k].real < want[k].real else "too large"
        how = how if np.isfinite(got[k]) and got[k].imag == 0 else "not a real number"
        why = " Check the signs in its roots and logarithms." * bool(got[k].imag)
        return [f"{who} is {how}{' at ' * bool(where)}{where}.{why}"]


def _spelling(name: str) -> str:
    """One spelling for a symbol's names: lam, lambda and λ, or x_1 and x1."""
    if len(name) == 1 and "SMALL LETTER" in (letter := unicodedata.name(name, "")):
        name = letter.split()[-1].lower()
    return re.sub(r"^la(mb?da|mb|mbd)$", "lam", re.sub(r"[\\_{}]", "", name))


def _names(form: Any) -> set[str]:
    return {symbol.name for symbol in form.free_symbols}


def _holds(form: Any, text: str) -> bool:
    """Whether ``1 - x`` or ``1 / x`` stands in the formula."""
    (x,) = [s for s in form.free_symbols if s.name == text[4:]][:1] or [sympy.Dummy()]
    return bool(form.has(1 - x if "-" in text else 1 / x))
