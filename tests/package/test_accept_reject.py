"""AcceptReject: its constants, its draws and its refusals."""

import math

import numpy as np
import pytest
from numpy import exp, inf, log, pi, sqrt
from scipy import special, stats

from mcsim import AcceptReject

from .support import assert_follows, assert_mean, assert_share

HALF, UNIT = (0, inf), (0, 1)
BETA_2_6 = 7 * (5 / 6) ** 5
modern = pytest.mark.skipif(not hasattr(stats, "Normal"), reason="needs SciPy 1.15")


def kernel(x):
    return exp(-x * x / 2)


@pytest.mark.parametrize(
    ("target", "proposal", "c"),
    [
        (stats.beta(2.7, 6.3), stats.uniform(), stats.beta(2.7, 6.3).pdf(1.7 / 7)),
        (stats.beta(2, 6), stats.uniform(), BETA_2_6),
        (stats.norm(), stats.laplace(), sqrt(2 * math.e / pi)),
        (stats.norm(), stats.cauchy(), sqrt(2 * pi / math.e)),
        (stats.norm(), stats.norm(), 1),
        (stats.norm(1e6), stats.cauchy(1e6), sqrt(2 * pi / math.e)),
        (stats.norm(0, 1e-6), stats.norm(0, 2e-6), 2),
        (stats.norm(0, 1e8), stats.norm(0, 2e8), 2),
        (stats.gamma(2), stats.expon(scale=2), 4 / math.e),
        (stats.expon(), stats.cauchy(), pi),
        (stats.beta(2, 6), stats.beta(2, 2), 7),
        (stats.beta(6, 2), stats.beta(2, 2), 7),
        (stats.beta(6, 2, 0.7, 0.1), stats.beta(2, 2, 0.7, 0.1), 7),
        (stats.beta(0.5, 2), stats.beta(0.5, 1), 1.5),
        (stats.beta(2, 0.5), stats.beta(1, 0.5), 1.5),
        (stats.cauchy(0, 3), stats.cauchy(), 3),
    ],
)
def test_constant_and_law(target, proposal, c):
    sampler = AcceptReject(target, proposal=proposal)
    assert sampler.c == pytest.approx(c, rel=2e-9)
    assert sampler.log_c == pytest.approx(log(c), abs=2e-9)
    assert sampler.acceptance_probability == pytest.approx(1 / c, rel=1e-7)
    assert_follows(sampler.sample(30_000, rng=1), target.cdf)


def test_the_lecture_example():
    target = stats.beta(2.7, 6.3)
    best = AcceptReject(target, proposal=stats.uniform())
    assert repr(best) == "AcceptReject(c=2.669744, acceptance_probability=0.374568)"
    assert round(1000 / best.acceptance_probability) == 2670
    rounded = AcceptReject(target, proposal=stats.uniform(), c=2.7)
    assert rounded.c == 2.7
    trace = rounded.trace(100_000, rng=1)
    assert_share(trace.accepted, 1 / 2.7)
    y, height = trace.points.T
    assert np.array_equal(trace.accepted, height <= target.pdf(y))
    assert_follows(height, stats.uniform(0, 2.7).cdf)


@modern
def test_new_style_distributions():
    sampler = AcceptReject(stats.Normal(), proposal=stats.Normal(sigma=2))
    assert sampler.c == 2
    assert_follows(sampler.sample(20_000, rng=1), stats.norm.cdf)


@pytest.mark.parametrize(
    ("pdf", "support", "proposal", "c"),
    [
        (kernel, None, stats.cauchy(), 2 * pi / sqrt(math.e)),
        (lambda x: 1, (2, 5), stats.uniform(2, 3), 3),
        (lambda x: 1, (0.7, 0.8), stats.uniform(0.7, 0.1), 0.1),
        (lambda x: math.exp(-x) if x > 0 else 0, None, stats.expon(), 1),
        (lambda x: x * (x < 0.3), UNIT, stats.uniform(), 0.3),
        (lambda x: x / (1 + x) * exp(-x), HALF, stats.expon(), 1),
        (lambda x: (1 - exp(-x)) * exp(-x), HALF, stats.gamma(2), 1),
        (lambda x: 1 / sqrt(1 - x * x), (-1, 1), stats.arcsine(-1, 2), pi),
        (lambda x: (2 + np.sin(x)) * kernel(x), None, stats.norm(), 3 * sqrt(2 * pi)),
        (lambda x: 1 + 9 * kernel((x - 0.7) / 5e-4), UNIT, stats.uniform(), 10),
    ],
)
def test_constant_is_for_the_callers_scale(pdf, support, proposal, c):
    sampler = AcceptReject(pdf, support=support, proposal=proposal)
    assert sampler.c == pytest.approx(c, rel=1e-7)
    assert_share(sampler.trace(50_000, rng=1).accepted, sampler.acceptance_probability)


