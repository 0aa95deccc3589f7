"""Discrete and Alias on lists of weights, and the named discrete laws."""

import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import mcsim
from mcsim import Alias, Discrete

from .support import assert_counts, assert_follows, assert_mean, assert_share

N = 100_000
LAST = 1 - 2.0**-53
both = pytest.mark.parametrize("method", [Discrete, Alias])
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)
weight_lists = st.lists(
    st.just(0.0) | st.floats(0, 1) | st.floats(0, 1e308), min_size=1, max_size=30
).filter(any)


class Scripted(np.random.Generator):
    """Returns the uniforms that it is given."""

    def __init__(self, uniforms):
        super().__init__(np.random.PCG64(0))
        self.uniforms = np.array(uniforms, dtype=float)

    def random(self, size):
        return np.resize(self.uniforms, size)


def exact_probabilities(weights):
    total = sum(map(Fraction, weights))
    return np.array([float(Fraction(w) / total) for w in weights])


@both
@pytest.mark.parametrize(
    "weights",
    [
        [0.5, 0.3, 0.2],
        np.full(3, 1 / 3, "f4").tolist(),
        np.array([200, 0, 100], dtype=np.uint8),
        pd.Series([5, 1, 4], index=[2, 0, 1]),
        [Fraction(1, 3), Fraction(2, 3)],
        [1e308, 1e308, 5e307],
        [5e-324, 1e-323],
        [10**30, 3 * 10**30],
        [7],
        1 / np.arange(1, 1001) ** 2,
    ],
)
@pytest.mark.filterwarnings("ignore:The labels of weights")
def test_counts_match_the_weights(method, weights):
    x = method(weights).sample(N, rng=1)
    expected = exact_probabilities([float(w) for w in weights])
    assert_counts(np.bincount(x, minlength=len(weights)), expected)


@both
@seeded
@given(weights=weight_lists)
def test_an_even_grid_of_uniforms_splits_in_the_right_shares(method, weights):
    n = 2**14
    x = method(weights).sample(n, rng=Scripted(np.arange(n) / n))
    counts = np.bincount(x, minlength=len(weights))
    # A value owns at most len(weights) intervals, and each is off by one point at most.
    assert abs(counts - n * exact_probabilities(weights)).max() <= len(weights)
    assert not counts[np.array(weights) == 0].any()


@seeded
@given(weights=weight_lists)
def test_the_alias_table_holds_each_probability_to_rounding(weights):
    table = Alias(weights)
    n = len(table._cut)
    own = np.clip(table._cut - np.arange(n), 0, 1)
    shares = np.column_stack([own, 1 - own]).ravel() / n
    held = np.bincount(table._values, shares, len(weights))
    np.testing.assert_allclose(held, exact_probabilities(weights), rtol=0, atol=1e-14)


@seeded
@given(pairs=st.lists(st.tuples(st.integers(1, 50), st.integers(-9, 9)), min_size=1))
def test_ppf_is_the_generalised_inverse_at_and_after_every_step(pairs):
    weights, values = np.array(pairs).T
    law, points = Discrete(weights, values), np.unique(values)
    cdf = np.array([weights[values <= x].sum() for x in points]) / weights.sum()
    assert law.ppf(cdf).tolist() == points.tolist()
    assert law.ppf(np.nextafter(cdf[:-1], 1)).tolist() == points[1:].tolist()


def test_the_first_and_last_cells():
    assert Discrete([0.1] * 10).ppf(LAST) == 9
    assert Discrete([0, 1, 1, 0]).ppf([0, 0.5, LAST, 1]).tolist() == [1, 1, 2, 2]
    assert Discrete([1, 1e-30]).ppf([LAST, 1]).tolist() == [0, 1]
    assert Alias([0.1] * 10).sample(2, rng=Scripted([0, LAST])).tolist() == [0, 9]


def test_ppf_keeps_shapes_and_gives_python_scalars():
    law = Discrete([0.5, 0.3, 0.2])
    assert type(law.ppf(np.float64(0.8))) is int
    assert law.ppf([[0.5, 0.51], [0.8, 0.81]]).tolist() == [[0, 1], [1, 2]]
    for u in -0.1, 1.1, np.nan, [0.5, 2]:
        with pytest.raises(ValueError, match="u must"):
            law.ppf(u)


@both
@pytest.mark.parametrize(
    "values",
    [
        ["heads", "tails"],
        [1, "1"],
        [None, len],
        [(0, 1), (2, 3)],
        [(0,), (1, 2)],
        [2**63 + 1, -1],
        [10**40, 1],
        [2.5, -1.0],
        range(5, 7),
        pd.Index(["b", "a"]),
        {"b": 1, "a": 2}.keys(),
    ],
)
def test_values_come_back_unchanged(method, values):
    first, second = values
    x = method([1, 3], values).sample(2000, rng=2).tolist()
    assert set(x) == {first, second}
    assert_share([value == first for value in x], 0.25)


@both
def test_rows_of_an_array_are_drawn_whole(method):
    x = method([1, 1], np.array([[0, 1], [2, 3]])).sample((50, 2), rng=3)
    assert x.shape == (50, 2, 2)
    assert np.unique(x.reshape(-1, 2), axis=0).tolist() == [[0, 1], [2, 3]]


