r"""Monte Carlo estimates, with their errors (chapter 1).

The mean :math:`\bar Y` of independent values :math:`Y_i = \varphi(X_i)` is unbiased for
:math:`E\,\varphi(X)`. Its standard error is :math:`S/\sqrt n`, where :math:`S^2` is the
sample variance, and by the central limit theorem it lies within 1.96 standard errors of
the truth about 95 times in 100.
"""

import html
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from mcsim import _validate

_MOST_ERRORS = 4.5  # A normal lies further out with probability 7 in a million.


def _places(std_error: float) -> int:
    """The decimal places that show two digits of a standard error."""
    return max(0, 1 - math.floor(math.log10(std_error))) if std_error else 4


def _show(value: float, std_error: float) -> str:
    """A value with as many digits as its standard error justifies."""
    places = _places(std_error)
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
        The estimated standard deviation of that mean.
    interval : tuple of float
        The confidence interval.
    level : float
        Its confidence level.
    """

    mean: float
    std_error: float
    interval: tuple[float, float]
    level: float

    def __repr__(self) -> str:
        scale = self.std_error or (self.interval[1] - self.interval[0]) / 4
        mean, error, low, high = (
            _show(x, scale) for x in (self.mean, self.std_error, *self.interval)
        )
        return (
            f"Estimate(mean={mean}, std_error={error}, "
            f"{100 * self.level:g}% interval=({low}, {high}))"
        )


def estimate(values: ArrayLike, *, level: float = 0.95) -> Estimate:
    r"""Estimate an expectation from independent values.

    The interval is :math:`\bar Y \pm z S/\sqrt n`. When every value is 0 or 1 (or a
    boolean) the mean is a probability, and the interval is Clopper and Pearson's exact
    one, which stays honest when there are few hits or none.

    Parameters
    ----------
    values : array_like
        Two or more finite values, in one dimension.
    level : float
        The confidence level, between 0 and 1.

    Examples
    --------
    >>> import mcsim
    >>> mcsim.estimate([1.0, 2.0, 3.0, 6.0])
    Estimate(mean=3.0, std_error=1.1, 95% interval=(0.9, 5.1))
    >>> round(mcsim.estimate([False] * 10_000).interval[1], 8)
    0.00036882
    """
    if not 0 < _validate.number("level", level) < 1:
        raise ValueError(f"level must lie strictly between 0 and 1, not {level}.")
    y = np.asarray(values)
    if y.dtype.kind not in "biufO":
        raise TypeError(f"values must be real numbers, not of type {y.dtype}.")
    y = y.astype(float, copy=False)
    if y.ndim > 1 and max(y.shape) != y.size:
        raise ValueError(
            f"values has shape {y.shape}. Pass one column at a time, or values.ravel() "
            "if all are independent values of one quantity."
        )
    if y.size < 2:
        raise ValueError(f"A standard error needs at least 2 values, not {y.size}.")
    if not np.isfinite(y).all():
        raise ValueError("values holds NaN or infinity; find out where they come from.")

    n, tail = y.size, (1 - level) / 2
    unit = math.ldexp(1, math.frexp(np.abs(y).max())[1] - 1)  # So no square overflows.
    mean = float(np.mean(y / unit)) * unit
    std_error = float(np.std(y / unit, ddof=1)) / math.sqrt(n) * unit
    if ((y == 0) | (y == 1)).all():
        hits, quantile = int(y.sum()), scipy.special.betaincinv
        low = quantile(hits, n - hits + 1, tail) if hits > 0 else 0
        high = quantile(hits + 1, n - hits, 1 - tail) if hits < n else 1
    else:
        half = -scipy.special.ndtri(tail) * std_error
        low, high = mean - half, mean + half
    return Estimate(mean, std_error, (float(low), float(high)), float(level))


class _Table:
    """Rows of text that show themselves in a terminal and in a notebook."""

    def __init__(self, rows: list[tuple[str, ...]]) -> None:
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
    """Set simulated values beside theoretical ones, in a table to display or print.

    The last column, *z*, is their difference in standard errors.

    Parameters
    ----------
    rows : mapping
        ``{label: (values, theory)}``, where the mean of ``values`` should be
        ``theory``. An :class:`Estimate` may stand for the values.
    check : bool
        Whether to raise when some ``abs(z)`` exceeds 4.5. With enough values for the
        central limit theorem, a right row does so 7 times in a million.

    Examples
    --------
    >>> import mcsim
    >>> mcsim.compare({"mean": ([1.0, 2.0, 3.0, 6.0], 3.5)})
    quantity  theory  simulated  std. error     z
    mean         3.5        3.0         1.1  -0.5
    """
    lines: list[tuple[str, ...]] = [
        ("quantity", "theory", "simulated", "std. error", "z")
    ]
    failed = []
    for label, (values, given) in rows.items():
        result = values if isinstance(values, Estimate) else estimate(values)
        theory = _validate.finite(f"The theory for {label!r}", given)
        # With no hits the sample shows no spread, but the interval still has a width.
        error = result.std_error or (result.interval[1] - result.interval[0]) / 4
        if error > 1e-13 * abs(theory):
            z = (result.mean - theory) / error
        else:  # The values are all equal, but for rounding.
            z, error = 0.0 if math.isclose(result.mean, theory) else math.inf, 0.0
        shown = (_show(x, error) for x in (theory, result.mean, error))
        lines.append((label, *shown, f"{z:z.1f}"))
        if abs(z) > _MOST_ERRORS:
            failed.append(label)
    table = _Table(lines)
    if check and failed:
        raise ValueError(
            f"Simulation and theory disagree on {', '.join(failed)}:\n{table}\n"
            "Pass check=False to show a disagreement on purpose."
        )
    return table
