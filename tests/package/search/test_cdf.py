"""A cdf's atoms are drawn or named, and never lost."""

import numpy as np
import pytest
from numpy import exp, inf
from scipy import integrate, special, stats

from mcsim import NumericalInversion

pytestmark = pytest.mark.filterwarnings("error")

U = np.linspace(0.001, 0.999, 41)


@pytest.mark.parametrize("at", [0, 2.5])
@pytest.mark.parametrize("bounded", [False, True])
def test_a_jump_is_an_atom(at, bounded):
    sampler = NumericalInversion(
        cdf=lambda x: np.where(x < at, 0, 1 - 0.7 * exp(at - x)),
        support=(at, inf) if bounded else None,
    )
    assert sampler.u_error < 1e-10
    x = sampler.ppf(U)
    assert (x[U < 0.3] == at).all()
    assert 1 - 0.7 * exp(at - x[U > 0.3]) == pytest.approx(U[U > 0.3], abs=1e-9)


@pytest.mark.parametrize(
    ("cdf", "support"),
    [
        (lambda x: 0.3 + 0.7 * (1 - exp(-x)), (0, inf)),
        (lambda x: 0.5 + 0.5 * x, (0, 1)),
        (lambda x: 0.1 + 0.9 * np.sqrt(x), (0, 1)),
        (lambda x: 1 - 0.8 * exp(-((x - 2) ** 2)), (2, inf)),
    ],
)
def test_a_formula_that_starts_above_zero_is_refused(cdf, support):
    with pytest.raises(ValueError, match="If that is an atom"):
        NumericalInversion(cdf=cdf, support=support)


@pytest.mark.parametrize(
    ("cdf", "support"),
    [
        (stats.norm.cdf, (0, inf)),
        (stats.cauchy.cdf, (-1, 2)),
        (lambda x: 1 - exp(-x), (1, 3)),
    ],
)
def test_a_support_conditions_a_cdf_that_has_no_atom(cdf, support):
    first, last = cdf(np.array(support))
    x = NumericalInversion(cdf=cdf, support=support).ppf(U)
    assert (cdf(x) - first) / (last - first) == pytest.approx(U, abs=1e-10)


@pytest.mark.parametrize("dist", [stats.norm(1e9, 1e-7), stats.beta(2, 0.1)])
def test_a_density_too_narrow_for_floats_is_not_taken_for_atoms(dist):
    with pytest.warns(UserWarning, match="between neighbouring floats"):
        NumericalInversion(cdf=dist.cdf)


def test_a_cdf_from_quad_which_fails_far_out():
    def cdf(x):
        return integrate.quad(lambda t: t * exp(-t), 0, x)[0]

    assert cdf(1e6) < 0.5
    sampler = NumericalInversion(cdf=cdf, support=(0, inf), resolution=0.05)
    assert stats.gamma(2).cdf(sampler.ppf(U)) == pytest.approx(U, abs=1e-10)


@pytest.mark.parametrize("garbage", [0, 0.5, 1.2])
def test_a_cdf_may_fail_long_after_either_end_but_not_soon_after(garbage):
    def cdf(reach):
        return lambda x: np.where(abs(x) < reach, special.ndtr(x), garbage)

    x = NumericalInversion(cdf=cdf(30)).ppf(U)
    assert special.ndtr(x) == pytest.approx(U, abs=1e-10)
    with pytest.raises(ValueError, match="cdf must"):
        NumericalInversion(cdf=cdf(7))


@pytest.mark.parametrize("pdf", [stats.uniform.pdf, lambda x: exp(-x * x)])
def test_a_pdf_that_reaches_one_is_not_a_cdf(pdf):
    with pytest.raises(ValueError, match="never decrease"):
        NumericalInversion(cdf=pdf)
