"""A function that overflow cuts off is refused, and a deliberate cut-off is not."""

import contextlib
import math
import sys
from functools import partial

import numpy as np
import pytest
from numpy import exp, inf, log
from scipy import integrate, interpolate, special, stats

import mcsim
from mcsim import Discrete, NumericalInversion
from mcsim._given.overflow import _Run

pytestmark = pytest.mark.filterwarnings("error")
U = np.linspace(0.001, 0.999, 41)


def poisson(k, mean=165):
    return exp(k * log(mean) - mean - log(special.factorial(k)))


def scalar_poisson(k):
    return math.exp(k * math.log(165) - 165 - math.log(special.gamma(k + 1)))


def caught_poisson(k):
    try:
        return math.exp(k * math.log(165) - 165) / math.gamma(k + 1)
    except OverflowError:
        return 0.0


def density(x):
    return 5.0**x / special.gamma(x + 1) ** 0.32


def converting(x):
    x = np.asarray(x, dtype=float)
    return 5.0**x / special.gamma(x + 1) ** 0.32


@pytest.fixture
def no_flags(monkeypatch):
    """As in a browser, where the processor reports no overflow."""
    monkeypatch.setattr(np, "frompyfunc", lambda *arguments: lambda point: None)


@pytest.mark.usefixtures("no_flags")
@pytest.mark.parametrize(
    ("pmf", "at"),
    [
        (poisson, 171),
        (scalar_poisson, 171),
        (caught_poisson, 171),
        (lambda k: np.where(poisson(k) > 0, poisson(k), 0), 171),
        (lambda k: poisson(k) + 0.01 * 0.99**k, 171),
        (lambda k: poisson(k, 3) + poisson(k, 400), 171),
        (lambda k: poisson(k) * (k % 4 == 0), 172),
        (lambda k: special.comb(2 * k, k) ** -0.002, 515),
    ],
)
def test_a_pmf_that_overflows_where_it_has_mass(pmf, at):
    with pytest.raises(ValueError, match=f"from x = {at},.*overflows.*gammaln"):
        Discrete.from_pmf(pmf)


@pytest.mark.parametrize("resolution", [0.001, 0.05])
@pytest.mark.parametrize(
    "sampler",
    [
        NumericalInversion,
        mcsim.RatioOfUniforms,
        mcsim.AdaptiveRejection,
        partial(mcsim.AcceptReject, proposal=stats.expon(scale=150)),
    ],
)
def test_every_sampler_refuses_a_density_that_overflows(sampler, resolution):
    with pytest.raises(ValueError, match=r"170\.624.*gamma overflows.*logpdf.*gammaln"):
        sampler(density, support=(0, inf), resolution=resolution)


@pytest.mark.usefixtures("no_flags")
@pytest.mark.parametrize(
    ("kind", "function", "message"),
    [
        ("pdf", converting, r"170\.6.*gamma overflows"),
        ("pdf", lambda x: poisson(x) + 0.01 * exp(-x / 99), r"170\.6.*overflows"),
        ("pdf", lambda x: math.cosh(x) ** -0.005, "71.*overflows"),
        ("pdf", lambda x: (1 + x**200) ** -0.01, r"34\.7.*power overflows"),
        ("logpdf", lambda x: -0.005 * log(np.cosh(x)), r"710\.4.*cosh overflows"),
        ("cdf", lambda x: 1 - np.cosh(x) ** -0.002, r"710\.4.*cosh overflows"),
        ("cdf", lambda x: 1 - math.cosh(x) ** -0.002, "71.*overflows"),
    ],
)
def test_each_kind_of_function_is_traced(kind, function, message):
    with pytest.raises(ValueError, match=message):
        NumericalInversion(**{kind: function}, support=(0, inf), resolution=0.01)


@pytest.mark.parametrize("kind", ["pdf", "cdf"])
def test_an_overflow_on_the_left(kind):
    given = {kind: lambda x: (1 + exp(-x)) ** -0.002}
    with pytest.raises(ValueError, match=r"-709\.78.*exp overflows"):
        NumericalInversion(**given, support=(-inf, 50))


def test_the_flag_shows_an_overflow_among_python_s_floats():
    def pdf(x):
        square = math.log(math.gamma(x + 1) * math.gamma(x + 1))
        return math.exp(2 * x * math.log(95) - square)

    with pytest.raises(ValueError, match=r"98\.07.*a step overflows"):
        NumericalInversion(pdf, support=(0, 150), resolution=0.05)


