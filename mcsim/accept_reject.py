r"""The acceptance–rejection method, also called rejection sampling (chapters 9 and 11).

Suppose that :math:`f \le c g`. Draw a candidate :math:`Y` from :math:`g`, and accept it
if :math:`U c g(Y) \le f(Y)`. The accepted candidates have density proportional to
:math:`f`, and the acceptance probability is :math:`\int f / c`. The best envelope
constant is the smallest, :math:`c = \sup f/g`.
"""

import math
from typing import Any

import numpy as np
from numpy.random import Generator

from mcsim._core.arguments import positive
from mcsim._core.blocks import fill, open_uniform
from mcsim._core.progress import setting_up
from mcsim._core.trace import Trace, run_once
from mcsim._core.types import Floats, Given, Mask, Seed, Size
from mcsim._given.density import LOG_RANGE, RESOLUTION, Density
from mcsim._search.envelope import Proposal, check_squeeze, find_envelope, too_high
from mcsim._search.own import from_density
from mcsim._search.supremum import MISSED, SLACK, Peak, Search, constant


class AcceptReject:
    r"""The acceptance–rejection method (rejection sampling), with envelope :math:`cg`.

    Parameters
    ----------
    pdf : callable or SciPy distribution, optional
        The target density :math:`f`. It need not be normalised or vectorised.
    proposal : SciPy distribution or mcsim sampler
        The continuous proposal distribution, with density :math:`g`.
    logpdf : callable, optional
        :math:`\log f`, in place of `pdf`.
    support : (float, float), optional
        The support of :math:`f`: by default that of `pdf`, or else the real line.
    c : float, optional
        The envelope constant, for :math:`f` as you scaled it. By default it is found
        numerically. A value that is too small is an error, unless it is within 5e-6 of
        :math:`\sup f/g` (rounding to six digits). The supremum is then used.
    squeeze : callable, optional
        A fast lower bound of `pdf`, or of `logpdf` if that was given. A point below it
        is accepted without evaluating :math:`f`. The squeeze may be negative.
    center : float, optional
        A point where :math:`f` has mass, for a density that is hard to locate.
    resolution : float, default 0.001
        The narrowest feature that the search must find, as a fraction of the density's
        width. A larger value, such as 0.05, needs far fewer evaluations of :math:`f`.
    validate : bool, default True
        With False, `c` and `squeeze` are used as given and never checked. If they are
        wrong, the draws have the wrong distribution, and there is no error message.

    Attributes
    ----------
    c : float
        The envelope constant. It is 0 or infinite if it is outside the range of floats.
    log_c : float
        Its logarithm, which is always finite and is used for sampling.
    acceptance_probability : float
        :math:`\int f / c`, by numerical integration. A wrong `c` can make it exceed 1.

    Raises
    ------
    ValueError
        If :math:`f/g` is unbounded, the proposal misses part of the target, `c` is
        too small or `squeeze` is too high.

    Notes
    -----
    The search may miss a peak that is narrower than `resolution` times the width of the
    density's central part, unless `center` is at that peak. So the envelope is checked
    again at each candidate, and an error is raised if it is too low.

    Examples
    --------
    >>> from scipy import stats
    >>> sampler = AcceptReject(stats.beta(2.7, 6.3), proposal=stats.uniform())
    >>> sampler
    AcceptReject(c=2.669744, acceptance_probability=0.374568)
    >>> print(f"{sampler.sample(100_000, rng=1).mean():.2f}")
    0.30
    """

    _as_distribution = from_density

    @setting_up()
    def __init__(
        self,
        pdf: Given = None,
        *,
        proposal: Any,
        logpdf: Given = None,
        support: tuple[float, float] | None = None,
        c: float | None = None,
        squeeze: Given = None,
        center: float | None = None,
        resolution: float = RESOLUTION,
        validate: bool = True,
    ) -> None:
        self._f = f = Density(pdf, logpdf, support, center, resolution)
        self._g, self._validate = Proposal(proposal), bool(validate)
        given = None if c is None else positive("c", c)
        search = Search(f)
        self._peak = Peak(-math.inf, 0)  # Without validation, any given c will do.
        if given is None or validate:
            self._peak = find_envelope(search, self._g, given)
        self.c = max(given or 0.0, constant(self._peak.log))
        in_range = self.c == given or abs(self._peak.log) < LOG_RANGE
        self.log_c = math.log(self.c) if in_range else self._peak.log
        self.acceptance_probability = constant(search.log_mass - self.log_c, 9)
        self._squeeze = None
        if squeeze is not None:
            if not callable(squeeze):
                raise TypeError(f"squeeze must be a function of x, not {squeeze!r}.")
            plain, log = (squeeze, None) if logpdf is None else (None, squeeze)
            self._squeeze = Density(plain, log, (f.low, f.high))
            if validate:
                check_squeeze(search, self._g, self._squeeze)

    def __repr__(self) -> str:
        in_range = abs(self.log_c) < LOG_RANGE
        c = f"c={self.c:.7g}" if in_range else f"log_c={self.log_c:.10g}"
        p = self.acceptance_probability
        return f"AcceptReject({c}, acceptance_probability={p:.6g})"

    def sample(self, size: Size, *, rng: Seed = None) -> Floats:
        """Return an array of shape `size`, drawn with the generator or seed `rng`."""
        p = self.acceptance_probability
        remedy = "Choose a proposal distribution closer to the target, and omit c."
        return fill(size, self._propose, rng, acceptance=p, remedy=remedy)

    def trace(self, proposals: int, *, rng: Seed = None) -> Trace:
        r"""Generate `proposals` candidates, and record them all.

        The result has ``accepted``, ``acceptance_rate`` and ``points``, whose rows
        :math:`(y, u\,c\,g(y))` are uniform under the envelope.
        """
        y, accepted, log_height = run_once(self._propose, proposals, rng)
        with np.errstate(over="ignore", under="ignore"):
            return Trace(np.column_stack([y, np.exp(log_height)]), accepted)

    def _propose(self, count: int, rng: Generator) -> tuple[Floats, Mask, Floats]:
        """Draw Y from g, and accept it if U c g(Y) ≤ f(Y). Heights are in logs."""
        y = self._g.draw(count, rng)
        log_cg = self.log_c + self._g.logpdf(y)
        height = np.log(open_uniform(count, rng)) + log_cg
        return y, height <= self._log_f(y, height, log_cg), height

    def _log_f(self, y: Floats, height: Floats, log_cg: Floats) -> Floats:
        """log f, or the squeeze where that is enough, checked against the envelope."""
        if self._squeeze is None:
            log_f = self._f.log(y)
        else:
            log_s = self._squeeze.log(y)
            # A squeeze above the envelope shows that one of the two is wrong.
            doubt = (height > log_s) | ((log_s > log_cg + SLACK) & self._validate)
            log_f = log_s.copy()
            log_f[doubt] = self._f.log(y[doubt])
            over = np.exp(log_s - log_cg) > np.exp(log_f - log_cg) + SLACK
            if self._validate and over.any():
                raise too_high(y[over][0])
        if self._validate:
            first, last = self._peak.span
            if (over := (log_f > log_cg + SLACK) & (y >= first) & (y <= last)).any():
                raise ValueError(
                    f"The envelope is wrong: at the candidate x = {y[over][0]:.9g}, f "
                    f"is {np.exp(log_f - log_cg)[over][0]:.7g} times c g. {MISSED}"
                )
        return log_f
