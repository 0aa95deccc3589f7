"""Our own samplers work wherever SciPy's distributions do, or say what they lack."""

import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy import exp, inf
from scipy import special, stats

import mcsim
from mcsim import (
    AcceptReject,
    Alias,
    Discrete,
    Inversion,
    Mixture,
    NumericalInversion,
    Truncated,
)

from .support import assert_counts, assert_follows, assert_share

pytestmark = pytest.mark.filterwarnings("error")
U = (np.arange(50) + 0.5) / 50
NORMAL = stats.norm()


def bell(x):
    return exp(-x * x / 2)


def halves():
    left, right = Truncated(NORMAL, None, 0), Truncated(NORMAL, 0, None)
    return Mixture([left, right], [1, 1])


# Each is a standard normal.
WITH_DENSITY = {
    "NumericalInversion": lambda: NumericalInversion(bell),
    "AcceptReject": lambda: AcceptReject(bell, proposal=stats.laplace()),
    "RatioOfUniforms": lambda: mcsim.RatioOfUniforms(bell),
    "AdaptiveRejection": lambda: mcsim.AdaptiveRejection(bell),
    "Inversion of SciPy's": lambda: Inversion(NORMAL),
    "Truncated": lambda: Truncated(NumericalInversion(bell), -30, 30),
    "nested Mixture": lambda: Mixture([halves(), NumericalInversion(bell)], [1, 2]),
}
WITHOUT_DENSITY = {
    "from a cdf": lambda: NumericalInversion(cdf=special.ndtr),
    "from a quantile function": lambda: Inversion(special.ndtri),
    "Mixture": lambda: Mixture([Inversion(special.ndtri), NORMAL], [1, 1]),
    "pickled": lambda: pickle.loads(
        pickle.dumps(NumericalInversion(lambda x: bell(x)))
    ),
}


@pytest.mark.parametrize("name", WITH_DENSITY)
def test_a_sampler_with_a_density_is_truncated_and_is_a_proposal(name):
    sampler = WITH_DENSITY[name]()
    for ends in (1, 2), (-20, -19):
        x = Truncated(sampler, *ends).ppf(U)
        assert stats.truncnorm(*ends).cdf(x) == pytest.approx(U, abs=1e-9)
    rejection = AcceptReject(stats.norm(0, 0.5), proposal=sampler, support=(-9, 9))
    assert rejection.c == pytest.approx(2)
    assert_follows(rejection.sample(20_000, rng=1), stats.norm(0, 0.5).cdf)


@pytest.mark.parametrize("name", WITHOUT_DENSITY)
def test_a_sampler_without_a_density_is_truncated_but_not_far_out(name):
    sampler = WITHOUT_DENSITY[name]()
    x = Truncated(sampler, 1, 2).ppf(U)
    assert stats.truncnorm(1, 2).cdf(x) == pytest.approx(U, abs=1e-9)
    with pytest.raises(ValueError, match="a density is needed"):
        Truncated(sampler, 9, inf)
    with pytest.raises(TypeError, match="A density is needed"):
        AcceptReject(bell, proposal=sampler)


def test_a_sampler_is_a_target_density():
    assert NORMAL.cdf(NumericalInversion(halves()).ppf(U)) == pytest.approx(U, abs=1e-9)


def test_a_function_that_changed_after_set_up_is_not_used():
    power = 1
    sampler = NumericalInversion(lambda x: x**power, support=(0, 1))
    power = 5
    assert Truncated(sampler, 0, 0.5).ppf(U) == pytest.approx(np.sqrt(U) / 2)


def test_a_truncated_table_can_be_pickled():
    sampler = Truncated(NumericalInversion(lambda x: bell(x)), 1, 2)
    assert pickle.loads(pickle.dumps(sampler)).ppf(0.5) == sampler.ppf(0.5)


def test_a_number_is_a_point_mass():
    gamma = stats.gamma(2)
    claims = Mixture([0, gamma], [0.3, 0.7])
    x = claims.sample(50_000, rng=1)
    assert_share(x == 0, 0.3)
    assert_follows(x[x != 0], gamma.cdf)
    levels, x = U * (0.3 + 0.7 * gamma.cdf(3)), Truncated(claims, None, 3).ppf(U)
    assert ((x == 0) == (levels < 0.3)).all()
    assert x == pytest.approx(gamma.ppf((levels - 0.3).clip(0) / 0.7))
    assert Truncated(claims, 0, None).ppf(U) == pytest.approx(gamma.ppf(U))
    assert Truncated(claims, 20, None).ppf(U) == pytest.approx(
        gamma.isf(gamma.sf(20) * (1 - U))
    )
    with pytest.raises(ValueError, match="point mass must be finite"):
        Mixture([inf, gamma], [1, 1])


def test_a_narrow_component_far_away_survives_truncation():
    sampler = Mixture([NORMAL, stats.norm(123456.7, 1e-4)], [1, 1])
    assert Truncated(sampler, 0, None).ppf(2 / 3) == pytest.approx(123456.7, abs=1e-9)


