"""What the benchmark times: each sampler, and its peer in NumPy or SciPy."""

import math
from collections.abc import Callable
from functools import partial
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import stats
from scipy.stats import sampling

import mcsim

Draw = Callable[[int], Any]

WEIGHTS = np.random.default_rng(0).dirichlet(np.ones(1000))
DIMENSION = 50
MEAN = np.arange(float(DIMENSION))
COV = 0.7 ** np.abs(MEAN[:, None] - MEAN)
GAMMA, BETA = stats.gamma(2.5), stats.beta(2.7, 6.3)
BOX_EDGE = math.sqrt(2 / math.e)


# These densities are unnormalised.
def _normal_pdf(x: Any) -> Any:
    return np.exp(-0.5 * x * x)


def _beta_pdf(x: Any) -> Any:
    return x**1.7 * (1 - x) ** 5.3


def _gamma_logpdf(x: Any) -> Any:
    return 1.5 * np.log(x) - x


def _in_disc(points: Any) -> Any:
    return points[:, 0] ** 2 + points[:, 1] ** 2 < 1


def _scipy_inversion(rng: Generator) -> Draw:
    """SciPy's inversion of the gamma distribution, given only its pdf as mcsim is."""
    dist = SimpleNamespace(pdf=lambda x: GAMMA.pdf(x) if x < math.inf else 0.0)
    return sampling.NumericalInversePolynomial(
        dist, center=1.5, domain=(0, math.inf), random_state=rng
    ).rvs


def _scipy_rejection(
    logpdf: Callable[[float], float], slope: Callable[[float], float], **options: Any
) -> Draw:
    """SciPy's transformed density rejection, given log f and its derivative."""
    dist = SimpleNamespace(
        pdf=lambda x: math.exp(logpdf(x)), dpdf=lambda x: math.exp(logpdf(x)) * slope(x)
    )
    return sampling.TransformedDensityRejection(dist, **options).rvs


def _one_at_a_time(size: int, rng: Generator) -> list[float]:
    """Ratio-of-uniforms for the normal, as lecture notes write it."""
    draws: list[float] = []
    while len(draws) < size:
        u, v = 1 - rng.random(), BOX_EDGE * (2 * rng.random() - 1)
        if u * u <= math.exp(-0.5 * (v / u) ** 2):
            draws.append(v / u)
    return draws


NAMED: dict[str, dict[str, float]] = {
    "exponential": {},
    "weibull": {"shape": 1.5},
    "cauchy": {},
    "logistic": {},
    "arcsine": {},
    "rayleigh": {},
    "bridge_maximum": {"end": 0.5},
    "bernoulli": {"p": 0.3},
    "geometric": {"p": 0.3},
    "poisson": {"mean": 10},
    "normal": {},
    "box_muller": {},
    "marsaglia_polar": {},
    "ziggurat_normal": {},
    "clt_normal": {},
    "lognormal": {},
    "gamma": {"shape": 2.5},
    "chi_square": {"df": 5},
    "beta": {"a": 2.7, "b": 6.3},
    "student_t": {"df": 5},
    "fisher_f": {"df1": 5, "df2": 8},
}
METHODS: dict[str, Callable[[], Any]] = {
    "Inversion": lambda: mcsim.Inversion(np.sqrt),
    "NumericalInversion": lambda: mcsim.NumericalInversion(
        GAMMA.pdf, support=(0, math.inf)
    ),
    "Truncated": lambda: mcsim.Truncated(stats.norm(), 2, 5),
    "Discrete": lambda: mcsim.Discrete(WEIGHTS),
    "Alias": lambda: mcsim.Alias(WEIGHTS),
    "Mixture": lambda: mcsim.Mixture([mcsim.normal, mcsim.exponential], [1, 2]),
    "MultivariateNormal": lambda: mcsim.MultivariateNormal(MEAN, COV),
    "UniformRegion": lambda: mcsim.UniformRegion(_in_disc, [(-1, 1), (-1, 1)]),
    "AcceptReject": lambda: mcsim.AcceptReject(
        _beta_pdf, proposal=stats.uniform(), support=(0, 1)
    ),
    "RatioOfUniforms": lambda: mcsim.RatioOfUniforms(_normal_pdf),
    "AdaptiveRejection": lambda: mcsim.AdaptiveRejection(_normal_pdf),
}
# A second target for a sampler, which only the table of ratios uses.
VARIANTS: dict[str, Callable[[], Any]] = {
    "unnormalised Gamma(2.5)": lambda: mcsim.AdaptiveRejection(
        logpdf=_gamma_logpdf, support=(0, math.inf)
    ),
}
SAMPLERS = [*NAMED, *METHODS]
# What a sampler draws from, for the table of ratios.
TARGETS = {
    "gamma": "shape 2.5",
    "beta": "(2.7, 6.3)",
    "NumericalInversion": "Gamma(2.5)",
    "Truncated": "normal on (2, 5)",
    "Discrete": "1,000 weights",
    "Alias": "1,000 weights",
    "MultivariateNormal": f"d = {DIMENSION}",
    "AcceptReject": "Beta(2.7, 6.3) from a uniform",
    "RatioOfUniforms": "unnormalised normal",
    "AdaptiveRejection": "unnormalised normal",
}


