"""estimate and compare."""

import numpy as np
import pytest
from scipy import stats

from mcsim import compare, estimate

from .support import assert_share


@pytest.mark.parametrize("unit", [1, 1e-200, 1e200])
def test_the_interval_is_the_clt_one(unit):
    y = np.random.default_rng(0).exponential(size=50)
    result = estimate(unit * y, level=0.9)
    expected = stats.norm.interval(0.9, y.mean(), stats.sem(y))
    assert result.std_error / unit == pytest.approx(stats.sem(y))
    assert np.divide(result.interval, unit) == pytest.approx(expected)
    assert type(result.mean) is float


def test_it_covers_95_times_in_100():
    runs = np.random.default_rng(0).random((3000, 500))
    assert_share(
        [low < 0.5 < high for low, high in (estimate(y).interval for y in runs)], 0.95
    )


@pytest.mark.parametrize("hits", [0, 3, 10_000])
def test_a_probability_gets_the_exact_interval(hits):
    exact = stats.binomtest(hits, 10_000).proportion_ci()
    assert estimate(np.arange(10_000) < hits).interval == pytest.approx(exact)


@pytest.mark.parametrize(
    ("values", "level", "words"),
    [
        ([], 0.95, "at least 2"),
        ([1, np.inf], 0.95, "NaN or inf"),
        ([1, 2], 95, "level"),
        (np.ones((2, 2)), 0.95, "shape"),
        (["a", "b"], 0.95, "real"),
    ],
)
def test_bad_input_is_refused(values, level, words):
    with pytest.raises((ValueError, TypeError), match=words):
        estimate(values, level=level)


@pytest.mark.parametrize("values", [np.arange(100) % 3, [False] * 100, [5, 5]])
def test_compare_raises_on_a_disagreement_unless_told_not_to(values):
    with pytest.raises(ValueError, match="disagree on a < b"):
        compare({"a < b": (values, 0.5)})
    assert "a &lt; b" in compare({"a < b": (values, 0.5)}, check=False)._repr_html_()