@pytest.mark.parametrize(
    "die",
    [
        Discrete([1] * 6, range(1, 7)),
        Alias([2, 2, 2, 2, 2, 1, 1], [6, 5, 4, 2, 1, 3, 3]),
        Truncated(stats.randint(0, 9), 0, 6),
        Mixture([3, Mixture([Alias([1] * 4, [1, 2, 5, 6]), 4], [4, 1])], [1, 5]),
        Mixture([3, 4, 5, 6, Truncated(stats.randint(1, 9), 0, 2)], [1, 1, 1, 1, 2]),
    ],
)
def test_a_discrete_sampler_loses_low_and_keeps_high(die):
    x = Truncated(die, 1, 4).sample(10_000, rng=1)
    assert x.dtype == np.int64
    assert_counts(np.bincount(x), [0, 0, 1 / 3, 1 / 3, 1 / 3])


@pytest.mark.parametrize(
    ("sampler", "lack"),
    [
        (mcsim.normal, "only draws"),
        (Mixture([mcsim.normal, NORMAL], [1, 1]), "only draws"),
        (mcsim.MultivariateNormal([0, 0], np.eye(2)), "one variable"),
        (Discrete([1, 2], ["a", "b"]), "single numbers"),
    ],
)
def test_the_error_says_what_a_sampler_lacks(sampler, lack):
    with pytest.raises(TypeError, match=lack):
        Truncated(sampler, 0, 1)
    with pytest.raises(TypeError, match=lack):
        AcceptReject(bell, proposal=sampler)


def test_a_function_that_draws_or_a_number_is_a_check_s_target():
    x = np.random.default_rng(1).normal(3, size=5000)
    assert mcsim.diagnose(x, partial(mcsim.normal, mean=3))
    assert not mcsim.diagnose(x, mcsim.normal)
    assert mcsim.diagnose([3] * 99, 3)
    assert not mcsim.diagnose([3, 4] * 99, 3)


def test_the_checker_handles_labels():
    v, p = ["sun", "rain", "snow"], [0.5, 0.3, 0.2]
    target = Discrete(p, v)
    assert mcsim.check_sampler(lambda size, rng: rng.choice(v, size, p=p), target)
    (hint,) = mcsim.check_sampler(lambda size, rng: rng.choice(v, size), target).hints
    assert "equal 'snow', but 20% should" in hint
    (hint,) = mcsim.check_sampler(lambda size, rng: ["fog"] * size, target).hints
    assert "'fog' is not one of the target's values" in hint


@pytest.mark.parametrize("values", [[(1, 2), None, "1"], np.eye(3), [{}, [1], {}]])
def test_labels_of_any_type(values):
    x = Alias([5, 3, 2], values).sample(5000, rng=1)
    assert mcsim.diagnose(x, Mixture([Discrete([5, 3, 2], values)], [1]))
    assert not mcsim.diagnose(x, Discrete([5, 4, 1], values))


@pytest.mark.parametrize("sampler", [Alias, Discrete])
def test_weights_from_a_dictionary_or_a_generator(sampler):
    d = {"a": 2, "b": 1}
    for weights in d.values(), (d[key] for key in d):
        assert_share(sampler(weights, d.keys()).sample(10_000, rng=1) == "a", 2 / 3)
    with pytest.raises(ValueError, match="over 1,000,000 items"):
        sampler(iter(int, 1))


@pytest.mark.parametrize("sampler", [Alias, Discrete])
def test_the_ignored_labels_of_a_series_give_a_warning(sampler):
    counts = pd.Series([3] * 6 + [1] * 3 + [2]).value_counts()
    with pytest.warns(UserWarning, match="labels.*ignored.*values=") as caught:
        x = sampler(counts).sample(10_000, rng=1)
    assert caught[0].filename == __file__
    assert_counts(np.bincount(x), [0.6, 0.3, 0.1])
    x = sampler(counts, counts.index).sample(10_000, rng=1)
    assert_counts(np.bincount(x), [0, 0.3, 0.1, 0.6])
    sampler(pd.Series([1, 2]))  # These labels are the positions.


def test_a_truncated_discrete_distribution_is_discrete():
    k = np.arange(1, 7)
    pmf = stats.poisson.pmf(k, 3) / stats.poisson.pmf(k, 3).sum()
    table = Discrete.from_pmf(Truncated(stats.poisson(3), 0, 6))
    inside = np.cumsum(pmf) - pmf / 2
    assert table.ppf(inside).tolist() == k.tolist()
    assert table.ppf(np.cumsum(pmf)[:-1] + 1e-9).tolist() == k[1:].tolist()


def test_an_atom_of_the_wrong_weight_is_named():
    target = Mixture([0, stats.gamma(2)], [0.3, 0.7])
    x = np.r_[np.zeros(2000), stats.gamma(2).ppf((np.arange(3000) + 0.5) / 3000)]
    (hint,) = mcsim.diagnose(x, target).hints[-1:]
    said = hint.removeprefix("40.0% of the draws equal 0, but ")
    # The checker knows a sampler by its draws, to a standard error of about 0.1%.
    assert float(said.removesuffix("% should.")) == pytest.approx(30, abs=0.5)


def test_draws_beyond_a_cdf_s_support_do_not_make_it_a_pdf():
    x = np.linspace(1.001, 2, 2000)
    assert "pdf" not in repr(mcsim.diagnose(x, lambda x: np.clip(x, 0, 1)))
    assert "pdf" in repr(mcsim.diagnose(x, lambda x: np.ones_like(x)))