def sampler(name: str, rng: Generator, variant: str = "") -> Draw:
    """One of ``SAMPLERS``, set up, as a function of the number of draws."""
    if name in NAMED:
        return partial(getattr(mcsim, name), **NAMED[name], rng=rng)
    build = VARIANTS[variant] if variant else METHODS[name]
    return partial(build().sample, rng=rng)


class Peer(NamedTuple):
    """What one of our samplers is compared with, in a row of the table of ratios."""

    sampler: str
    name: str
    draw: Draw
    goal: float | None = None
    # A slow row, or one of vectors, makes this many times fewer draws.
    divisor: int = 1
    variant: str = ""


def peers(rng: Generator) -> list[Peer]:
    """Every peer, set up and ready to draw."""
    box = {"umax": 1, "vmin": -BOX_EDGE, "vmax": BOX_EDGE}
    ratio = sampling.RatioUniforms(_normal_pdf, **box, random_state=rng).rvs
    alias = sampling.DiscreteAliasUrn(WEIGHTS, random_state=rng).rvs
    choice = partial(rng.choice, len(WEIGHTS), p=WEIGHTS)
    inversion = _scipy_inversion(rng)
    by_log = partial(rng.standard_exponential, method="inv")
    truncated = partial(stats.truncnorm(2, 5).rvs, random_state=rng)
    vectors = partial(rng.multivariate_normal, MEAN, COV, method="cholesky")
    rejection = _scipy_rejection(lambda x: -x * x / 2, lambda x: -x, random_state=rng)
    skewed = _scipy_rejection(
        lambda x: _gamma_logpdf(x) if 0 < x < math.inf else -math.inf,
        lambda x: 1.5 / x - 1 if x else 0.0,
        center=1.5,
        domain=(0, math.inf),
        random_state=rng,
    )
    loop = partial(_one_at_a_time, rng=rng)
    return [
        Peer("RatioOfUniforms", "`RatioUniforms`", ratio, 1.5),
        Peer("Alias", "`DiscreteAliasUrn`", alias, 1.7),
        Peer("Discrete", "`Generator.choice`", choice, 3),
        Peer("NumericalInversion", "`NumericalInversePolynomial`", inversion, 1),
        Peer("normal", "`Generator.standard_normal`", rng.standard_normal, 1),
        Peer("exponential", '`standard_exponential(method="inv")`', by_log, 1.8),
        Peer(
            "exponential",
            "`standard_exponential`, a ziggurat",
            rng.standard_exponential,
        ),
        Peer("Truncated", "`truncnorm.rvs`", truncated, 5),
        Peer(
            "MultivariateNormal",
            "`Generator.multivariate_normal`, Cholesky",
            vectors,
            0.9,
            DIMENSION,
        ),
        Peer("AcceptReject", "`beta.rvs`", partial(BETA.rvs, random_state=rng)),
        Peer("AdaptiveRejection", "`TransformedDensityRejection`", rejection, 1),
        Peer(
            "AdaptiveRejection",
            "`TransformedDensityRejection`",
            skewed,
            1,
            variant="unnormalised Gamma(2.5)",
        ),
        Peer("gamma", "`Generator.gamma`", partial(rng.gamma, 2.5, 1)),
        Peer("beta", "`Generator.beta`", partial(rng.beta, 2.7, 6.3)),
        Peer("RatioOfUniforms", "a Python loop, one draw at a time", loop, divisor=20),
        Peer("normal", "lower limit: `Generator.random` alone", rng.random),
    ]


