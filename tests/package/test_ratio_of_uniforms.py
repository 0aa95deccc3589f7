"""RatioOfUniforms: its boxes, its draws and its refusals."""

import math

import numpy as np
import pytest
from numpy import exp, inf, log, pi, sqrt
from scipy import special, stats

from mcsim import RatioOfUniforms

from .support import assert_follows, assert_share

E = math.e
A, C = (2 * pi) ** -0.25, sqrt(2 / E)


def kernel(x):
    return exp(-x * x / 2)


@pytest.mark.parametrize(
    ("pdf", "law", "box", "acceptance"),
    [
        (stats.expon(), stats.expon(), (1, 0, 2 / E), E / 4),
        (lambda x: math.exp(-x) if x > 0 else 0, stats.expon(), (1, 0, 2 / E), E / 4),
        (stats.norm(), stats.norm(), (A, -A * C, A * C), sqrt(pi * E) / 4),
        (kernel, stats.norm(), (1, -C, C), sqrt(pi * E) / 4),
        (stats.cauchy(), stats.cauchy(), np.array([1, -1, 1]) / sqrt(pi), pi / 4),
        (lambda x: 1 / (1 + x * x), stats.cauchy(), (1, -1, 1), pi / 4),
        (lambda x: (x > 0) / (1 + abs(x)) ** 2, stats.lomax(1), (1, 0, 1), 1 / 2),
        (stats.uniform(-3, 1), stats.uniform(-3, 1), (1, -3, 0), 1 / 6),
        (
            lambda x: kernel(x / 1e8),
            stats.norm(0, 1e8),
            (1, -1e8 * C, 1e8 * C),
            sqrt(pi * E) / 4,
        ),
    ],
)
def test_box_and_law(pdf, law, box, acceptance):
    sampler = RatioOfUniforms(pdf)
    assert (sampler.a, sampler.b, sampler.c) == pytest.approx(box, rel=1e-10, abs=1e-20)
    assert sampler.acceptance_probability == pytest.approx(acceptance, rel=1e-7)
    assert_follows(sampler.sample(30_000, rng=1), law.cdf)
    assert_share(sampler.trace(30_000, rng=1).accepted, acceptance)


def test_round_constants_come_out_round():
    sampler = RatioOfUniforms(lambda x: 1 / (1 + x * x))
    assert (sampler.a, sampler.b, sampler.c) == (1, -1, 1)
    assert str(RatioOfUniforms(stats.expon()).b) == "0.0"


@pytest.mark.parametrize(("shift", "r"), [(0, 1), (1.5, 0.5), (-1, 2)])
def test_the_trace_shows_the_region(shift, r):
    law = stats.norm(1, 3)
    sampler = RatioOfUniforms(law, shift=shift, r=r)
    trace = sampler.trace(30_000, rng=1)
    u, v = trace.points.T
    assert np.array_equal(trace.accepted, u ** (r + 1) <= law.pdf(v / u**r + shift))
    assert_follows(v, stats.uniform(sampler.b, sampler.c - sampler.b).cdf)
    assert_share(trace.accepted, sampler.acceptance_probability)
    assert_follows(sampler.sample(30_000, rng=1), law.cdf)


@pytest.mark.parametrize(
    ("law", "mode"),
    [
        (stats.norm(), 0),
        (stats.norm(1e6), 1e6),
        (stats.norm(3, 1e-6), 3),
        (stats.gamma(2.5), 1.5),
        (stats.expon(math.pi), math.pi),
        (stats.laplace_asymmetric(2, 0.25), 0.25),
    ],
)
def test_shift_to_the_mode(law, mode):
    sampler = RatioOfUniforms(law, shift="mode")
    assert sampler.shift == mode
    assert sampler.acceptance_probability > 0.6
    assert_follows(sampler.sample(20_000, rng=1), law.cdf)


@pytest.mark.parametrize("level", [0, -5000, 5000])
def test_a_log_density_of_any_size(level):
    sampler = RatioOfUniforms(
        logpdf=lambda t: level + 1200 * log(t) + 800 * log(1 - t),
        support=(0, 1),
        shift="mode",
    )
    assert sampler.shift == pytest.approx(0.6, abs=1e-9)
    assert_follows(sampler.sample(20_000, rng=1), stats.beta(1201, 801).cdf)


@pytest.mark.skipif(not hasattr(stats, "jf_skew_t"), reason="needs SciPy 1.12")
def test_rounding_in_a_far_tail_is_not_a_pole():
    law = stats.jf_skew_t(8, 4)  # Its formula cancels to a staircase near -1e8.
    assert_follows(RatioOfUniforms(law).sample(20_000, rng=1), law.cdf)


