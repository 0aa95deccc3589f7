"""Tests of independence, each with the false-alarm rate ALPHA of support.py."""

import numpy as np
from scipy import stats

from .support import ALPHA


def _quartile(x):
    return np.searchsorted(np.quantile(x, [0.25, 0.5, 0.75]), x)


def _p_value(rows, columns):
    table = stats.contingency.crosstab(rows, columns).count
    return stats.chi2_contingency(table).pvalue


def assert_independent(x, y):
    """Chi-square on the table of quartile against quartile."""
    p_value = _p_value(_quartile(x), _quartile(y))
    assert p_value > ALPHA, f"dependence has p-value {p_value:.3g}"


def assert_serially_independent(x):
    """Each draw against the next, the one two on, and its place in the sample."""
    q = _quartile(x[: len(x) // 4 * 4])
    pairs = [
        (q[0::2], q[1::2]),
        (q[1:-1:2], q[2::2]),
        (q[0::4], q[2::4]),
        (q, np.arange(len(q)) * 40 // len(q)),
    ]
    p_value = len(pairs) * min(_p_value(*pair) for pair in pairs)
    assert p_value > ALPHA, f"dependence has p-value {p_value:.3g}"
