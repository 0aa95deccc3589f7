"""Where to look at a density: at every scale, and closely around each of its peaks."""

import functools
import math
from typing import NamedTuple

import numpy as np

from mcsim._density import Density
from mcsim._types import Floats

_MOST_PEAKS = 300


@functools.lru_cache(maxsize=3)  # The three grids of a first look.
def _round_numbers(digits: int, least: int, most: int) -> Floats:
    """All numbers of so many significant digits, from 10**least to 10**most."""
    leading = np.arange(10 ** (digits - 1), 10**digits, dtype=float)
    powers = range(least - digits + 1, most - digits + 1)
    rows = [leading * 10.0**k if k > 0 else leading / 10.0**-k for k in powers]
    return np.concatenate(rows)


def _around(anchor: float, distances: Floats) -> Floats:
    return np.concatenate([anchor - distances, [anchor], anchor + distances])


def within(x: Floats, low: float, high: float) -> Floats:
    """The distinct finite points of [low, high], in order."""
    return np.unique(x[(x >= low) & (x <= high) & np.isfinite(x)])


def first_look(low: float, high: float, center: float | None) -> Floats:
    """Round distances from 0, the ends and the center; finest at 1e-3 to 1e8."""
    coarse = np.concatenate([_round_numbers(1, -30, 30), _round_numbers(2, -12, 15)])
    fine = np.concatenate([coarse, _round_numbers(3, -3, 8)])
    parts = [_around(0.0, fine)]
    parts += [_around(end, coarse) for end in (low, high) if math.isfinite(end)]
    if center is not None:
        parts.append(_around(center, coarse))
    if math.isfinite(high - low):
        parts.append(np.linspace(low, high, 4001))
    return within(np.concatenate(parts), low, high)


def far_look(low: float, high: float) -> Floats:
    """The rest of the floats, sparsely."""
    distances = np.concatenate(
        [_round_numbers(1, -300, -30), _round_numbers(1, 30, 300)]
    )
    return within(_around(0.0, distances), low, high)


def last_look(low: float, high: float) -> Floats:
    """A much finer grid, for a function that has been zero everywhere so far."""
    distances = np.append(_round_numbers(5, 0, 9), _round_numbers(4, -12, 15))
    parts = [_around(0.0, distances)]
    if math.isfinite(high - low):
        parts.append(np.linspace(low, high, 200_001))
    return within(np.concatenate(parts), low, high)


def find_peaks(density: Density, x: Floats, log_f: Floats, known: Floats) -> Floats:
    """The tops of the peaks that are too sharp for the probes ``x`` to show.

    A peak is narrowed down even when it is seen only by its faintest edge.
    """
    here = np.fmax(log_f, -np.inf)
    starts = np.flatnonzero(np.append(True, here[1:] != here[:-1]))  # of level runs
    level = np.concatenate([[-np.inf], here[starts], [-np.inf]])
    tops = np.flatnonzero((level[1:-1] > level[:-2]) & (level[1:-1] > level[2:]))
    height, foot = level[tops + 1], np.minimum(level[tops], level[tops + 2])
    i = starts[tops[height > foot + 2e-3 + 1e-12 * np.abs(height).clip(max=1e300)]]
    # Values that are nearly underflowing go up and down through rounding alone.
    faint = (here[i] > -746) & (here[i] < -690)
    i = i[
        ~faint | (here[i] >= here.take(i[:, None] + [-9, -3, 3, 9], mode="clip").max(1))
    ]
    left, right = x[np.maximum(i - 1, 0)], x[np.minimum(i + 1, len(x) - 1)]
    new = np.searchsorted(known, left) == np.searchsorted(known, right, "right")
    chosen = np.flatnonzero(new)[np.argsort(-here[i[new]], kind="stable")[:_MOST_PEAKS]]
    top, left, right = x[i[chosen]], left[chosen], right[chosen]

    steps, busy = np.arange(16) / 16, np.arange(len(top))
    for _ in range(20):
        if not len(busy):
            break
        a, m, b = left[busy, None], top[busy, None], right[busy, None]
        grid = np.hstack([a + (m - a) * steps, m + (b - m) * steps, b])
        values = np.fmax(density.probe(grid.ravel()), -np.inf).reshape(grid.shape)
        best = grid[np.arange(len(busy)), values.argmax(axis=1)]
        top[busy] = best
        left[busy] = np.where(grid < best[:, None], grid, a).max(axis=1)
        right[busy] = np.where(grid > best[:, None], grid, b).min(axis=1)
        wide = (b - a)[:, 0] > 8 * np.spacing(np.abs(best))
        busy = busy[wide & (values.max(axis=1) > values.min(axis=1) + 1e-6)]
    return top


class Pole(NamedTuple):
    """Beside ``at``, f grows like distance**-power; within ``reach`` it is taken to."""

    at: float
    reach: float  # Negative on the left.
    power: float
    log_mass: float


class Ladder(NamedTuple):
    """Points whose distances from a site double, and log f at each."""

    site: float
    x: Floats
    log_f: Floats

    def pole(self) -> Pole | None:
        """The power law at the site, if f is still rising at the nearest floats."""
        usable = np.flatnonzero(np.isfinite(self.log_f))
        if len(usable) < 20 or usable[-1] - usable[0] < 16:
            return None
        first = usable[0]
        y = self.log_f[first:]
        with np.errstate(invalid="ignore"):
            rise, earlier, power = (
                y[0] - y[2],
                y[2] - y[4],
                (y[10] - y[14]) / math.log(16),
            )
        least = 1e-3 + 1e-12 * abs(y[0])  # A smaller rise may be rounding.
        if not (rise > max(least, earlier / 2) and least < power < 100):
            return None
        if not (y[1:15] < y[:14]).all():  # A staircase of rounding errors.
            return None
        reach = float(self.x[first + 10] - self.site)
        if power > 1 - 1e-9:
            return Pole(self.site, reach, power, math.inf)
        return Pole(self.site, reach, power, y[10] + math.log(abs(reach) / (1 - power)))


def ladders(density: Density, sites: Floats, lengths: Floats) -> list[Ladder]:
    """A ladder on each side of each site, from 4 floats away out to its length."""
    found = []
    for site, length in zip(sites.tolist(), lengths.tolist(), strict=True):
        nearest = math.frexp(max(4 * math.ulp(site), 2.0**-1000))[1] - 1
        distances = np.ldexp(1.0, np.arange(nearest, math.frexp(length)[1]))
        for x in (site - distances, site + distances):
            found.append((site, x[(x > density.low) & (x < density.high)]))
    values = density.probe(np.concatenate([np.empty(0), *(x for _, x in found)]))
    pieces = np.split(values, np.cumsum([len(x) for _, x in found]))
    return [Ladder(s, x, y) for (s, x), y in zip(found, pieces, strict=False) if len(x)]