def test_a_log_density_whose_constant_underflows():
    sampler = AcceptReject(
        logpdf=lambda t: 1200 * log(t) + 800 * log(1 - t),
        support=UNIT,
        proposal=stats.uniform(),
    )
    assert sampler.c == 0
    assert sampler.log_c == pytest.approx(-1346.023334, abs=1e-6)
    assert sampler.acceptance_probability == pytest.approx(0.0274486, abs=1e-7)
    assert "log_c=-1346.023334" in repr(sampler)
    assert_follows(sampler.sample(10_000, rng=1), stats.beta(1201, 801).cdf)


def test_an_unnormalised_density_far_from_zero():
    sampler = AcceptReject(
        lambda x: 1e-4 * stats.norm.pdf(x, 936, 622),
        support=(-2100, 3900),
        proposal=stats.uniform(-2100, 6000),
    )
    assert_mean(sampler.sample(100_000, rng=1), 935.998755, 621.989006)


def test_no_mode_is_lost():
    sampler = AcceptReject(
        lambda x: kernel(x) + kernel(x - 50), proposal=stats.norm(25, 25)
    )
    x = sampler.sample(20_000, rng=1)
    assert_follows(x, lambda x: (special.ndtr(x) + special.ndtr(x - 50)) / 2)


def test_proposals_that_round_to_a_pole_are_not_lost():
    target = stats.beta(2, 0.05)
    x = AcceptReject(target, proposal=stats.beta(1, 0.05)).sample(50_000, rng=1)
    assert_share(x > 1 - 1e-12, target.sf(1 - 1e-12))


@pytest.mark.parametrize(
    ("pdf", "support", "proposal", "place"),
    [
        (stats.expon(), None, stats.gamma(2), "near x = 0"),
        (stats.expon(), None, stats.invweibull(3), "near x = 0"),
        (stats.cauchy(), None, stats.norm(), "∞"),
        (stats.cauchy(), None, stats.laplace(), "∞"),
        (stats.beta(0.5, 0.5), None, stats.uniform(), "near x = [01]"),
        (stats.beta(2, 0.999), None, stats.uniform(), "near x = 1"),
        (stats.norm(0.001), None, stats.norm(), r"\+∞"),
        (kernel, None, stats.norm(0.001), "−∞"),
        (stats.t(2.99), None, stats.t(3), "∞"),
        (stats.norm(), None, stats.dgamma(2, 0.3), "near x = 0.3"),
        (lambda x: -log(x), UNIT, stats.uniform(), "near x = 0"),
        (lambda x: -log(1 - x), UNIT, stats.uniform(), "near x = 1"),
        (lambda x: -log(abs(x - 1 / 3)), UNIT, stats.uniform(), "near x = 0.33333"),
        (lambda x: log(2 + x) * exp(-x), HALF, stats.expon(), r"\+∞"),
        (lambda x: log(log(9 + x * x)) / (1 + x * x), None, stats.cauchy(), "∞"),
        (lambda x: x * (2 + np.sin(x)) * exp(-x), HALF, stats.expon(), r"\+∞"),
        (
            lambda x: kernel(x) + 1e-20 * stats.cauchy.pdf(x),
            None,
            stats.norm(0, 3),
            "∞",
        ),
    ],
)
def test_no_finite_envelope(pdf, support, proposal, place):
    with pytest.raises(ValueError, match=f"f/g grows without bound.*{place}"):
        AcceptReject(pdf, support=support, proposal=proposal)


@pytest.mark.parametrize(
    "proposal", [stats.expon(), stats.uniform(-10, 20), stats.uniform(100, 1)]
)
@pytest.mark.parametrize("c", [None, 1e6])
def test_a_proposal_that_misses_part_of_the_target(proposal, c):
    with pytest.raises(ValueError, match="misses part of the target"):
        AcceptReject(kernel, proposal=proposal, c=c)


@pytest.mark.parametrize("c", [1, 2.8131])
def test_an_envelope_that_is_too_low(c):
    with pytest.raises(ValueError, match=r"too small.*c = 2\.8131430041"):
        AcceptReject(stats.beta(2, 6), proposal=stats.uniform(), c=c)


