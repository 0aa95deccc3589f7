"""AdaptiveRejection: its hull, its draws and its refusals."""

import math

import numpy as np
import pytest
from numpy import exp, inf, log
from scipy import special, stats

from mcsim import AdaptiveRejection, adaptive_rejection

from .support import assert_counts, assert_follows, assert_mean, assert_share


@pytest.mark.parametrize(
    "law",
    [
        stats.norm(),
        stats.norm(1e6),
        stats.norm(0, 1e-6),
        stats.norm(0, 1e8),
        stats.expon(),
        stats.laplace(0.3),
        stats.uniform(2, 3),
        stats.triang(0.3),
        stats.gamma(1.01),
        stats.gamma(500),
        stats.beta(2.7, 6.3),
        stats.logistic(),
        stats.gumbel_l(),
        stats.truncnorm(38, inf),
    ],
    ids=lambda law: f"{law.dist.name}{law.args}",
)
def test_log_concave_laws(law):
    sampler = AdaptiveRejection(law)
    assert 0.999 < sampler.acceptance_probability <= 1
    assert_follows(sampler.sample(50_000, rng=1), law.cdf)


@pytest.mark.parametrize(
    ("options", "law"),
    [
        (
            {"pdf": lambda x: x**4 * math.exp(-x / 3.5), "support": (0, inf)},
            stats.gamma(5, scale=3.5),
        ),
        ({"pdf": lambda x: math.exp(-x) if x > 2 else 0}, stats.expon(2)),
        ({"pdf": lambda x: 1.0 * (abs(x) < 1)}, stats.uniform(-1, 2)),
        (
            {"pdf": lambda x: (1 - exp(-x)) * exp(-x), "support": (0, inf)},
            stats.exponweib(2, 1),
        ),
        (
            {"logpdf": lambda t: 1200 * log(t) + 800 * log(1 - t), "support": (0, 1)},
            stats.beta(1201, 801),
        ),
    ],
)
def test_densities_as_people_type_them(options, law):
    assert_follows(AdaptiveRejection(**options).sample(30_000, rng=1), law.cdf)


def test_rounding_noise_at_an_edge_is_not_a_bend():
    sampler = AdaptiveRejection(lambda x: x / (exp(x) - 1), support=(0, inf))
    mean = 2 * special.zeta(3) / special.zeta(2)
    sd = math.sqrt(6 * special.zeta(4) / special.zeta(2) - mean**2)
    assert_mean(sampler.sample(50_000, rng=1), mean, sd)


def test_a_coarse_hull_is_exact_too(monkeypatch):
    """A tight hull would hide a fault in the rejection step."""
    monkeypatch.setattr(adaptive_rejection, "_GAP", 1.0)
    law = stats.gamma(3)
    sampler = AdaptiveRejection(law)
    assert sampler.acceptance_probability < 0.8
    assert_follows(sampler.sample(100_000, rng=1), law.cdf)
    trace = sampler.trace(100_000, rng=1)
    x, height = trace.points.T
    assert np.array_equal(trace.accepted, height <= law.pdf(x))
    assert_share(trace.accepted, sampler.acceptance_probability)


def test_the_squeeze_spares_the_density():
    calls = []
    sampler = AdaptiveRejection(logpdf=lambda x: calls.append(np.size(x)) or -x * x)
    calls.clear()
    sampler.sample(100_000, rng=1)
    assert 0 < sum(calls) < 160  # At most 100 are expected: six deviations fewer.


@pytest.mark.parametrize(
    "pdf",
    [
        lambda x: exp(-x * x / 2) + exp(-((x - 50) ** 2) / 2),
        lambda x: exp(-x * x / 2) + exp(-((x - 2.1) ** 2) / 2),
        lambda x: exp(-x * x / 2) * (1 + 0.01 * (x > 1)),
        lambda x: exp(-x * x / 2) * (abs(x - 1) > 0.01),
        stats.cauchy(),
        stats.t(200),
        stats.lognorm(0.2),
        stats.gamma(0.99),
        stats.beta(0.5, 0.5),
    ],
)
def test_densities_that_are_not_log_concave(pdf):
    with pytest.raises(ValueError, match="not log-concave near x = "):
        AdaptiveRejection(pdf)


@pytest.mark.parametrize("change", [-1, 1])
def test_a_proposal_that_refutes_the_hull_raises(change):
    level = [0]
    sampler = AdaptiveRejection(logpdf=lambda x: level[0] - x * x)
    level[0] = change
    with pytest.raises(ValueError, match="not log-concave"):
        sampler.sample(100_000, rng=1)


@pytest.mark.parametrize("law", [stats.norm(), stats.gumbel_r(), stats.beta(1.5, 4)])
@pytest.mark.parametrize("gap", [0.3, 0.03])
def test_the_core_and_the_rest_together_are_exact(monkeypatch, law, gap):
    """Narrow bins show the steps of a core that has the wrong weight."""
    monkeypatch.setattr(adaptive_rejection, "_GAP", gap)
    sampler = AdaptiveRejection(law)
    assert 0.3 < sampler._core.probability < 0.99
    edges = law.ppf(np.linspace(0, 1, 101))

    def check():
        counts = np.histogram(sampler.sample(1_000_000, rng=1), edges)[0]
        assert_counts(counts, np.full(100, 0.01))

    check()
    if gap == 0.3:
        sampler._hull.core[:] = 0  # Now the core is counted twice.
        with pytest.raises(AssertionError):
            check()


@pytest.mark.parametrize(
    "law", [stats.norm(), stats.laplace(0.3), stats.uniform(), stats.gamma(1.01)]
)
def test_the_core_lies_under_the_density_up_to_the_ends_of_its_pieces(law):
    sampler = AdaptiveRejection(law)
    hull, core = sampler._hull, sampler._core
    piece = np.flatnonzero(hull.core)
    for u in (1e-9, 0.5, 1 - 1e-9):
        x, upper, _ = hull.invert(piece, np.full(len(piece), u))
        top = upper + log(hull.core[piece]) + sampler._level
        assert (top <= law.logpdf(x) + 1e-9).all()
    ends = np.concatenate([[0], core._q, np.nextafter(core._q, 0)])
    x = core.invert(ends[ends < min(core.probability, 1)])
    assert np.isfinite(law.logpdf(x)).all()


def test_most_draws_take_one_uniform():
    source = np.random.SFC64(1)  # Its state counts its outputs.
    before = source.state["state"]["state"][3]
    AdaptiveRejection(stats.norm()).sample(100_000, rng=np.random.Generator(source))
    assert source.state["state"]["state"][3] - before < 103_000


def test_a_first_hull_whose_area_overflows_is_refined():
    sampler = AdaptiveRejection(logpdf=lambda x: -(x**100), resolution=1)
    assert_follows(sampler.sample(30_000, rng=1), stats.gennorm(100).cdf)
