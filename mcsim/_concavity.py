"""Verifying that a density is log-concave, and where its hull should start."""

import numpy as np

from mcsim._supremum import SLACK, Search
from mcsim._types import Floats


def not_concave(x: float) -> ValueError:
    """The refusal of a density whose logarithm bends upwards near x."""
    return ValueError(
        f"The density is not log-concave near x = {x:.6g}, as adaptive rejection "
        "needs it to be everywhere. A second mode, a gap, a pole or a tail heavier "
        "than an exponential's rules it out. Use NumericalInversion."
    )


def first_knots(search: Search) -> tuple[Floats, float, float]:
    """Knots across the mass of a log-concave density, and the ends of its support."""
    peak = search.supremum(search.log)
    if peak.log == np.inf:
        raise not_concave(peak.where)
    clean = (search.x >= peak.span[0]) & (search.x <= peak.span[1])
    x, y = search.x[clean], search.log_f[clean]
    _check_chords(search, x, y)
    bulk = np.flatnonzero(y > y.max() - 20)
    first, last = x[max(bulk[0] - 1, 0)], x[min(bulk[-1] + 1, len(x) - 1)]
    knots = np.unique(np.linspace(first, last, 9))
    if len(knots) < 3:
        raise ValueError(
            f"The density is too narrow for the floats near x = {first:.17g}. Write it "
            "in terms of the distance from that point."
        )
    # A log-concave density that has fallen to 0 stays there.
    probes = search.survey.x
    zero = probes[search.survey.log_f == -np.inf]
    low = zero[zero < first].max(initial=search.density.low)
    high = zero[zero > last].min(initial=search.density.high)
    return knots, float(low), float(high)


def _check_chords(search: Search, x: Floats, log_f: Floats) -> None:
    """Refuse a probe that lies under the chord between two others.

    Close neighbours show a small dent, and distant ones a gentle bend.
    """
    y = log_f - log_f.max()
    # Where a density falls to 0 at an edge, as 1 - exp(-x) does, its last digits go.
    in_tail = np.isin(np.sign(x - search.survey.mode), search.tails)
    noise = np.where(in_tail, 0, 1e-15 * np.exp(np.minimum(-y, 700)))
    noise += SLACK + 1e-15 * np.abs(log_f)
    for k in 2 ** np.arange((len(x) - 1).bit_length() - 1):
        left, middle, right = slice(-2 * k), slice(k, -k), slice(2 * k, None)
        with np.errstate(all="ignore"):
            rise, run = y[right] - y[left], x[right] - x[left]
            dent = y[left] + rise * ((x[middle] - x[left]) / run) - y[middle]
            rounding = 4 * np.abs(rise) * (np.spacing(np.abs(x[middle])) / run)
            wrong = dent > np.maximum(noise[left], noise[right]) + rounding
        if wrong.any():
            where = x[middle][wrong]
            raise not_concave(where[np.abs(where - search.survey.mode).argmin()])
