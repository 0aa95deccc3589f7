"""diagnose and check_sampler. A right sampler fails either once in 10,000 seeds."""

import math
import re
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import mcsim
from mcsim import check_sampler, diagnose
from mcsim.checking import _deadline, _runner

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
        (lambda n, rng: rng.standard_normal(n // 2), "number of draws is wrong"),
        (lambda n, rng: rng.standard_normal(), "number of draws is wrong"),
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
    monkeypatch.setattr(_runner, "_PILOT_SECONDS", 0.1)

    def never(size, rng):
        while rng.random() < 2:
            pass

    with ThreadPoolExecutor(1) as pool:
        job = (check_sampler, never, NORMAL)
        report = pool.submit(*job).result() if in_thread else check_sampler(*job[1:])
    assert "a loop never ends" in report.hints[0]


def test_a_failure_has_a_picture_and_a_plain_form():
    report = diagnose(np.random.default_rng(0).random(1000), NORMAL)
    assert "data:image/png" in report._repr_html_()
    assert repr(report).startswith("Not right yet.")


def test_the_picture_names_its_statistic_whatever_the_label_holds():
    sample = np.random.default_rng(0).random((1000, 2))

    def picture(label):
        report = diagnose(sample, {label: (lambda x: x[:, 0], NORMAL)})
        return report._repr_html_().partition("base64,")[2]

    assert picture("the cost") == picture("the cost") != picture("in $x^$")


@pytest.mark.parametrize("atom", [0, 0.6])
def test_the_picture_s_target_has_the_mass_of_an_atom_at_its_edge(atom):
    """A bar's error is over 0.01, six standard errors, with a chance below 1e-7."""
    u = np.random.default_rng(0).random(100_000)
    sample = np.maximum(0, -np.log(u / (1 - atom)))
    report = mcsim.checking._judge(
        sample,
        mcsim.checking.Views(lambda x: 0 if x < 0 else 1 - (1 - atom) * np.exp(-x)),
        np.random.default_rng(1),
        batch=len(sample),
    )
    x, _, target, _ = report._evidence
    _, seen, expected = mcsim.checking._report._bars(x, target)
    assert np.abs(seen - expected).max() < 0.01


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


@pytest.mark.skipif(sys.version_info < (3, 12), reason="needs sys.monitoring")
def test_without_threads_a_right_sampler_passes_and_a_loop_is_stopped(monkeypatch):
    monkeypatch.setattr(_deadline, "_HAS_THREADS", False)
    assert check_sampler(mcsim.normal, NORMAL)

    def never(size, rng):
        while True:
            pass

    monkeypatch.setattr(_runner, "_PILOT_SECONDS", 0.1)
    assert "a loop never ends" in check_sampler(never, NORMAL).hints[0]


def test_global_randomness_is_refused_with_a_word_on_the_law():
    def own(size, rng):
        return spare.standard_normal(size)

    spare = np.random.default_rng(0)
    assert "correct distribution" in check_sampler(own, NORMAL).hints[1]
    assert "mean is too small" in check_sampler(own, stats.norm(2)).hints[1]


@pytest.mark.parametrize("fault", ["none", "correlation", "shared size"])
def test_every_pair_of_a_normal_vector_is_looked_at(fault):
    z = np.random.default_rng(0).standard_normal((10_000, 8))
    if fault == "correlation":
        z[:, 7] = 0.1 * z[:, 5] + np.sqrt(0.99) * z[:, 7]
    if fault == "shared size":
        z[:2000, 6] = np.copysign(z[:2000, 4], z[:2000, 6])
    report = diagnose(z, mcsim.MultivariateNormal(np.zeros(8), np.eye(8)))
    assert report.passed == (fault == "none")


@pytest.mark.parametrize("dtype", ["f2", "f4", "f8"])
@pytest.mark.parametrize(("a", "b"), [(4, 0.15), (0.05, 2)])
def test_rounding_may_pile_draws_at_an_end(a, b, dtype):
    x = np.random.default_rng(0).beta(a, b, 100_000).astype(dtype)
    assert diagnose(x, stats.beta(a, b))
    assert not diagnose(x, stats.beta(1.2 * a, 1.2 * b))


@pytest.mark.parametrize(
    ("law", "cdf"),
    [
        (stats.geom(0.3), lambda k: 1 - 0.7**k),
        (stats.geom(0.3, loc=-1), lambda k: 1 - 0.7 ** (k + 1)),
        (stats.binom(2, 0.5), lambda k: [0.25, 0.75, 1][k]),
        (stats.binom(2, 0.5), lambda k: np.array([0.25, 0.75, 1])[k]),
        (
            stats.binom(9, 0.5),
            lambda k: sum(math.comb(9, j) for j in range(k + 1)) / 512,
        ),
        (stats.beta(2, 1), lambda x: x * x),
        (stats.beta(1, 2), lambda x: 2 * x - x * x),
        (stats.pareto(2), lambda x: 1 - x**-2),
        (stats.beta(0.5, 1), math.sqrt),
        (stats.uniform(), lambda x: np.sum([x / 2, x / 2])),
    ],
)
def test_a_cdf_need_be_right_only_where_the_law_lives(law, cdf):
    x, y = law.rvs((2, 3000), random_state=0)
    assert diagnose(x, cdf)
    wrong = diagnose(np.minimum(x, y), cdf)
    assert not wrong
    assert "data:image/png" in wrong._repr_html_()


def test_a_cdf_that_starts_above_zero_has_an_atom_there():
    x = np.random.default_rng(0).exponential(size=5000)

    def cdf(x):
        return 0.4 + 0.6 * (1 - np.exp(-x))

    assert diagnose(x * (np.arange(5000) >= 2000), cdf)
    assert not diagnose(x * (np.arange(5000) >= 1000), cdf)
    assert not diagnose(x, cdf)
    assert not diagnose(np.maximum(NORMAL.rvs(5000, random_state=0), 0), NORMAL.cdf)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda z: z.round(2), "rounding: all are multiples of 0.01.*they fit"),
        (lambda z: (4 * z).round() / 4, "multiples of 0.25"),
        (lambda z: z.round(), "multiples of 1"),
        (lambda z: z.clip(-1, 2), r"too often: 1\d\.\d% equal -1 and 2\.\d% equal 2"),
    ],
)
def test_rounding_and_piles_are_named(spoil, words):
    z = np.random.default_rng(0).standard_normal(100_000)
    assert re.search(words, diagnose(spoil(z), NORMAL).hints[0])


