r"""Monte Carlo estimates, with standard errors and confidence intervals (chapter 1).

The mean :math:`\bar Y` of i.i.d. values :math:`Y_i = \varphi(X_i)` is an unbiased
estimator of :math:`E\,\varphi(X)`. Its standard error is :math:`S/\sqrt n`, where
:math:`S^2` is the sample variance. By the central limit theorem,
:math:`\bar Y \pm 1.96\,S/\sqrt n` is an approximate 95% confidence interval.
"""

import html
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from mcsim._core import arguments
from mcsim._core.types import Floats

_MOST_ERRORS = 4.5  # A normal lies further out with probability 7 in a million.
_MANY_HITS = 1000  # From here on, a count's z is near enough to normal to be shown.
_FEW = 10  # "A few" values are at most so many, and at most a tenth of the sample.
_ROOM = 3.5  # Enough that small exponential samples seldom get a caution.


def _show(value: float, std_error: float) -> str:
    """A value, to the decimal places that show two digits of its standard error."""
    places = max(0, 1 - math.floor(math.log10(std_error))) if std_error else 4
    if places <= 8 and abs(value) < 1e12:
        return f"{value:z.{places}f}"
    digits = places + math.floor(math.log10(abs(value))) if value else 0
    return f"{value:.{min(max(digits, 1), 15)}e}"


@dataclass(frozen=True, repr=False)
class Estimate:
    """What :func:`estimate` returns.

    Attributes
    ----------
    mean : float
        The sample mean.
    std_error : float
        The standard error, which is the estimated standard deviation of that mean.
    interval : tuple of float
        The confidence interval, which is printed as CI.
    level : float
        Its confidence level.
    """

    mean: float
    std_error: float
    interval: tuple[float, float]
    level: float

    # These are not fields. `estimate` counts the values and the hits (those that are
    # not 0), and records the hits' common value if they all have the same one.
    _counts = (0, 0, 0.0)
    _caution = ""

    def __repr__(self) -> str:
        numbers = self.mean, self.std_error, *self.interval
        mean, error, low, high = (_show(x, _error(self)) for x in numbers)
        return (
            f"Estimate(mean={mean}, std_error={error}, {100 * self.level:g}% "
            f"CI=({low}, {high})){self._caution}"
        )


def _error(result: Estimate) -> float:
    """With no hits the sample shows no spread, but the interval still has a width."""
    return result.std_error or (result.interval[1] - result.interval[0]) / 4