def test_an_underflow_inside_is_refused_too():
    with pytest.raises(ValueError, match=r"x = 2\d\d,.*underflows"):
        Discrete.from_pmf(lambda k: exp(log(exp(-3.0 * k)) + 2.999 * k))


def test_the_remedy_gives_the_correct_distributions():
    table = Discrete.from_pmf(lambda k: exp(k * log(165) - special.gammaln(k + 1)))
    assert (table.ppf(U) == stats.poisson(165).ppf(U)).all()

    def logpdf(x):
        return x * log(5) - 0.32 * special.gammaln(x + 1)

    part, whole = (
        integrate.quad(lambda x: exp(logpdf(x)), 0, end)[0] for end in (170.56, 600)
    )
    assert part / whole == pytest.approx(0.780, abs=5e-4)
    sampler = NumericalInversion(logpdf=logpdf, support=(0, inf))
    assert sampler.ppf(part / whole) == pytest.approx(170.56)


@pytest.mark.parametrize(
    ("pmf", "mean", "last"),
    [
        (partial(poisson, mean=3), 3, inf),
        (partial(poisson, mean=100), 100, inf),
        (lambda k: np.where(k <= 170, poisson(k), 0), 165, 170),
        (lambda k: (k < 160) * poisson(k), 165, 159),
        (lambda k: scalar_poisson(k) if k < 171 else 0, 165, 170),
    ],
)
def test_a_pmf_that_is_cut_off_on_purpose_or_has_ended(pmf, mean, last):
    dist = stats.poisson(mean)
    assert (Discrete.from_pmf(pmf).ppf(U) == dist.ppf(U * dist.cdf(last))).all()


@pytest.mark.parametrize(
    ("pdf", "dist"),
    [
        (lambda x: 1 / np.cosh(x), stats.hypsecant()),
        (lambda x: exp(x - exp(x)), stats.gumbel_l()),
        (lambda x: (1 + x * x) ** -0.6, stats.t(0.2, scale=0.2**-0.5)),
        (lambda x: exp(-x * x / 2) / (1 + exp(1e20 * (1 - x))), stats.truncnorm(1, 40)),
        (lambda x: np.where(abs(x) < 2, exp(-x * x / 2), 0), stats.truncnorm(-2, 2)),
        (
            lambda x: stats.uniform.pdf(x, 600, 200) * (1 + 1 / exp(x)),
            stats.uniform(600, 200),
        ),
    ],
)
def test_a_density_that_is_cut_off_on_purpose_or_has_ended(pdf, dist):
    assert dist.cdf(NumericalInversion(pdf).ppf(U)) == pytest.approx(U, abs=1e-9)


def test_an_atom_at_zero_is_no_overflow():
    sampler = NumericalInversion(
        cdf=lambda x: np.heaviside(x, 1) * (0.3 + 0.7 * stats.invgamma.cdf(x, 1))
    )
    assert sampler.ppf([0.2, 0.3 + 0.7 / math.e]) == pytest.approx([0, 1])


def test_tracing_leaves_a_debugger_s_trace_and_the_closure_as_they_were():
    cut = 3.0

    def function(x):
        if x > cut - 1:
            raise KeyError
        return x

    def attempt(x):
        with contextlib.suppress(KeyError):
            function(x)

    def debugger(*details):
        return None

    before = sys.gettrace()
    sys.settrace(debugger)
    try:
        run, after = _Run(attempt, cut), sys.gettrace()
    finally:
        sys.settrace(before)
    assert (run.comparisons, after, type(cut)) == ([True], debugger, float)


def test_a_spline_that_dips_below_zero_is_told_to_clip():
    x = np.linspace(-8, 8, 25)
    spline = interpolate.CubicSpline(x, exp(-x * x / 2))
    with pytest.raises(ValueError, match="clip it at 0") as refusal:
        NumericalInversion(spline, support=(-8, 8))
    assert "support" not in str(refusal.value)
    assert "logpdf" not in str(refusal.value)
    clipped = NumericalInversion(lambda x: np.maximum(spline(x), 0), support=(-8, 8))
    assert stats.norm.cdf(clipped.ppf(U)) == pytest.approx(U, abs=0.002)