def test_a_constant_rounded_down_is_raised_to_the_supremum():
    sampler = AcceptReject(stats.beta(2, 6), proposal=stats.uniform(), c=2.81314)
    assert sampler.c == pytest.approx(BETA_2_6, rel=1e-10)


def test_without_validation_a_low_envelope_samples_the_minimum():
    sampler = AcceptReject(
        lambda x: 2 * x, support=UNIT, proposal=stats.uniform(), c=0.8, validate=False
    )
    assert sampler.acceptance_probability == pytest.approx(1.25)
    x = sampler.sample(30_000, rng=1)
    assert_follows(x, lambda x: np.where(x < 0.4, x * x, 0.8 * x - 0.16) / 0.64)


def test_a_proposal_that_refutes_the_envelope_raises():
    spikes = []
    sampler = AcceptReject(
        lambda x: 1 + sum(abs(x - s) < 1e-3 for s in spikes) + 0 * x,
        support=UNIT,
        proposal=stats.uniform(),
    )
    spikes.append(0.5)
    with pytest.raises(ValueError, match=r"envelope is wrong.*x = 0\.(49|50)"):
        sampler.sample(100_000, rng=1)


def test_center_points_to_a_spike():
    sampler = AcceptReject(
        lambda x: 1 + 4 * kernel((x - 0.123456) / 1e-9),
        support=UNIT,
        proposal=stats.uniform(),
        center=0.123456,
    )
    assert sampler.c == pytest.approx(5)


def test_hopeless_acceptance_is_refused_at_once():
    sampler = AcceptReject(stats.norm(1e6), proposal=stats.cauchy())
    with pytest.raises(ValueError, match=r"acceptance probability is 7\.98e-13"):
        sampler.sample(1)


@pytest.mark.parametrize(
    "squeeze", [lambda x: 1 - x * x / 2, lambda x: max(0, 1 - x * x / 2)]
)
def test_a_squeeze_saves_evaluations_and_changes_no_draw(squeeze):
    calls = []

    def counted(x):
        calls.append(np.size(x))
        return kernel(x)

    plain = AcceptReject(kernel, proposal=stats.laplace())
    squeezed = AcceptReject(counted, proposal=stats.laplace(), squeeze=squeeze)
    assert np.array_equal(squeezed.sample(5000, rng=1), plain.sample(5000, rng=1))
    calls.clear()
    squeezed.trace(50_000, rng=1)
    evaluated = np.arange(50_000) < sum(calls)
    assert_share(evaluated, 1 - 4 * sqrt(2) / 3 / plain.c)


def test_with_logpdf_the_squeeze_is_a_log():
    options = {"logpdf": lambda x: -2000 - x * x / 2, "proposal": stats.laplace()}
    sampler = AcceptReject(squeeze=lambda x: -2000 - x * x, **options)
    assert_follows(sampler.sample(20_000, rng=1), stats.norm.cdf)
    with pytest.raises(ValueError, match="lower bound of pdf as you scaled it, or of"):
        AcceptReject(squeeze=lambda x: 1 - x * x / 2, **options)


@pytest.mark.parametrize(
    ("pdf", "squeeze"),
    [
        (kernel, lambda x: 1 - x * x / 2.1),
        (kernel, lambda x: 1e-6),
        (stats.norm(), lambda x: 1 - x * x / 2),
        (lambda x: exp(-abs(x)) * (x > 0), lambda x: 1 - abs(x)),
    ],
)
def test_a_squeeze_that_is_too_high(pdf, squeeze):
    with pytest.raises(ValueError, match="squeeze is above"):
        AcceptReject(pdf, proposal=stats.cauchy(), squeeze=squeeze)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"c": 0}, "greater than 0"),
        ({"c": np.nan}, "NaN"),
        ({"proposal": stats.poisson(3)}, "continuous"),
        ({"proposal": kernel}, "distribution"),
        ({"proposal": stats.vonmises(1)}, "vonmises_line"),
        ({"squeeze": 0.5}, "function"),
    ],
)
def test_plain_mistakes(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        AcceptReject(kernel, **{"proposal": stats.cauchy(), **options})


def test_a_proposal_may_draw_in_single_precision():
    class Single(type(stats.uniform)):
        def _rvs(self, size=None, random_state=None):
            return random_state.random(size, dtype=np.float32)

    target = stats.beta(2, 3)
    sampler = AcceptReject(target, proposal=Single(a=0, b=1)())
    assert_follows(sampler.sample(50_000, rng=1), target.cdf)
