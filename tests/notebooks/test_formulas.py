"""The formulas as printed, against what SymPy derives from the definitions.

The cells of a chapter check its mathematics, and cannot see its text. These tests read
the text. Each names the words that stand before a formula, so the formula itself is
written in one place only.
"""

import functools
import re

import pytest
import sympy as sp
from sympy import E, Rational, cos, exp, log, oo, pi, sin, sqrt

from tools import ROOT, notebooks

from .latex import parse

a, b, c, d, k, n, N, p, q, r = sp.symbols("a b c d k n N p q r", positive=True)
t, u, U1, U2, V1, V2, w, x, y = sp.symbols("t u U1 U2 V1 V2 w x y", positive=True)
alpha, beta, lam, mu = sp.symbols("alpha beta lambda mu", positive=True)
rho, sigma, sigma2, theta = sp.symbols("rho sigma sigma2 theta", positive=True)

# Formulas are compared at one unremarkable point.
SMALL = [t, p, a, b, d, n, N, q, r, U1, U2, V1, V2, w, x, y, alpha, lam, mu, rho, sigma]
VALUES = {s: Rational(7 + 3 * i, 97) for i, s in enumerate([*SMALL, sigma2, theta, u])}
VALUES |= {k: 3, c: 2, beta: 2}
HALF = Rational(1, 2)


def bell(z):
    return exp(-(z**2) / 2) / sqrt(2 * pi)


def area(integrand, low=0, high=oo, over=y):
    """An integral, left for numerical evaluation."""
    return sp.Integral(integrand, (over, low, high))


def inverse(cdf, low, high):
    """The x at which a cdf equals u, by bisection."""
    return sp.nsolve(
        (cdf - u).subs({s: v for s, v in VALUES.items() if s != x}),
        x,
        (low, high),
        solver="bisect",
        prec=20,
    )


def peak(function, start):
    """The value at the stationary point near ``start``."""
    return function.subs(x, sp.nsolve(function.diff(x), x, start))


def jacobian(old, new):
    return sp.Matrix(old).jacobian(new).det()


def mean_distance():
    """In polar coordinates, over half of the square of the two gaps."""
    inner = sp.integrate(sp.expand(8 * r**2 * (1 - r * cos(y)) * (1 - r * sin(y))), r)
    return area(inner.subs(r, 1 / cos(y)), 0, pi / 4)


CAUCHY = 1 / (pi * (1 + x**2))
CAUCHY_CDF = sp.integrate(CAUCHY.subs(x, y), (y, 0, x)) + HALF
BRIDGE_CDF = 1 - bell(2 * x - b) / bell(b)  # By the reflection principle.
PLANE = jacobian([sqrt(d) * cos(theta), sqrt(d) * sin(theta)], [d, theta])
POLAR_DENSITY = bell(sqrt(d) * cos(theta)) * bell(sqrt(d) * sin(theta)) * PLANE
RADIUS = sqrt(sp.solve(exp(-d / 2) - U1, d)[0])  # From P(D > d) = U1.
REGION = sp.integrate(jacobian([u, x * u], [u, x]), (u, 0, sqrt(y))) / y
TRIALS = next(j for j in range(1, 99) if (1 - (1 - p) ** j - u).subs(VALUES) >= 0)
CUBE = (1 + w) ** 3

QUANTILE = {
    "exponential": inverse(1 - exp(-lam * x), 0, 50),
    "cauchy": inverse(CAUCHY_CDF, -50, 50),
    "logistic": inverse(1 / (1 + exp(-x)), -50, 50),
    "arcsine": inverse(2 / pi * sp.asin(sqrt(x)), 0, 1),
    "bridge": inverse(BRIDGE_CDF, VALUES[b], 50),
}
EXPONENTIAL_TOP = peak(x * sqrt(exp(-x)), 1.5)
NORMAL_TOP = peak(x * sqrt(bell(x)), 1.2)
FROM_LAPLACE, FROM_CAUCHY = (peak(bell(x) / g, 0.9) for g in (exp(-x) / 2, CAUCHY))
NORMAL_ACCEPTS = REGION / (sqrt(bell(0)) * 2 * NORMAL_TOP)

