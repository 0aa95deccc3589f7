"""Truncated: the body, far tails, narrow intervals and discrete laws."""

import numpy as np
import pytest
from numpy import inf
from scipy import special, stats

from mcsim import Truncated

from .support import (
    assert_counts,
    assert_follows,
    assert_mean,
    assert_share,
)

U = np.linspace(0.001, 0.999, 41)
modern = pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs SciPy 1.16")


@pytest.mark.parametrize(
    ("low", "high"),
    [(-1, 2), (2, 5), (-inf, inf), (-inf, 0), (-5, -2), (9, inf), (37, 38), (38, inf)],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_the_normal(low, high, sign):
    low, high = sorted([sign * low, sign * high])
    sampler, law = Truncated(stats.norm(), low, high), stats.truncnorm(low, high)
    assert law.cdf(sampler.ppf(U)) == pytest.approx(U, abs=2e-10)
    assert sampler.ppf([0, 1]).tolist() == [low, high]
    x = sampler.sample(20_000, rng=1)
    assert low < x.min() < x.max() <= high
    assert_follows(x, law.cdf)


def test_the_values_beyond_38():
    tail = Truncated(stats.norm(), 38, inf)
    assert tail.ppf(0.5) == pytest.approx(38.018223746, abs=1e-9)
    assert_mean(tail.sample(100_000, rng=1), 38.026279467, 0.02626)


@pytest.mark.parametrize(
    ("law", "low", "log_sf"),
    [
        (stats.norm(), 300, lambda x: special.log_ndtr(-x)),
        (stats.norm(), 1e5, lambda x: special.log_ndtr(-x)),
        (stats.expon(), 1e4, lambda x: -x),
        (stats.logistic(), 900, lambda x: -x),
        (stats.gamma(2), 2000, lambda x: np.log1p(x) - x),
        (stats.weibull_min(2), 40, lambda x: -x * x),
        (stats.cauchy(), 1e20, lambda x: -np.log(x)),
        (stats.lognorm(1), 1e20, lambda x: special.log_ndtr(-np.log(x))),
    ],
)
def test_far_tails(law, low, log_sf):
    x = Truncated(law, low, inf).sample(20_000, rng=1)
    assert_follows(log_sf(low) - log_sf(x), stats.expon.cdf)


@pytest.mark.parametrize(("low", "width"), [(0, 1e-200), (1, 1e-12), (40, 1e-9)])
def test_narrow_intervals(low, width):
    high = low + width
    x = Truncated(stats.norm(), low, high).sample(20_000, rng=1)
    assert low < x.min() < x.max() <= high
    assert_follows((x - low) / (high - low), stats.uniform.cdf)


def test_an_interval_of_one_float():
    high = np.nextafter(1, 2)
    assert (Truncated(stats.norm(), 1, high).sample(10, rng=1) == high).all()


def test_a_law_that_has_only_a_density():
    class Ramp(stats.rv_continuous):
        def _pdf(self, x):
            return 2 * x

    x = Truncated(Ramp(a=0, b=1)(), 0.5, 7).sample(50_000, rng=1)
    assert_follows(x, lambda x: (x * x - 0.25) / 0.75)


@modern
def test_new_style_distributions():
    for low in 1, 40:
        x = Truncated(stats.Normal(mu=1, sigma=2), 1 + 2 * low, inf).ppf(U)
        assert stats.truncnorm(low, inf, 1, 2).cdf(x) == pytest.approx(U, abs=2e-10)
    x = Truncated(stats.Binomial(n=10, p=0.3), 2, 5).ppf(U)
    assert np.array_equal(x, Truncated(stats.binom(10, 0.3), 2, 5).ppf(U))


@pytest.mark.parametrize(
    ("law", "low", "high", "values"),
    [
        (stats.poisson(2), 0, 3, np.arange(1, 4)),
        (stats.poisson(2), 0.5, 3.5, np.arange(1, 4)),
        (stats.poisson(2), -inf, 0, np.arange(1)),
        (stats.poisson(2), 500, inf, np.arange(501, 520)),
        (stats.poisson(1e6), -inf, 10, np.arange(11)),
        (stats.poisson(2, loc=0.5), 0.5, 3, np.array([1.5, 2.5])),
        (stats.geom(0.5), 5000, inf, np.arange(5001, 5060)),
        (stats.dlaplace(1), -inf, inf, np.arange(-40, 41)),
        (
            stats.rv_discrete(values=([0.5, 2, 1e9], [0.2, 0.3, 0.5])),
            0.5,
            inf,
            [2, 1e9],
        ),
    ],
)
def test_discrete_laws(law, low, high, values):
    x = Truncated(law, low, high).sample(30_000, rng=1)
    assert np.isin(x, values).all()
    assert (x.dtype == np.int64) == (values[0] % 1 == 0)
    assert_counts([(x == k).sum() for k in values], special.softmax(law.logpmf(values)))


def test_a_far_second_mode_of_a_discrete_law_is_kept():
    class Twins(stats.rv_discrete):
        def _pmf(self, k):
            return (stats.poisson.pmf(k, 3) + stats.poisson.pmf(k, 5000)) / 2

    assert_share(Truncated(Twins()(), -1, inf).sample(10_000, rng=1) > 100, 0.5)


def test_discrete_laws_too_wide_for_a_table():
    x = Truncated(stats.geom(1e-6), 10, inf).sample(50_000, rng=1)
    assert_follows(x - 10, stats.geom(1e-6).cdf)
    heavy = Truncated(stats.zipf(1.5), 10**5, 10**18).sample(50_000, rng=1)
    tail = special.zeta(1.5, [10**5 + 1, 10**7 + 1])
    assert_share(heavy > 10**7, tail[1] / tail[0])


@pytest.mark.parametrize(
    ("law", "low", "high", "message"),
    [
        (stats.expon(), -2, -1, "no probability.*support"),
        (stats.expon(), -2, 0, "no probability.*support"),
        (stats.norm(), 2, 1, "empty"),
        (stats.norm(), 1, 1, "empty"),
        (stats.norm(), np.nan, 1, "NaN"),
        (stats.poisson(2), 1, 1.9, "no value"),
        (stats.binom(5, 0.5), 5, inf, "no value"),
        (stats.rv_histogram(([1, 0, 1], [0, 1, 2, 3]))(), 1.2, 1.8, "no probability"),
    ],
)
def test_empty_intervals(law, low, high, message):
    with pytest.raises(ValueError, match=message):
        Truncated(law, low, high)


@pytest.mark.parametrize("low", [742, 800])
def test_a_log_density_that_underflows_is_refused(low):
    class Decay(stats.rv_continuous):
        def _pdf(self, x):
            return np.exp(-x)

    with pytest.raises(ValueError, match="underflows"):
        Truncated(Decay(a=0)(), low, inf)


def test_ppf_takes_numbers_and_arrays():
    sampler = Truncated(stats.expon(), 1, 2)
    assert type(sampler.ppf(0.5)) is float
    assert sampler.ppf([[0.1], [0.2]]).shape == (2, 1)
    with pytest.raises(ValueError, match="between 0 and 1"):
        sampler.ppf(1.5)