def test_no_mode_is_lost():
    x = RatioOfUniforms(lambda x: kernel(x) + kernel(x - 50)).sample(20_000, rng=1)
    assert_follows(x, lambda x: (special.ndtr(x) + special.ndtr(x - 50)) / 2)


def test_a_heavy_tail_needs_a_larger_r():
    def pdf(x):
        return (1 + abs(x)) ** -1.5

    with pytest.raises(ValueError, match=r"unbounded at r = 1.*∞.*larger r: try r=2"):
        RatioOfUniforms(pdf)
    sampler = RatioOfUniforms(pdf, r=2)
    assert (sampler.a, sampler.b, sampler.c, sampler.r) == (1, -1, 1, 2)
    assert_follows(abs(sampler.sample(30_000, rng=1)), stats.lomax(0.5).cdf)


@pytest.mark.parametrize(
    ("pdf", "message"),
    [
        (stats.t(0.99), "larger r"),
        (lambda x: log(2 + abs(x)) / (1 + x * x), "larger r"),
        (stats.gamma(0.99), "f grows without bound near x = 0"),
        (lambda x: kernel(x) * abs(x - 1) ** -0.1, "f grows without bound near x = 1"),
    ],
)
def test_unbounded_regions(pdf, message):
    with pytest.raises(ValueError, match=message):
        RatioOfUniforms(pdf)


@pytest.mark.parametrize(
    ("bounds", "sides"),
    [((1, -0.5, 0.5), "b and c"), ((0.99, -1, 1), "a"), ((1, 0, 1), "b")],
)
def test_a_box_that_is_too_small(bounds, sides):
    message = rf"too small in {sides},.*\(1, -0\.857763885, 0\.857763885\)"
    with pytest.raises(ValueError, match=message):
        RatioOfUniforms(kernel, bounds=bounds)


def test_given_bounds_are_kept_or_moved_out_by_their_rounding():
    loose = RatioOfUniforms(kernel, bounds=[2, -1, 3])
    assert (loose.a, loose.b, loose.c) == (2, -1, 3)
    assert_follows(loose.sample(20_000, rng=1), stats.norm.cdf)
    rounded = RatioOfUniforms(stats.norm(), bounds=(0.631618, -0.54178, 0.541779))
    assert (rounded.a, rounded.c) == pytest.approx((A, A * C), rel=1e-10)


def test_the_slip_of_the_lectures():
    c = A * sqrt(2) / E
    sampler = RatioOfUniforms(stats.norm(), bounds=(A, -c, c), validate=False)
    assert round(sampler.acceptance_probability, 4) == 1.2045
    assert sampler.sample(400_000, rng=1).var() == pytest.approx(0.77, abs=0.015)


@pytest.mark.parametrize(("where", "height"), [(0, 0.1), (3, 0.5), (-3, 0.5)])
def test_a_proposal_that_refutes_the_box_raises(where, height):
    spike = [0]
    sampler = RatioOfUniforms(lambda x: kernel(x) + spike[0] * (abs(x - where) < 0.01))
    spike[0] = height
    with pytest.raises(ValueError, match="box is wrong"):
        sampler.sample(100_000, rng=1)


def test_hopeless_acceptance_is_refused_at_once():
    sampler = RatioOfUniforms(stats.norm(1e6))
    with pytest.raises(ValueError, match=r'probability is 1\.25e-06.*shift="mode"'):
        sampler.sample(10**6)


def test_a_uniform_of_zero_gives_finite_draws():
    class Zeros(np.random.Generator):
        def random(self, size=None):
            u = super().random(size)
            u[::3] = 0
            return u

    rng = Zeros(np.random.PCG64(1))
    assert np.isfinite(RatioOfUniforms(stats.cauchy()).sample(100, rng=rng)).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"r": 0}, "r must be greater than 0"),
        ({"shift": "mean"}, 'number or "mode"'),
        ({"shift": inf}, "finite"),
        ({"bounds": (1, 1)}, r"\(a, b, c\)"),
        ({"bounds": (1, 1, -1)}, "b < c"),
        ({"bounds": (0, -1, 1)}, "a > 0"),
    ],
)
def test_plain_mistakes(options, message):
    with pytest.raises(ValueError, match=message):
        RatioOfUniforms(kernel, **options)


@pytest.mark.parametrize("side", [1, -1])
def test_a_proposal_beyond_the_nearer_side_of_a_lopsided_box_raises(side):
    """The spike reaches |v| = 1: past the near side, and short of the far one."""
    spike = [0]
    sampler = RatioOfUniforms(
        lambda x: kernel(x - 2 * side) + spike[0] * (abs(x + 2 * side) < 0.2)
    )
    near, far = sorted([-sampler.b, sampler.c])
    assert near < 0.9 < 1.2 < far
    spike[0] = 0.25
    with pytest.raises(ValueError, match="box is wrong"):
        sampler.sample(200_000, rng=1)
