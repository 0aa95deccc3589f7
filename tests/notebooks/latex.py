"""Read the book's formulas into SymPy. It knows just the LaTeX that they use."""

import re

import sympy as sp

_FUNCTIONS = {
    "\\log": sp.log,
    "\\exp": sp.exp,
    "\\sin": sp.sin,
    "\\cos": sp.cos,
    "\\tan": sp.tan,
    "\\arcsin": sp.asin,
    "\\arctan": sp.atan,
}
_CLOSERS = {"(": ")", "{": "}", "\\lceil": "\\rceil"}
_ENDS = {"+", "-", "/", "\\cdot", "\\times", "", *_CLOSERS.values()}
_SPACING = re.compile(r"\\(left|right|[bB]ig[lr])|\\[,;! ]")
_TOKEN = re.compile(r"(?:\\[a-zA-Z]+|[a-zA-Z])(?:_\w)?|\d+\.\d+|\S")


class _Reader:
    def __init__(self, latex):
        plain = re.sub(r"\\[dt]frac", r"\\frac", _SPACING.sub(" ", latex))
        self.tokens = [*_TOKEN.findall(plain), ""]

    def take(self, *options):
        return self.tokens.pop(0) if self.tokens[0] in options else None

    def sum(self):
        total = 0 if self.tokens[0] == "-" else self.product()
        while sign := self.take("+", "-"):
            total += self.product() * (1 if sign == "+" else -1)
        return total

    def product(self):
        result = self.power()
        while True:
            if self.take("/"):
                result /= self.power()
            elif self.take("\\cdot", "\\times") or self.tokens[0] not in _ENDS:
                result *= self.power()
            else:
                return result

    def power(self):
        while self.tokens[0].isdigit() and self.tokens[1].isdigit():
            self.tokens[:2] = ["".join(self.tokens[:2])]
        base = self.atom()
        return base ** self.atom() if self.take("^") else base

    def atom(self):
        token = self.tokens.pop(0)
        if token in _CLOSERS:
            inner = self.sum()
            assert self.take(_CLOSERS[token]), self.tokens
            return sp.ceiling(inner) if token == "\\lceil" else inner
        if token == "\\frac":
            return self.atom() / self.atom()
        if token == "\\sqrt":
            return sp.sqrt(self.atom())
        if token in _FUNCTIONS:
            exponent = self.atom() if self.take("^") else 1
            bracketed = self.tokens[0] == "("
            argument = self.atom()
            while not bracketed and self.tokens[0] not in {*_ENDS, *_FUNCTIONS}:
                argument *= self.power()
            return _FUNCTIONS[token](argument) ** exponent
        if token[0].isdigit():
            return sp.Rational(token)
        name = re.sub(r"[\\_]", "", token)
        assert name.isalnum(), f"cannot read {token!r}"
        return {"e": sp.E, "pi": sp.pi}.get(name) or sp.Symbol(name, positive=True)


def parse(latex):
    reader = _Reader(latex)
    result = reader.sum()
    assert reader.tokens == [""], reader.tokens
    return result