# The last side of each labelled equation.
LABELLED = {
    "variance-of-mean": n * (sigma / n) ** 2,
    "mean-distance": mean_distance(),
    **{f"{name}-quantile": value for name, value in QUANTILE.items()},
    "cauchy-cdf": CAUCHY_CDF,
    "bridge-cdf": BRIDGE_CDF,
    "geometric-cdf": sum(p * (1 - p) ** j for j in range(VALUES[k])),
    "geometric-quantile": sp.Integer(TRIALS),
    "gamma-mgf": sp.integrate(
        exp(-y * x) * beta**alpha * x ** (alpha - 1), (x, 0, oo)
    ).subs(y, beta - t)
    / sp.gamma(alpha),
    "normal-mgf": area(exp(t * (mu + sigma * y)) * bell(y), -12, 12),
    "lognormal-pdf": bell((log(x) - mu) / sigma) * ((log(x) - mu) / sigma).diff(x),
    "normal-pair": bell(x) * bell(y),
    "jacobian-forward": PLANE,
    "polar-density": POLAR_DENSITY,
    "jacobian-backward": jacobian([x**2 + y**2, sp.atan(y / x)], [x, y]),
    "cholesky-pair": sp.Matrix([[1, rho * sigma2], [rho * sigma2, sigma2**2]]).cholesky(
        hermitian=False
    )[1, 1],
    "acceptance": area(bell(y) / (c * exp(-abs(y)) / 2) * exp(-abs(y)) / 2, -12, 12),
    "laplace-constant": FROM_LAPLACE,
    "cauchy-constant": FROM_CAUCHY,
    "ratio-jacobian": jacobian([u, x * u], [u, x]),
    "ratio-area": REGION,
    "ratio-acceptance": REGION / (a * (c - b)),
    "ratio-exponential": EXPONENTIAL_TOP,
    "ratio-normal": NORMAL_TOP,
    "gamma-slope": ((3 * w) ** 2 / 2 + 1 - CUBE + log(CUBE)).diff(w),
}
NO_VALUE = {"inversion-equivalence", "discrete-search", "multivariate-density"}

