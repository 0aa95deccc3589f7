"""Checks for exercises.

The exercise notebooks use a :class:`Checker`, which knows each exercise and its likely
mistakes. :func:`check_number`, :func:`check_formula` and :func:`mcsim.check_sampler`
need only the correct answer. Formulas need SymPy, which the ``jupyter`` extra installs.

After this module is imported in Jupyter, a cell that fails with a common Python error
also prints how to fix it.
"""

import collections
import sys
from typing import Any

import scipy

from mcsim.checking import _HOOKS, Report, _error_hints
from mcsim.estimation import _Table
from mcsim.exercise import _grading, _ipython, _keys, _legacy, _numbers

__all__ = ["Checker", "check_formula", "check_number", "key"]

_FROM_SYMPY = "E pi sqrt exp log sin cos tan asin acos atan erf ceiling floor Abs"
_INSTALL = (
    'Install mcsim again, with the line on the page "Getting started" of your '
    "course's site, and restart the kernel."
)

_ipython.register_events()
_HOOKS.append(_legacy.report)


class Checker:
    """The checks of one exercise notebook.

    ``check("3.1", cubic)`` checks an answer and returns a :class:`mcsim.Report`. In a
    solutions notebook the call also contains the answer key, which ``make exercises``
    removes and hides; ``docs/exercises.md`` lists the keywords.

    Parameters
    ----------
    name : str
        The notebook's file name, without ``.ipynb``.
    edition : str
        The version of the notebook's questions. ``make exercises`` sets it.

    Examples
    --------
    >>> from mcsim.exercise import Checker
    >>> check = Checker("homework")
    >>> prob = 25
    >>> check("1", prob, key=1 / 4)
    Not right yet.
    - `prob` is 100 times too large. Give a fraction, not a percentage.
    """

    def __init__(self, name: str, *, edition: str = "") -> None:
        sheet = _keys.find(name, edition) if edition else _keys.shipped(name)
        self._keys = {key.label: key for key in sheet.keys} if sheet else {}
        _ipython.issued = sheet.cells if sheet else ()
        if edition and sheet is None:
            raise ImportError(f"This mcsim has no checks for {name}. {_INSTALL}")
        if edition and sheet and sheet.edition != edition:
            print(
                "This notebook and your mcsim are from different editions of the "
                f"course, so a check may not fit its question. {_INSTALL} If you still "
                "see this note, download the notebook again."
            )

    def __call__(self, label: str, *answers: Any, **settings: Any) -> Report:
        """Check the answers to the exercise with this number."""
        if settings:
            if "key" not in settings or set(settings) - set(_keys.OPTIONS):
                raise TypeError(f"A check needs key, and may have {_keys.OPTIONS[1:]}.")
            caller = sys._getframe(1).f_globals
            found = {
                id(value): name for name, value in caller.items() if name[0] != "_"
            }
            names = [found.get(id(answer), "answer") for answer in answers]
            if len(set(names)) < len(names):
                names = [f"answer {k + 1}" for k in range(len(names))]
            key = _keys.Key(label, names)
        elif label not in self._keys:
            raise LookupError(
                f"This notebook has no check {label!r}. The number goes in quotation "
                f"marks. If you have not changed it: {_INSTALL}"
            )
        else:
            key = self._keys[label]
            settings = key.settings()
        if len(answers) != len(key.names):
            line = ", ".join([f'"{label}"', *key.names])
            return _grading.verdict(f"The cell's last line should be `check({line})`.")
        report = _grading.assess(key, settings, answers, _ipython.source)[0]
        _ipython.statuses[label] = report._status
        return report

    def progress(self) -> object:
        """Return a table of each check's latest verdict since the kernel started."""
        labels = self._keys or _ipython.statuses
        rows = [(k, _ipython.statuses.get(k, "Not attempted")) for k in labels]
        passed = collections.Counter(status for _, status in rows)["Passed"]
        total = ("all", f"{passed} of {len(rows)} passed")
        return _Progress([("exercise", "verdict"), *rows, total])


class _Progress(_Table):
    """A table whose verdicts have the same symbols as a report's."""

    def _repr_html_(self) -> str:
        table = super()._repr_html_().replace(">Passed<", "><b>✓ Passed</b><")
        return table.replace(">Not right yet<", "><b>✗ Not right yet</b><")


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

    ``make exercises`` turns ``key("2 / E")`` into ``key(sealed="...")``. That hides the
    answer, but a student can decode it: do not rely on it in an examination.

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
    return eval(
        _keys.unseal(sealed) if sealed else text, {"__builtins__": {}}, _Names()
    )


def check_number(answer: Any, expected: Any, *, tolerance: float = 5e-3) -> Report:
    """Check a number, or a list of numbers, to a relative ``tolerance``.

    By default, three significant digits are enough. The answer ``...`` counts as not
    attempted.

    Examples
    --------
    >>> from mcsim.exercise import check_number, key
    >>> check_number(0.7358, key("2 / E"))
    Passed. That is correct.
    >>> check_number(1.359, key("2 / E"))
    Not right yet.
    - Your value is the reciprocal of the answer.
    """
    if tolerance == _numbers.TOLERANCE:
        report = _legacy.report(answer, expected)
        if report is not None:
            return report
    parts = answer if isinstance(answer, list | tuple) else [answer]
    blank = [k + 1 for k, part in enumerate(parts) if part is Ellipsis or part is None]
    if parts and len(blank) == len(parts):
        return Report._unattempted()
    if blank:
        return _grading.verdict(f"Entry {blank[0]} still has the placeholder `...`.")
    want = _numbers.wanted(expected)
    try:
        got = _numbers.read(answer, want, "The answer")
    except _numbers.Unreadable as fault:
        return _grading.verdict(str(fault))
    hints = _numbers.faults(got, want, tolerance, "Your value")
    if hints and _error_hints.has_caret(_ipython.source):
        hints.insert(0, _error_hints.POWER)
    return _grading.verdict(*hints)


def check_formula(answer: Any, *expected: Any, **ranges: Any) -> Report:
    """Check a SymPy expression, in whatever form it is written.

    It is compared with each expected form at 20 points. Symbols are matched by name.

    Parameters
    ----------
    answer
        The expression, or ``...`` when the exercise is not attempted.
    *expected
        The correct answer, and any others that should pass.
    **ranges
        ``name=(low, high)`` for a symbol that should not be tested on (0.05, 0.95), or
        ``name=range(low, high)`` for an integer.

    Examples
    --------
    >>> import sympy as sp
    >>> from mcsim.exercise import check_formula, key
    >>> u = sp.Symbol("u")
    >>> check_formula(sp.log(1 / (1 - u)), key("-log(1 - u)"))
    Passed. That is correct.
    """
    from mcsim.exercise._formulas import Trial

    if not expected:
        raise TypeError("check_formula needs an expected answer to compare with.")
    if answer is Ellipsis or answer is None:
        return Report._unattempted()
    if len(expected) == 1:
        report = _legacy.report(answer, expected[0])
        if report is not None:
            return report
    trial = Trial(expected, ranges)
    try:
        formula = trial.read(answer, "The answer")
    except _numbers.Unreadable as fault:
        return _grading.verdict(str(fault))
    return _grading.verdict(*trial.faults(formula, "Your formula"))
