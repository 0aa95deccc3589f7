r"""Adaptive rejection sampling, for log-concave densities (chapter 11).

When :math:`\log f` is concave, the line through two points of its graph lies below the
graph between them, and above it elsewhere. So the chords through a set of knots give a
squeeze, and their extensions give a piecewise exponential envelope, which is sampled by
inversion. No derivative is needed. Knots are added where the envelope is far above the
squeeze.

A constant fraction of each piece of the envelope lies under the squeeze. A point in
that *core* is accepted whatever its height, so most draws need only one uniform.
"""

import math

import numpy as np
from numpy.random import Generator

from mcsim._core.blocks import drop, fill, open_uniform
from mcsim._core.progress import setting_up
from mcsim._core.trace import Trace, run_once
from mcsim._core.types import Array, Floats, Given, Mask, Seed, Size
from mcsim._given.density import RESOLUTION, Density
from mcsim._search.concavity import ROUNDING, first_knots, not_concave
from mcsim._search.supremum import SLACK, constant

_GAP = 1e-3  # The fraction of the envelope's area that may lie above the squeeze.
_MOST_KNOTS = 2000  # More would only fit rounding error.
_CELLS = 2**14  # Of the guide table. So many that few draws need a search.


class AdaptiveRejection:
    r"""Adaptive rejection sampling (ARS), for a log-concave density.

    The envelope is refined only at set-up, until the squeeze accepts 99.9% of the
    candidates. Sampling never changes the sampler, so a seed always gives the same
    draws.

    Parameters
    ----------
    pdf : callable or SciPy distribution, optional
        The target density :math:`f`. It need not be normalised or vectorised.
    logpdf : callable, optional
        :math:`\log f`, in place of `pdf`.
    support : (float, float), optional
        The support of :math:`f`: by default that of `pdf`, or else the real line.
    center : float, optional
        A point where :math:`f` has mass, for a density that is hard to locate.
    resolution : float, default 0.001
        The narrowest feature that the search must find, as a fraction of the density's
        width. A larger value, such as 0.05, needs far fewer evaluations of :math:`f`.

    Attributes
    ----------
    acceptance_probability : float
        :math:`\int f` divided by the area under the envelope. With a `resolution` of
        0.01 or more it may be an approximation, with an error below 0.001.

    Raises
    ------
    ValueError
        If :math:`\log f` is not concave at the points searched, or at a candidate.

    Notes
    -----
    The search may miss a peak that is narrower than `resolution` times the width of the
    density's central part, unless `center` is at that peak. Sampling is unlikely to
    reveal such a peak, because :math:`f` is evaluated at few candidates.

    Examples
    --------
    >>> sampler = AdaptiveRejection(logpdf=lambda x: -((x - 3) ** 4))
    >>> sampler.acceptance_probability > 0.999
    True
    >>> print(f"{sampler.sample(100_000, rng=1).mean():.1f}")
    3.0
    """

    @setting_up()
    def __init__(
        self,
        pdf: Given = None,
        *,
        logpdf: Given = None,
        support: tuple[float, float] | None = None,
        center: float | None = None,
        resolution: float = RESOLUTION,
    ) -> None:
        self._f = Density(pdf, logpdf, support, center, resolution)
        knots, low, high, log_mass = first_knots(self._f)
        for _ in range(30):
            heights = self._f.log(knots)
            self._level = float(heights.max())  # Heights are measured from here.
            hull = _Hull(knots, heights - self._level, low, high)
            if hull.gaps.sum() <= _GAP * hull.area < np.inf or len(knots) > _MOST_KNOTS:
                break
            loose = hull.gaps >= hull.gaps.mean()
            knots = np.union1d(knots, (knots[:-1] + np.diff(knots) / 2)[loose])
        if not math.isfinite(hull.area):
            raise not_concave(hull.start[hull.areas.argmax()])
        self._hull, self._core, self._knots = hull, _Core(hull), len(knots)
        # A smooth f lies two thirds of the way from the envelope down to the squeeze.
        log_p = math.log1p(-2 / 3 * hull.gaps.sum() / hull.area)
        if log_mass is not None:
            log_p = log_mass - self._level - math.log(hull.area)
        self.acceptance_probability = min(constant(log_p, 9), 1.0)

    def __repr__(self) -> str:
        p = self.acceptance_probability
        return f"AdaptiveRejection({self._knots} knots, acceptance_probability={p:.4f})"

    def sample(self, size: Size, *, rng: Seed = None) -> Floats:
        """Return an array of shape `size`, drawn with the generator or seed `rng`."""
        return fill(size, self._draw, rng, acceptance=self.acceptance_probability)

    def trace(self, proposals: int, *, rng: Seed = None) -> Trace:
        """Generate `proposals` candidates, and record them all.

        The result has ``accepted``, ``acceptance_rate`` and ``points``, whose rows
        (candidate, height) are uniform under the envelope.
        """
        x, accepted, height = run_once(self._propose, proposals, rng)
        with np.errstate(over="ignore", under="ignore"):
            return Trace(np.column_stack([x, np.exp(height + self._level)]), accepted)

    def _draw(self, count: int, rng: Generator) -> Floats:
        """Accept the candidates in the core at once, and test the few above it."""
        u = rng.random(count)
        x = self._core.invert(u)
        if not len(above := np.flatnonzero(u >= self._core.probability)):
            return x
        x[above], accepted, _ = self._propose(len(above), rng, 1 - self._hull.core)
        return drop(x, above[~accepted])

    def _propose(
        self, count: int, rng: Generator, top: Floats | float = 1.0
    ) -> tuple[Floats, Mask, Floats]:
        """Draw candidates. Accept those under the squeeze, and test the rest with f.

        The points are uniform in the fraction `top` of each piece's height.
        """
        areas = np.cumsum(self._hull.areas * top)
        piece = areas.searchsorted(areas[-1] * open_uniform(count, rng))
        x, upper, lower = self._hull.invert(piece, open_uniform(count, rng))
        depth = np.take(top, piece, mode="clip") * open_uniform(count, rng)
        height = upper + np.log1p(-depth)
        accepted = height <= lower
        i = np.flatnonzero(~accepted)
        accepted[i] = height[i] <= self._log_f(x[i], lower[i], upper[i])
        return x, accepted, height

    def _log_f(self, x: Floats, lower: Floats, upper: Floats) -> Floats:
        """log f, which concavity keeps between the squeeze and the envelope."""
        log_f = self._f.log(x) - self._level
        slack = SLACK + ROUNDING * abs(self._level) + self._hull.rounding
        if (wrong := (log_f > upper + slack) | (log_f < lower - slack)).any():
            raise not_concave(x[wrong][0])
        return log_f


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
        slope = np.concatenate([chord, chord])
        run = np.concatenate([meet[1:], [high - x[-1], low - x[0]], (meet - dx)[:-1]])
        inner = np.concatenate([chord[1:], [0, 0], chord[:-1]])
        base = level.copy()
        base[len(dx) - 1 : len(dx) + 1] = -np.inf  # No squeeze beyond the last knots.
        # The squeeze is furthest below a piece at the end that is not its knot.
        self.core = np.where(base > -np.inf, np.exp(-np.abs((slope - inner) * run)), 0)

        # Start each piece from its higher end, so that nothing overflows.
        start = np.where(slope * run > 0, run, 0)
        run = np.where(start != 0, -run, run)
        fall = np.minimum(slope * run, -1e-30)
        self.start, self._upper = knot + start, level + slope * start
        self._lower, self._inner = base + inner * start, inner
        self.decay = np.expm1(fall)
        self.length = np.where(np.isinf(run), 1 / slope, run / fall)

        self.areas = np.exp(self._upper) * np.abs(self.length * self.decay)
        self.area = float(self.areas.sum())
        right, left = self.areas.reshape(2, -1)
        over = np.append(0, right[:-1]) + np.append(left[1:], 0)
        drop = np.maximum(np.abs(np.diff(y)), 1e-30)
        under = np.exp(np.maximum(y[:-1], y[1:])) * dx * -np.expm1(-drop) / drop
        self.gaps = over - under
        self.rounding = 4 * float((np.abs(slope) * np.spacing(np.abs(knot))).max())

    def invert(self, piece: Array, u: Floats) -> tuple[Floats, Floats, Floats]:
        """The u-quantile of each piece, with the envelope and the squeeze there."""
        fall = np.log1p(u * self.decay.take(piece))
        step = fall * self.length.take(piece)
        lower = self._lower.take(piece) + step * self._inner.take(piece)
        return self.start.take(piece) + step, self._upper.take(piece) + fall, lower