# (notebook, the text before a formula, its value). The formula runs to the next $.
IN_TEXT = [
    ("book/03", r"| $1 - e^{-\lambda x}$ | $", QUANTILE["exponential"]),
    ("book/03", r"\arctan(x)/\pi$ | $", QUANTILE["cauchy"]),
    ("book/03", r"| $1/(1 + e^{-x})$ | $", QUANTILE["logistic"]),
    ("book/03", r"\arcsin\sqrt x$ | $", QUANTILE["arcsine"]),
    ("book/03", r"| $1 - e^{-2x(x - b)}$ | $", QUANTILE["bridge"]),
    ("book/06", r"\,dz = ", area(exp(t * y**2) * bell(y), -14, 14)),
    (
        "book/07",
        r"is exponential with **rate $",
        -POLAR_DENSITY.diff(d) / POLAR_DENSITY,
    ),
    (
        "book/07",
        "independent uniforms on $(0, 1)$, then\n\n$$\nX = ",
        RADIUS * cos(2 * pi * U2),
    ),
    ("book/07", r"\cos(2\pi U_2), \qquad Y = ", RADIUS * sin(2 * pi * U2)),
    ("book/07", "2. Put $R = ", RADIUS),
    ("book/07", r"multiply by $\partial(x, y)/\partial(d, \theta) = ", PLANE),
    ("book/07", r"multiply by $\partial(d, \theta)/\partial(x, y) = ", 1 / PLANE),
    (
        "book/07",
        r"\frac{U_1 + \dots + U_N - N/2}{",
        sqrt(N * area((y - HALF) ** 2, 0, 1)),
    ),
    ("book/08", "$$\nf(x) = ", bell(0) ** d),
    ("book/09", "so the disc accepts $", area(sqrt(1 - y**2), 0, 1)),
    ("book/09", "Then\n\n$$\nX = ", RADIUS.subs(U1, q) * V1 / sqrt(q)),
    ("book/09", r"\qquad Y = ", RADIUS.subs(U1, q) * V2 / sqrt(q)),
    ("book/09", "Each proposal is accepted with probability $", LABELLED["acceptance"]),
    (
        "book/09",
        "which vanishes at $x = ",
        sp.solve(log(x ** Rational(17, 10) * (1 - x) ** Rational(53, 10)).diff(x), x)[
            0
        ],
    ),
    ("book/10", "The region $C$ has area $", REGION),
    ("book/10", "0.735759. The acceptance probability is $", REGION / EXPONENTIAL_TOP),
    ("book/10", "The largest value is $a = ", sqrt(bell(0))),
    ("book/10", "by symmetry. The acceptance probability is $", NORMAL_ACCEPTS),
    ("book/10", "- The acceptance probability is $", LABELLED["ratio-acceptance"]),
    ("book/11", "positive part has the area $", area(1 - y**2 / 2, -sqrt(2), sqrt(2))),
    ("lectures/03", "$$x = ", QUANTILE["exponential"]),
    ("lectures/03", "$$F^{-1}(u) = ", QUANTILE["cauchy"]),
    ("lectures/04", "$$k = ", LABELLED["geometric-quantile"]),
    ("lectures/07", r"\sin^2\theta}{2} = ", PLANE),
    ("lectures/07", r"x/d \end{pmatrix} = ", LABELLED["jacobian-backward"]),
    ("lectures/07", "transform\n\n$$X = ", RADIUS * cos(2 * pi * U2)),
    ("lectures/09", "| normal | Laplace | $", FROM_LAPLACE),
    ("lectures/09", "| normal | Cauchy | $", FROM_CAUCHY),
    ("lectures/10", "$$c = ", EXPONENTIAL_TOP),
    ("lectures/10", "$$c = -b = ", NORMAL_TOP),
    ("lectures/10", r"\frac{1/2}{a(c - b)} = ", LABELLED["ratio-acceptance"]),
]


@functools.cache
def prose(pattern):
    cells = (
        c
        for p in sorted(ROOT.glob(f"{pattern}*.ipynb"))
        for c in notebooks.read(p).cells
    )
    return "\n\n".join(c.source for c in cells if c.cell_type == "markdown")


@functools.cache
def equations():
    return {
        label: latex
        for latex, label in re.findall(r"\$\$([^$]+)\$\$ \(eq-(.*?)\)", prose("book/"))
    }


def assert_equal(latex, expected):
    printed = parse(latex.strip().rstrip(".,"))
    gap = (printed - expected).subs(VALUES).evalf(15)
    assert abs(gap) < 1e-9, f"{latex} is off by {gap}"


def test_every_labelled_equation_is_covered():
    assert set(equations()) == set(LABELLED) | NO_VALUE


@pytest.mark.parametrize("label", LABELLED)
def test_a_labelled_equation(label):
    assert_equal(equations()[label].split(r"\qquad")[0].split("=")[-1], LABELLED[label])


@pytest.mark.parametrize(
    ("where", "before", "expected"),
    IN_TEXT,
    ids=[f"{row[0]}-{k}" for k, row in enumerate(IN_TEXT)],
)
def test_a_formula_in_the_text(where, before, expected):
    assert before in prose(where)
    latex = re.split(r"\$|=|\\qquad|\(\\det", prose(where).split(before)[1])[0].strip()
    assert_equal(latex[:-1] if before.endswith("{") else latex, expected)


def test_the_reader_tells_formulas_apart():
    assert_equal(r"\sqrt2\,e^{-1/2}", sqrt(2 / E))
    with pytest.raises(AssertionError):
        assert_equal(r"\sqrt2\,e^{-1}", sqrt(2 / E))