def _dominance(y: Floats) -> str:
    """A caution if a few values carry most of the variance, and otherwise nothing."""
    n, few, squares = y.size, min(_FEW, y.size // 10), (y - y.mean()) ** 2
    if not few or squares.max() < 1e-26:  # y is near 1, so this is rounding error.
        return ""
    carried = np.sort(np.partition(squares, -few)[-few:])[::-1].cumsum() / squares.sum()
    # In a small sample, the few are a large fraction, and normally carry much of it.
    if carried[-1] <= 0.5 + _ROOM * few / n:
        return ""
    return (
        f"\nMost of the variance comes from {np.argmax(carried > 0.5) + 1} of the "
        f"{n:,} values, so the standard error and the confidence interval are "
        "unreliable. Use a larger sample, or importance sampling."
    )


def estimate(values: ArrayLike, *, level: float = 0.95) -> Estimate:
    r"""Estimate an expectation from i.i.d. values, with a confidence interval.

    The confidence interval is :math:`\bar Y \pm t S/\sqrt n`, where *t* is a quantile
    of Student's *t* distribution with *n* − 1 degrees of freedom: 1.96 for a large
    sample, and more for a small one. When every value is 0 or 1 (or a boolean) the mean
    is a probability, and the exact Clopper–Pearson interval is used. Its coverage
    probability is at least `level`, even for a rare event. If all values are equal,
    their variance cannot be estimated. Unless they are booleans, the result then states
    what the interval assumes.

    The result also says when a few values carry most of the variance, because the *t*
    interval is then unreliable. A sample that has missed the rare large values gives no
    such sign, so a result without this note can still be wrong.

    Parameters
    ----------
    values : array_like
        Two or more finite values, in one dimension. Masked ones are left out.
    level : float
        The confidence level, between 0 and 1.

    Examples
    --------
    >>> import mcsim
    >>> mcsim.estimate([1.0, 2.0, 3.0, 6.0])
    Estimate(mean=3.0, std_error=1.1, 95% CI=(-0.4, 6.4))
    >>> round(mcsim.estimate([False] * 10_000).interval[1], 8)
    0.00036882
    """
    if not 0 < arguments.number("level", level) < 1:
        raise ValueError(f"level must lie strictly between 0 and 1, not {level}.")
    y = np.asanyarray(values)
    if y.dtype.kind not in "biufO":
        raise TypeError(f"values must be real numbers, not of type {y.dtype}.")
    if y.ndim > 1 and max(y.shape) != y.size:
        raise ValueError(
            f"values has shape {y.shape}. Pass one column at a time, or values.ravel() "
            "if all are independent values of one quantity."
        )
    booleans, y = y.dtype == bool, np.ma.compressed(y).astype(float, copy=False)
    if y.size < 2:
        raise ValueError(f"A standard error needs at least 2 values, not {y.size}.")
    if not np.isfinite(y).all():
        raise ValueError("values contains NaN or infinity. Find out what causes them.")

    n, tail = y.size, (1 - level) / 2
    unit = math.ldexp(1, math.frexp(np.abs(y).max())[1] - 1)  # So no square overflows.
    mean = float(np.mean(y / unit)) * unit
    std_error = float(np.std(y / unit, ddof=1)) / math.sqrt(n) * unit
    hits = int(np.count_nonzero(y))
    if indicators := np.count_nonzero(y == 1) == hits:
        quantile = scipy.special.betaincinv
        low = quantile(hits, n - hits + 1, tail) if hits > 0 else 0
        high = quantile(hits + 1, n - hits, 1 - tail) if hits < n else 1
    else:
        half = -scipy.special.stdtrit(n - 1, tail) * std_error
        low, high = mean - half, mean + half
    result = Estimate(mean, std_error, (float(low), float(high)), float(level))

    hit_value = 1.0 if indicators else float(y.max() or y.min())
    equal_hits = indicators or 1 < hits == np.count_nonzero(y == hit_value) < n
    vars(result)["_counts"] = n, hits, hit_value if equal_hits else 0.0
    if y.min() == y.max() and not booleans:
        assumed = "only be 0 or 1" if indicators else "never be anything else"
        vars(result)["_caution"] = (
            f"\nAll {n:,} values are {y[0]:g}. The confidence interval is valid only "
            f"if the values can {assumed}."
        )
    elif not indicators:
        vars(result)["_caution"] = _dominance(y / unit)
    return result


def _disagreement(result: Estimate, theory: float, error: float) -> tuple[float, bool]:
    """A row's z, and whether it is rarer than a normal beyond ``_MOST_ERRORS``."""
    z = (result.mean - theory) / error
    (n, hits, hit_value), special = result._counts, scipy.special
    if not n:
        return z, abs(z) > _MOST_ERRORS
    rare = special.ndtr(-_MOST_ERRORS)
    if not hit_value or not 0 < theory / hit_value < 1:
        # The spread is known only as well as the values that are not 0 show it.
        freedom = n - 1 if hit_value else max(hits - 1, 1)
        return z, special.stdtr(freedom, -abs(z)) < rare
    dist = scipy.stats.binom(n, theory / hit_value)
    tail = min(dist.cdf(hits), dist.sf(hits - 1), 0.5)
    if tail > 0 and min(hits, n - hits) < _MANY_HITS:
        z = math.copysign(special.ndtri(tail), z)
    return z, tail < rare


class _Table:
    """Rows of text that show themselves in a terminal and in a notebook."""

    def __init__(self, rows: Sequence[Sequence[str]]) -> None:
        self._rows = rows

    def __repr__(self) -> str:
        first, *rest = (max(map(len, cells)) for cells in zip(*self._rows, strict=True))
        return "\n".join(
            "  ".join([label.ljust(first), *map(str.rjust, cells, rest)])
            for label, *cells in self._rows
        )

    def _repr_html_(self) -> str:
        head, *body = (
            "<tr>" + "".join(f"<{tag}>{html.escape(c)}</{tag}>" for c in row) + "</tr>"
            for k, row in enumerate(self._rows)
            for tag in ["td" if k else "th"]
        )
        lines = [f'<table class="mcsim-table"><thead>{head}</thead><tbody>', *body]
        return "\n".join([*lines, "</tbody></table>"])


def compare(
    rows: Mapping[str, tuple[ArrayLike | Estimate, float]], *, check: bool = True
) -> object:
    """Compare simulated values with theoretical values, in a table to display or print.

    The last column, *z*, is their difference in standard errors. For an event that
    occurs fewer than 1,000 times, it is the normal quantile of the exact binomial tail
    probability.

    Parameters
    ----------
    rows : mapping
        ``{label: (values, theory)}``, where the mean of ``values`` should be
        ``theory``. An :class:`Estimate` may be given in place of the values.
    check : bool
        Whether to raise an error if a row is as unlikely as a standard normal beyond
        ±4.5. For a correct row this has probability 7 in a million. That is an upper
        bound for any event, and is exact for normal values at any sample size. For
        other values, the sample must be large enough for the central limit theorem.

    Examples
    --------
    >>> import mcsim
    >>> mcsim.compare({"mean": ([1.0, 2.0, 3.0, 6.0], 3.5)})
    quantity  theory  simulated  std. error     z
    mean         3.5        3.0         1.1  -0.5
    """
    lines = [["quantity", "theory", "simulated", "std. error", "z"]]
    failed = []
    for label, (values, given) in rows.items():
        result = values if isinstance(values, Estimate) else estimate(values)
        theory = arguments.finite(f"The theory for {label!r}", given)
        if (error := _error(result)) > 1e-13 * abs(theory):
            z, wrong = _disagreement(result, theory, error)
        else:  # The values are all equal, apart from rounding.
            wrong = not math.isclose(result.mean, theory)
            z, error = math.inf if wrong else 0.0, 0.0
        shown = (_show(x, error) for x in (theory, result.mean, error))
        lines.append([label, *shown, f"{z:z.1f}"])
        if wrong:
            failed.append(label + result._caution.replace("\n", ". ").rstrip("."))
    table = _Table(lines)
    if check and failed:
        raise ValueError(
            f"Simulation and theory disagree on {', '.join(failed)}:\n{table}\n"
            "Pass check=False to show a disagreement on purpose."
        )
    return table