def test_masked_values_are_left_out():
    z = np.append(np.random.default_rng(0).standard_normal(1000), [-999] * 50)
    assert diagnose(np.ma.masked_equal(z, -999), NORMAL)
    assert not diagnose(z, NORMAL)


@pytest.mark.parametrize(
    ("make", "law"),
    [
        (lambda: mcsim.NumericalInversion(lambda x: np.exp(-x * x / 2)), NORMAL),
        (lambda: mcsim.RatioOfUniforms(lambda x: np.exp(-x * x / 2)), NORMAL),
        (lambda: mcsim.Truncated(NORMAL, 0, np.inf), stats.halfnorm()),
        (lambda: mcsim.Discrete([1, 2, 1]), stats.binom(2, 0.5)),
        (lambda: mcsim.Alias([1, 2, 1]), stats.binom(2, 0.5)),
    ],
)
def test_our_own_samplers_serve_as_targets(make, law):
    target, (x, y) = make(), law.rvs((2, 5000), random_state=0)
    assert diagnose(x, target)
    assert not diagnose(np.maximum(x, y), target)


@pytest.mark.skipif(not hasattr(stats, "truncate"), reason="needs SciPy 1.15")
def test_a_transformed_variable_serves_as_a_target():
    x = stats.truncnorm(0, 3).rvs(3000, random_state=0)
    assert diagnose(x, stats.truncate(stats.Normal(), 0, 3))
    assert diagnose(2 * x + 1, 2 * stats.truncate(stats.Normal(), 0, 3) + 1)
    assert not diagnose(x, stats.truncate(stats.Normal(), 0, 2))


