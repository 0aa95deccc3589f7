r"""Adaptive rejection sampling, for log-concave densities (chapter 11).

When :math:`\log f` is concave, a chord between two of its points lies under it between
them, and over it everywhere else. So the chords through a set of knots are a squeeze,
and their extensions are an envelope made of exponential pieces, which inversion can
draw from. No derivative is needed. Knots are added where the two are far apart.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from mcsim._blocks import fill_by_rejection, open_uniform
from mcsim._concavity import first_knots, not_concave
from mcsim._density import Density
from mcsim._supremum import SLACK, Search, constant
from mcsim._trace import Trace, trace_length
from mcsim._types import Floats, Ints, Mask, Seed, Size
from mcsim.discrete import Discrete

_GAP = 1e-3  # The share of the envelope's area that may lie above the squeeze.


class AdaptiveRejection:
    r"""Draw from a log-concave density, under an envelope that fits itself.

    All the adapting is done at set-up, until the squeeze decides 999 proposals in
    1,000. Drawing never changes the sampler, so a seed always gives the same draws.

    Parameters
    ----------
    pdf : callable or SciPy distribution, optional
        The target :math:`f`. It need not be normalised or vectorised.
    logpdf : callable, optional
        :math:`\log f`, in place of `pdf`.
    support : (float, float), optional
        Where :math:`f` lives: by default a distribution's own support, or the line.
    center : float, optional
        A point where :math:`f` has mass, for a density that is hard to locate.

    Attributes
    ----------
    acceptance_probability : float
        :math:`\int f` over the area under the envelope.

    Raises
    ------
    ValueError
        If :math:`\log f` is not concave at the points probed, or at a proposal.

    Notes
    -----
    No search finds every spike: one under a thousandth as wide as the bulk may be
    missed, unless `center` points to it. Few proposals evaluate :math:`f`, so drawing
    is unlikely to reveal it.

    Examples
    --------
    >>> sampler = AdaptiveRejection(logpdf=lambda x: -((x - 3) ** 4))
    >>> sampler.acceptance_probability > 0.999
    True
    >>> print(f"{sampler.sample(100_000, rng=1).mean():.1f}")
    3.0
    """

    def __init__(
        self,
        pdf: Callable[[Any], Any] | Any = None,
        *,
        logpdf: Callable[[Any], Any] | None = None,
        support: tuple[float, float] | None = None,
        center: float | None = None,
    ) -> None:
        self._f = Density(pdf, logpdf=logpdf, support=support)
        search = Search(self._f, center)
        knots, low, high = first_knots(search)
        self._level = float(self._f.log(knots).max())  # Heights are measured from here.
        for _ in range(30):
            hull = _Hull(knots, self._f.log(knots) - self._level, low, high)
            if hull.gaps.sum() <= _GAP * hull.area or len(knots) > 2000:
                break
            loose = hull.gaps >= hull.gaps.mean()
            knots = np.union1d(knots, (knots[:-1] + np.diff(knots) / 2)[loose])
        self._hull, self._pieces = hull, Discrete(hull.areas)
        self._knots = len(knots)
        log_p = search.survey.log_mass - self._level - math.log(hull.area)
        self.acceptance_probability = min(constant(log_p, 9), 1.0)

    def __repr__(self) -> str:
        p = self.acceptance_probability
        return f"AdaptiveRejection({self._knots} knots, acceptance_probability={p:.4f})"

    def sample(self, size: Size, *, rng: Seed = None) -> Floats:
        """Return an array of shape `size`, drawn with the generator or seed `rng`."""
        p = self.acceptance_probability
        return fill_by_rejection(size, self._propose, rng, acceptance=p)

    def trace(self, proposals: int, *, rng: Seed = None) -> Trace:
        """Make `proposals` proposals, and record them all.

        The result has ``accepted``, ``acceptance_rate`` and ``points``, whose rows
        (proposal, height) are uniform under the envelope.
        """
        thrown = self._throw(trace_length(proposals), np.random.default_rng(rng))
        x, log_u, roof, _ = thrown
        with np.errstate(over="ignore", under="ignore"):
            points = np.column_stack([x, np.exp(log_u + roof + self._level)])
        return Trace(points, self._accept(*thrown))

    def _propose(self, count: int, rng: Generator) -> tuple[Floats, Mask]:
        thrown = self._throw(count, rng)
        return thrown[0], self._accept(*thrown)

    def _throw(
        self, count: int, rng: Generator
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """Proposals, log U, and the logs of the envelope and the squeeze at each."""
        piece = self._pieces.sample(count, rng=rng)
        x, roof, floor = self._hull.invert(piece, open_uniform(count, rng))
        return x, np.log(open_uniform(count, rng)), roof, floor

    def _accept(self, x: Floats, log_u: Floats, roof: Floats, floor: Floats) -> Mask:
        """Accept under the squeeze, and evaluate f only for the rest."""
        height = log_u + roof
        accepted = height <= floor
        if not accepted.all():
            i = np.flatnonzero(~accepted)
            log_f = self._f.log(x[i]) - self._level
            accepted[i] = height[i] <= log_f
            slack = SLACK + 1e-15 * abs(self._level) + self._hull.rounding
            wrong = (log_f > roof[i] + slack) | (log_f < floor[i] - slack)
            if wrong.any():
                raise not_concave(x[i][wrong][0])
        return accepted


class _Hull:
    """The chords of a concave function through (x, y), and their extensions.

    Each piece of the envelope runs from a knot along the chord that arrives there
    from the other side. It ends where it meets the piece from the next knot.
    """

    def __init__(self, x: Floats, y: Floats, low: float, high: float) -> None:
        if not np.isfinite(y).all():
            raise not_concave(x[np.isfinite(y).argmin()])
        dx = np.diff(x)
        chord = np.diff(y) / dx
        bend = np.maximum(chord[:-1] - chord[1:], 0) + 1e-300
        # The first and the last interval have a neighbouring chord on one side only.
        meet = dx * np.concatenate([[0], bend[1:] / (bend[:-1] + bend[1:]), [1]])
        # Pieces to the right of x[1], ..., x[-1], then to the left of x[0], ..., x[-2].
        knot, level = np.append(x[1:], x[:-1]), np.append(y[1:], y[:-1])
        slope = np.tile(chord, 2)
        run = np.concatenate([meet[1:], [high - x[-1], low - x[0]], (meet - dx)[:-1]])
        inner = np.concatenate([chord[1:], [0, 0], chord[:-1]])
        base = level.copy()
        base[len(dx) - 1 : len(dx) + 1] = -np.inf  # No squeeze beyond the last knots.

        # Start each piece from its higher end, so that nothing overflows.
        start = np.where(slope * run > 0, run, 0)
        run = np.where(start != 0, -run, run)
        fall = np.minimum(slope * run, -1e-30)
        self._start, self._roof = knot + start, level + slope * start
        self._floor, self._inner = base + inner * start, inner
        self._decay = np.expm1(fall)
        self._length = np.divide(
            run, fall, where=np.isfinite(run), out=np.zeros_like(run)
        )
        np.divide(1, slope, where=np.isinf(run), out=self._length)

        self.areas = np.exp(self._roof) * np.abs(self._length * self._decay)
        self.area = float(self.areas.sum())
        right, left = np.split(self.areas, 2)
        over = np.append(0, right[:-1]) + np.append(left[1:], 0)
        drop = np.maximum(np.abs(np.diff(y)), 1e-30)
        under = np.exp(np.maximum(y[:-1], y[1:])) * dx * -np.expm1(-drop) / drop
        self.gaps = over - under
        self.rounding = 4 * float((np.abs(slope) * np.spacing(np.abs(knot))).max())

    def invert(self, piece: Ints, u: Floats) -> tuple[Floats, Floats, Floats]:
        """The u-quantile of each piece, with the envelope and the squeeze there."""
        fall = np.log1p(u * self._decay.take(piece))
        step = fall * self._length.take(piece)
        floor = self._floor.take(piece) + step * self._inner.take(piece)
        return self._start.take(piece) + step, self._roof.take(piece) + fall, floor