DATA = np.random.default_rng(0).normal(3, 2, 1300).tolist()
EXPOSURES = np.linspace(0.5, 2, 50)


def _log_likelihood(m: float) -> float:
    return -2.5 * sum(math.log1p((y - m) ** 2 / 16) for y in DATA)


_LEVEL = _log_likelihood(3)


def _costly_logpdf(m: float) -> float:
    """A likelihood of Student's t in a Python loop, at about 0.2 ms a point.

    It is scaled to a height near 1, without which SciPy takes many times as long.
    """
    return _log_likelihood(m) - _LEVEL


def _conditional_logpdf(b: Any) -> Any:
    """The full conditional of a Poisson regression's intercept, as in a Gibbs step."""
    return 90 * b - EXPOSURES.sum() * np.exp(b) - b * b / 200 + 57


def _conditional_slope(b: float) -> float:
    return 90 - EXPOSURES.sum() * math.exp(b) - b / 100


def _gibbs_step_in_scipy(rng: Generator) -> Any:
    options = {"center": 0.4, "domain": (-20, 20), "random_state": rng}
    return _scipy_rejection(_conditional_logpdf, _conditional_slope, **options)(1)


class SetUp(NamedTuple):
    """One row of the table of set-ups. Each side starts again and makes one draw."""

    name: str
    job: str
    peer: str
    ours: Callable[[Generator], Any]
    theirs: Callable[[Generator], Any]
    goal: float


SET_UPS = [
    SetUp(
        "NumericalInversion",
        "from `gamma(2.5).pdf`",
        "`NumericalInversePolynomial`",
        lambda rng: sampler("NumericalInversion", rng)(1),
        lambda rng: _scipy_inversion(rng)(1),
        10,
    ),
    SetUp(
        "NumericalInversion",
        "a slow likelihood, `resolution=0.05`",
        "`NumericalInversePolynomial`",
        lambda rng: mcsim.NumericalInversion(
            logpdf=_costly_logpdf, resolution=0.05
        ).sample(1, rng=rng),
        lambda rng: sampling.NumericalInversePolynomial(
            SimpleNamespace(logpdf=_costly_logpdf), center=3, random_state=rng
        ).rvs(1),
        1,
    ),
    SetUp(
        "AdaptiveRejection",
        "a Gibbs step, `resolution=0.05`",
        "`TransformedDensityRejection`",
        lambda rng: mcsim.AdaptiveRejection(
            logpdf=_conditional_logpdf, resolution=0.05
        ).sample(1, rng=rng),
        _gibbs_step_in_scipy,
        0.1,
    ),
]


def ratio_profile(rng: Generator, count: int) -> dict[str, Callable[[], Any]]:
    """The steps that ratio-of-uniforms cannot avoid, on a block of proposals."""
    u, v = 1 - rng.random(count), rng.uniform(-BOX_EDGE, BOX_EDGE, count)
    x = v / u
    f = _normal_pdf(x)
    accepted = u * u <= f
    return {
        "two uniforms": lambda: (rng.random(count), rng.random(count)),
        "the user's density": lambda: _normal_pdf(x),
        "scaling, ratio and test": lambda: ((2 * v - 1) / u, u * u <= f),
        "collecting the accepted candidates": lambda: x.compress(accepted),
    }


RATIO_ACCEPTANCE = math.sqrt(math.pi * math.e) / 4