@both
def test_the_callers_arrays_are_neither_changed_nor_kept(method):
    weights, values = np.array([1.0, 3.0]), np.array([9, 8])
    law = method(weights, values)
    assert (weights.tolist(), values.tolist()) == ([1, 3], [9, 8])
    weights[:] = values[:] = 0
    assert set(law.sample(200, rng=4)) == {8, 9}


@both
@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (([],), ValueError, "non-empty"),
        ((3,), ValueError, "flat"),
        (([[1, 2]],), ValueError, "flat"),
        (([0, 0],), ValueError, "all zero"),
        (([1, -1e-9],), ValueError, "negative"),
        (([1, np.nan],), ValueError, "finite"),
        (([1, np.inf],), ValueError, "finite"),
        ((np.ma.array([1, 2], mask=[0, 1]),), ValueError, "masked"),
        (([1, 2], [1]), ValueError, "2 weights and 1 values"),
        ((["a", "b"], [1, 2]), TypeError, "real numbers"),
        (([1j, 1],), TypeError, "real numbers"),
        (({0: 0.5, 1: 0.5},), TypeError, "dictionary"),
        (([1, 2], {"a", "b"}), TypeError, "order"),
    ],
)
def test_bad_weights_are_refused(method, arguments, error, message):
    with pytest.raises(error, match=message):
        method(*arguments)


def assert_follows_discrete(x, law):
    edges = np.unique(law.ppf([1e-4, 0.01, *np.arange(0.1, 0.95, 0.1), 0.99, 0.9999]))
    edges = np.append(edges[0] - 1, edges)
    counts = np.bincount(edges.searchsorted(x), minlength=len(edges) + 1)
    assert_counts(counts, np.diff(law.cdf(edges), prepend=0, append=1))


@pytest.mark.parametrize("p", [0, 0.3, 1])
def test_bernoulli(p):
    assert_share(mcsim.bernoulli(N, p=p, rng=5), p)


def test_bernoulli_and_geometric_at_the_edges_of_their_steps():
    def draws(law, p, uniforms):
        return law(len(uniforms), p=p, rng=Scripted(uniforms)).tolist()

    assert draws(mcsim.bernoulli, 0.25, [0, 0.75, 0.7501]) == [0, 0, 1]
    assert draws(mcsim.bernoulli, 1, [0, LAST]) == [1, 1]
    assert draws(mcsim.bernoulli, 0, [0, LAST]) == [0, 0]
    assert draws(mcsim.geometric, 0.5, [0, 0.49, 0.51, 0.76]) == [1, 1, 2, 3]
    assert draws(mcsim.geometric, 1, [0, LAST]) == [1, 1]
    (largest,) = draws(mcsim.geometric, 4e-18, [LAST])
    assert largest == pytest.approx(53 * math.log(2) / 4e-18)


@pytest.mark.parametrize("p", [0.999, 0.5, 0.01, 1e-9])
def test_geometric(p):
    assert_follows_discrete(mcsim.geometric(N, p=p, rng=6), stats.geom(p))


def test_geometric_near_the_end_of_the_integers():
    x = mcsim.geometric(N, p=1e-17, rng=7)
    assert_share(x <= 6.9314718e16, 0.5)
    assert_follows(x * 1e-17, "expon")


@pytest.mark.parametrize("mean", [1e-3, 0.7, 4, 150, 800, 1999.9, 2000, 2345.6, 1e7])
def test_poisson(mean):
    x = mcsim.poisson(5 * N, mean=mean, rng=8)
    assert_follows_discrete(x, stats.poisson(mean))
    assert_mean(x, mean, math.sqrt(mean))


@pytest.mark.parametrize("mean", [1e12, 1e18])
def test_a_huge_poisson_is_normal_with_random_last_digits(mean):
    x = mcsim.poisson(N, mean=mean, rng=9)
    assert_follows((x - int(mean)) / math.sqrt(mean), "norm")
    assert_counts(np.bincount(x % 8), [1 / 8] * 8)


@pytest.mark.parametrize("mean", [2000, 2000.99, 1e4 + 0.5, 1e7])
def test_poissons_box_holds_its_region(mean):
    k = np.arange(int(mean - 9 * mean**0.5), int(mean + 9 * mean**0.5))
    root = np.sqrt(stats.poisson.pmf(k, mean) / stats.poisson.pmf(int(mean), mean))
    reach = (abs(k - mean) + 0.5) * root
    assert reach.max() < math.sqrt(2 * mean / math.e) + 1


@pytest.mark.parametrize("mean", [0, 5e-324])
def test_poisson_of_no_mean(mean):
    assert not mcsim.poisson(100, mean=mean, rng=10).any()


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("bernoulli", {"p": 1.5}, "between 0 and 1"),
        ("bernoulli", {"p": np.nan}, "NaN"),
        ("geometric", {"p": -0.1}, "between 0 and 1"),
        ("geometric", {"p": 0}, "a draw is infinite"),
        ("geometric", {"p": 1e-20}, "overflow.*exponential"),
        ("poisson", {"mean": -1}, "at least 0"),
        ("poisson", {"mean": np.inf}, "finite"),
        ("poisson", {"mean": 1e19}, "limit.*normal"),
    ],
)
def test_bad_parameters_are_refused(name, parameters, message):
    with pytest.raises(ValueError, match=message):
        getattr(mcsim, name)(3, **parameters)