class _Core:
    """Inversion of the hull's core: one uniform gives the piece and the point in it."""

    def __init__(self, hull: _Hull) -> None:
        self._hull, self._q = hull, np.cumsum(hull.areas * hull.core) / hull.area
        self.probability = self._q[-1]
        # The margin keeps a point inside its piece, in spite of rounding.
        self._rate = hull.decay / (np.diff(self._q, prepend=0) + 2.0**-51)
        cells = np.diff(np.ceil(self._q[:-1] * _CELLS), prepend=0, append=_CELLS)
        self._guide = np.arange(len(cells)).repeat(cells.clip(0).astype(np.intp))

    def invert(self, u: Floats) -> Floats:
        """The point for each u. It is valid only where u is below `probability`."""
        piece = self._guide.take((u * _CELLS).astype(np.intp))  # As in `Discrete`.
        rest = self._q.take(piece) - u
        short = np.flatnonzero(rest <= 0)
        piece[short] = self._q[:-1].searchsorted(u[short], "right")
        rest[short] = self._q[piece[short]] - u[short]
        rest *= self._rate.take(piece)  # From here, as in `_Hull.invert`, but in place.
        x = np.log1p(rest, out=rest)
        x *= self._hull.length.take(piece)
        return np.add(x, self._hull.start.take(piece), out=x)
