"""estimate and compare."""

import numpy as np
import pytest
from scipy import stats

from mcsim import compare, estimate

from ..support import assert_share


@pytest.mark.parametrize("unit", [1, 1e-200, 1e200])
def test_the_interval_is_students(unit):
    y = np.random.default_rng(0).exponential(size=50)
    result = estimate(unit * y, level=0.9)
    expected = stats.t.interval(0.9, 49, y.mean(), stats.sem(y))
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


def test_five_normals_are_covered_95_times_in_100():
    runs = np.random.default_rng(0).standard_normal((3000, 5))
    assert_share([a < 0 < b for a, b in (estimate(y).interval for y in runs)], 0.95)


def test_masked_values_are_left_out():
    assert estimate(np.ma.masked_equal([2.0, 4, 9, -1], -1)).mean == 5


def test_no_hits_in_numbers_is_said_to_assume_indicators():
    assert "only if the values can only be 0 or 1" in repr(estimate(np.zeros(50)))
    assert "only if" not in repr(estimate(np.zeros(50, dtype=bool)))


@pytest.mark.parametrize(("expected", "prize"), [(0.5, True), (10, True), (25, 40.0)])
def test_few_hits_raise_false_alarms_at_the_stated_rate(expected, prize):
    """The rate is summed exactly, over the number of hits."""
    n, alarms = 2000, []
    for hits in range(90):
        try:
            compare({"p": (prize * (np.arange(n) < hits), prize * expected / n)})
        except ValueError:
            alarms.append(hits)
    assert stats.binom(n, expected / n).pmf(alarms).sum() < 7e-6
    assert 89 in alarms


def _noted(values):
    return "Most of the variance" in repr(estimate(values))


@pytest.mark.parametrize("unit", [1, -1e-200, 1e200])
def test_a_few_values_that_carry_the_variance_are_counted(unit):
    y = unit * np.append(np.linspace(0, 1, 997), [100, 100, 100])
    assert "comes from 2 of the 1,000 values" in repr(estimate(y))
    assert not _noted(y[:-3])


def test_a_rare_payment_never_gets_a_plain_interval():
    """Without the note, the 95% interval covers the mean in only 81% of these runs."""
    claims = np.random.default_rng(0).lognormal(0, 1.5, (300, 2000))
    for y in np.clip(claims - 100, 0, 100):
        assert _noted(y) if y.any() else "All 2,000 values are 0" in repr(estimate(y))


@pytest.mark.parametrize("n", [2, 10, 30, 100, 2000])
@pytest.mark.parametrize("law", [stats.norm(), stats.uniform(), stats.expon()])
def test_ordinary_samples_seldom_get_the_note(law, n):
    """At a rate of 1.5%, more than 15 of 200 has probability below 1e-6."""
    assert sum(map(_noted, law.rvs((200, n), random_state=0))) <= 15


def test_an_exact_interval_and_rounding_error_get_no_note():
    hit = np.arange(1000) < 2
    assert not _noted(hit)
    assert not _noted(1 + 1e-15 * hit)
    assert _noted(40 * hit)
