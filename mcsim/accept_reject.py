r"""Von Neumann's accept–reject method (chapters 9 and 11).

Suppose that :math:`f \le c g`. Draw :math:`Y` from :math:`g`, and keep it if
:math:`U c g(Y) \le f(Y)`. The draws that are kept have density proportional to
:math:`f`, and each proposal is kept with probability :math:`\int f / c`. The best
constant is therefore the smallest, :math:`c = \sup f/g`.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from mcsim._blocks import fill_by_rejection, open_uniform
from mcsim._density import Density
from mcsim._envelope import (
    Envelope,
    Proposal,
    check_squeeze,
    find_envelope,
    read_squeeze,
    squeeze_too_high,
)
from mcsim._supremum import SLACK, Search, constant
from mcsim._trace import Trace, trace_length
from mcsim._types import Floats, Mask, Seed, Size
from mcsim._validate import positive


class AcceptReject:
    r"""Draw from a density by rejection from an envelope :math:`c g`.

    Parameters
    ----------
    pdf : callable or SciPy distribution, optional
        The target :math:`f`. It need not be normalised or vectorised.
    proposal : SciPy distribution
        The continuous law :math:`g` that proposals are drawn from.
    logpdf : callable, optional
        :math:`\log f`, in place of `pdf`.
    support : (float, float), optional
        Where :math:`f` lives: by default a distribution's own support, or the line.
    c : float, optional
        The constant, for :math:`f` as you scaled it. By default it is found. One that
        is too small is refused, unless it is within 5e-6 of :math:`\sup f/g`, as
        rounding to six digits leaves it. It is then raised to the supremum.
    squeeze : callable, optional
        A cheap lower bound of `pdf`, or of `logpdf` if that was given. A point under
        it is accepted without evaluating :math:`f`. It may be negative.
    center : float, optional
        A point where :math:`f` has mass, for a density that is hard to locate.
    validate : bool, default True
        With False, `c` and `squeeze` are used as given and never checked. Wrong ones
        then give draws from the wrong law, without complaint.

    Attributes
    ----------
    c : float
        The constant. It is 0 or infinite when it lies beyond the range of a float.
    log_c : float
        Its logarithm, which is always finite and is what drawing uses.
    acceptance_probability : float
        :math:`\int f / c`, by quadrature. A wrong `c` can put it above 1.

    Raises
    ------
    ValueError
        If :math:`f/g` is unbounded, the proposal misses part of the target, `c` is
        too small or `squeeze` is too high.

    Notes
    -----
    No search finds every spike: one under a thousandth as wide as the bulk may be
    missed, unless `center` points to it. Each proposal is therefore checked again
    while drawing, and one that shows the envelope to be wrong raises.

    Examples
    --------
    >>> from scipy import stats
    >>> sampler = AcceptReject(stats.beta(2.7, 6.3), proposal=stats.uniform())
    >>> sampler
    AcceptReject(c=2.669744, acceptance_probability=0.374568)
    >>> print(f"{sampler.sample(100_000, rng=1).mean():.2f}")
    0.30
    """

    def __init__(
        self,
        pdf: Callable[[Any], Any] | Any = None,
        *,
        proposal: Any,
        logpdf: Callable[[Any], Any] | None = None,
        support: tuple[float, float] | None = None,
        c: float | None = None,
        squeeze: Callable[[Any], Any] | None = None,
        center: float | None = None,
        validate: bool = True,
    ) -> None:
        self._f = Density(pdf, logpdf=logpdf, support=support)
        self._g, self._validate = Proposal(proposal), bool(validate)
        given = None if c is None else positive("c", c)
        search = Search(self._f, center)
        if given is None or validate:
            self._envelope = find_envelope(search, self._g, given)
        else:
            self._envelope = Envelope(given, math.log(given))
        self.c, self.log_c = self._envelope.c, self._envelope.log_c
        self.acceptance_probability = constant(search.survey.log_mass - self.log_c, 9)
        self._squeeze = None
        if squeeze is not None:
            self._squeeze = read_squeeze(squeeze, self._f, in_logs=logpdf is not None)
            if validate:
                check_squeeze(search, self._g, self._squeeze)

    def __repr__(self) -> str:
        c = f"c={self.c:.7g}" if abs(self.log_c) < 700 else f"log_c={self.log_c:.10g}"
        p = self.acceptance_probability
        return f"AcceptReject({c}, acceptance_probability={p:.6g})"

    def sample(self, size: Size, *, rng: Seed = None) -> Floats:
        """Return an array of shape `size`, drawn with the generator or seed `rng`."""
        return fill_by_rejection(
            size,
            self._propose,
            rng,
            acceptance=min(self.acceptance_probability, 1),
            remedy="Choose a proposal more like the target, and leave c to be found.",
        )

    def trace(self, proposals: int, *, rng: Seed = None) -> Trace:
        r"""Make `proposals` proposals, and record them all.

        The result has ``accepted``, ``acceptance_rate`` and ``points``, whose rows
        :math:`(y, u\,c\,g(y))` are uniform under the envelope.
        """
        count, generator = trace_length(proposals), np.random.default_rng(rng)
        with np.errstate(all="ignore"):
            y, u, log_roof = self._throw(count, generator)
            points = np.column_stack([y, u * np.exp(log_roof)])
            return Trace(points, self._accept(y, u, log_roof))

    def _propose(self, count: int, rng: Generator) -> tuple[Floats, Mask]:
        with np.errstate(all="ignore"):
            y, u, log_roof = self._throw(count, rng)
            return y, self._accept(y, u, log_roof)

    def _throw(self, count: int, rng: Generator) -> tuple[Floats, Floats, Floats]:
        """Draw Y and U, and work out log c g(Y)."""
        y, log_g = self._g.draw_with_logpdf(count, rng)
        return y, open_uniform(count, rng), self._envelope.log_c + log_g

    def _accept(self, y: Floats, u: Floats, log_roof: Floats) -> Mask:
        """Whether U c g(Y) ≤ f(Y), asking the squeeze first if there is one."""
        if self._squeeze is None:
            return u <= self._chance(y, log_roof)
        floor = np.exp(self._squeeze.log(y) - log_roof)
        accepted = u <= floor
        # A squeeze above the envelope shows that one of them is wrong.
        doubt = np.flatnonzero(~accepted | ((floor > 1 + SLACK) & self._validate))
        if len(doubt):
            chance = self._chance(y[doubt], log_roof[doubt])
            accepted[doubt] = u[doubt] <= chance
            if self._validate and (over := floor[doubt] > chance + SLACK).any():
                raise squeeze_too_high(y[doubt][over][0])
        return accepted

    def _chance(self, y: Floats, log_roof: Floats) -> Floats:
        """f(Y) / (c g(Y)), which a right envelope keeps at or below 1."""
        chance = np.exp(self._f.log(y) - log_roof)
        if self._validate:
            self._envelope.check(y, chance)
        return chance