def _triangular_cdf(x):
    return np.where(x < 1, x * x / 4, 1 - (4 - x) ** 2 / 12)


@pytest.mark.parametrize("n", [4000, 20_000])
@pytest.mark.parametrize(
    ("law", "target"),
    [
        (stats.beta(2.2, 5), stats.beta(2, 5)),
        (stats.beta(6, 6), stats.beta(5, 5)),
        (stats.triang(0.3, 0, 4), stats.triang(0.25, 0, 4)),
        (stats.triang(0.3, 0, 4), _triangular_cdf),
        (stats.t(5, loc=3), NORMAL),
        (stats.logistic(), NORMAL),
    ],
)
def test_another_shape_is_not_called_a_shift_or_a_stretch(law, target, n):
    reports = [diagnose(law.rvs(n, random_state=seed), target) for seed in range(3)]
    assert n < 20_000 or not any(reports)
    assert not re.search("shifted|spread", " ".join(map(repr, reports)))


@pytest.mark.parametrize(
    ("law", "target", "factor", "shift"),
    [
        (NORMAL, None, 1.04, 0),
        (NORMAL, None, 1, -0.25),
        (stats.cauchy(), None, 1, 1000.5),
        (stats.uniform(), None, math.pi, 0),
        (stats.uniform(), lambda x: x, 1, 0.5),
        (stats.gamma(0.5), None, 1, 1),
        (stats.gumbel_r(), None, 1, -0.3),
        (stats.gamma(5), None, 1.1, 0),
        (stats.expon(), lambda x: 1 - np.exp(-x), 0.5, 0),
        (stats.pareto(2), None, 3, 0),
    ],
)
def test_undoing_the_printed_number_makes_the_sample_fit(law, target, factor, shift):
    x = factor * law.rvs(50_000, random_state=0) + shift
    hint = diagnose(x, target or law).hints[0]
    number = float(
        re.search(r"shifted by (\S+):|spread is (\S+)", hint)[2 - bool(shift)]
    )
    assert number == pytest.approx(shift or factor, rel=0.03)
    assert diagnose(x - number if shift else x / number, law)


def test_a_stretch_that_needs_a_shift_too_names_both():
    x = np.random.default_rng(0).normal(3, 2, 20_000)
    hint = diagnose(x, NORMAL).hints[0]
    assert re.search(r"spread is 2 times.*median is [23]\.\d+, but should be 0\.", hint)


@pytest.mark.parametrize(
    ("law", "pdf"),
    [
        (stats.beta(2, 1), lambda x: 2 * x),
        (stats.beta(3, 1), stats.beta(3, 1).pdf),
        (stats.beta(3, 1), lambda x: 10 * x * x),
        (stats.beta(2, 1, scale=2), lambda x: x / 2),
        (stats.beta(1, 2), lambda x: 2 * x),
        (stats.uniform(0, 4), lambda x: 0.25),
        (stats.uniform(), lambda x: 1),
        (stats.randint(1, 7), lambda k: 1 / 6),
        (stats.rv_discrete(values=([1, 2, 3], [1 / 6, 1 / 3, 1 / 2])), lambda k: k / 6),
    ],
)
def test_a_density_in_place_of_the_cdf_is_named(law, pdf):
    (hint,) = diagnose(law.rvs(size=5000, random_state=0), pdf).hints
    assert "looks like a pdf" in hint


@pytest.mark.parametrize(
    ("law", "cdf"),
    [
        (stats.beta(2, 1), lambda x: x),
        (stats.uniform(0, 2), lambda x: x * x),
        (stats.expon(), lambda x: x),
        (stats.uniform(1, 3), lambda x: np.clip(x, 0, 1)),
    ],
)
def test_a_wrong_sample_is_not_blamed_on_its_cdf(law, cdf):
    report = diagnose(law.rvs(5000, random_state=0), cdf)
    assert not report
    assert "pdf" not in repr(report)
