"""diagnose and check_sampler. A right sampler fails either once in 10,000 seeds."""

import math
import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import mcsim
from mcsim import check_sampler, diagnose
from mcsim.checking import _running

NORMAL = stats.norm()


def loop(size, rng):
    return [-math.log(1 - rng.random()) for _ in range(size)]


@pytest.mark.parametrize(
    ("draw", "target"),
    [
        (loop, stats.expon()),
        (mcsim.normal, NORMAL.cdf),
        (lambda n, rng: rng.normal(1e5, 1, n).astype("f4").tolist(), stats.norm(1e5)),
        (lambda n, rng: rng.random(n) < 0.3, stats.bernoulli(0.3)),
        (lambda n, rng: rng.poisson(2, (n, 1)), stats.poisson(2).cdf),
        (
            lambda n, rng: rng.standard_normal((n, 1)) * [1, 1],
            stats.multivariate_normal(cov=np.ones((2, 2)), allow_singular=True),
        ),
    ],
)
def test_any_right_form_passes(draw, target):
    assert check_sampler(draw, target).passed


def divides(size, rng):
    return size / 0


@pytest.mark.parametrize(
    ("draw", "words"),
    [
        (lambda n, rng: rng.standard_normal(n // 2), "count is wrong"),
        (lambda n, rng: rng.standard_normal(), "count is wrong"),
        (lambda n, rng: np.log(rng.standard_normal(n)), "NaN or infinite"),
        (lambda n, rng: None, "returned None"),
        (lambda n, rng: ["a"] * n, "real numbers"),
        (lambda n, rng: np.random.default_rng().standard_normal(n), "ignores `rng`"),
        (lambda n, rng: np.sort(rng.standard_normal(n)), "dependent"),
        (lambda n, rng: np.zeros(n), "missing|should"),
        (divides, "Your function.*ZeroDivisionError.*size / 0"),
    ],
)
def test_a_fault_is_named(draw, words):
    report = check_sampler(draw, NORMAL)
    assert not report
    assert re.search(words, " ".join(report.hints))


def test_one_draw_outside_the_support_fails():
    x = np.append(np.random.default_rng(0).random(10_000), 1.01)
    assert "outside the target's support" in diagnose(x, stats.uniform()).hints[0]


def test_dependent_coordinates_with_right_margins_fail():
    def crossed(size, rng):
        z = rng.standard_normal(size)
        return np.column_stack([z, rng.choice([-1, 1], size) * z])

    assert not check_sampler(crossed, stats.multivariate_normal([0, 0])).passed


def test_an_unattempted_sampler_is_no_error():
    def draw(size, rng):
        raise NotImplementedError

    report = check_sampler(draw, NORMAL)
    assert not report.passed
    assert repr(report).startswith("Not attempted yet")


@pytest.mark.parametrize("in_thread", [False, True])
def test_a_loop_that_never_accepts_is_stopped(monkeypatch, in_thread):
    monkeypatch.setattr(_running, "_PILOT_SECONDS", 0.1)

    def never(size, rng):
        while rng.random() < 2:
            pass

    with ThreadPoolExecutor(1) as pool:
        job = (check_sampler, never, NORMAL)
        report = pool.submit(*job).result() if in_thread else check_sampler(*job[1:])
    assert "Does its loop ever accept" in report.hints[0]


def test_a_failure_has_a_picture_and_a_plain_form():
    report = diagnose(np.random.default_rng(0).random(1000), NORMAL)
    assert "data:image/png" in report._repr_html_()
    assert repr(report).startswith("Not right yet.")


def test_a_small_discrete_sample_passes():
    assert diagnose(np.repeat([1, 2, 3, 4, 5], [16, 8, 4, 2, 1]), stats.geom(0.5))


def test_p_values_of_right_samples_are_not_too_small():
    """If P(p < 0.05) is at most 0.05, over 34 of 300 has probability below 1e-5."""
    samples = np.random.default_rng(0).standard_normal((300, 1000))
    assert sum(diagnose(x, NORMAL).p_value < 0.05 for x in samples) <= 34


@pytest.mark.skipif(not hasattr(stats, "Normal"), reason="needs SciPy 1.15")
def test_the_newer_distributions_serve_as_targets():
    x = np.random.default_rng(0).normal(3, 2, 5000)
    assert diagnose(x, stats.Normal(mu=3, sigma=2))
    assert not diagnose(x, stats.Normal(mu=3, sigma=3))


@pytest.mark.parametrize(
    ("sample", "target", "words"),
    [
        ([], NORMAL, "empty"),
        ([0.1, np.nan], NORMAL, "NaN"),
        ([-1.0, 0.1, 2.0], NORMAL.pdf, "not a density"),
        ([0.1], stats.norm(0, -1), "not valid"),
        ([0.1], "normal", "SciPy distribution"),
    ],
)
def test_bad_input_is_refused(sample, target, words):
    with pytest.raises((ValueError, TypeError), match=words):
        diagnose(sample, target)


@pytest.mark.parametrize("c", [1, 1.5, 2.4])
def test_a_low_envelope_is_named_however_low(c):
    beta = stats.beta(2.7, 6.3)
    low = mcsim.AcceptReject(beta, proposal=stats.uniform(), c=c, validate=False)
    hints = diagnose(low.sample(100_000, rng=1), beta).hints
    assert any("peak is flattened" in hint for hint in hints)
