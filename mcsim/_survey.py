"""Get to know a density: where its mass is, how much there is, and whether it is sound.

The survey looks at round numbers on every scale, narrows down each peak that it
glimpses, and then integrates on panels that are fine wherever there is mass. Its points
are about a thousandth of their distance from the middle apart.
"""

import math
import time
from dataclasses import dataclass

import numpy as np

from mcsim import _probing
from mcsim._density import Density, trial_points
from mcsim._panels import Panels, integrate
from mcsim._types import Floats
from mcsim._validate import finite

_NEGLIGIBLE = math.log(1e-18)
_SLOWEST = 1e-3  # seconds for one value of the density


@dataclass(frozen=True)
class Survey:
    """``x`` holds every point that was probed, in order, and ``log_f`` the values."""

    x: Floats
    log_f: Floats
    log_mass: float
    mode: float
    scale: float
    panels: Panels


class _Sketch:
    """The points seen so far, and what can be told from them without integrating."""

    def __init__(self, density: Density) -> None:
        self.density = density
        self.x, self.log_f = np.empty(0), np.empty(0)

    def look(self, x: Floats) -> None:
        self.add(x, self.density.probe(x))

    def add(self, x: Floats, log_f: Floats) -> None:
        self.x, first = np.unique(np.concatenate([self.x, x]), return_index=True)
        self.log_f = np.concatenate([self.log_f, log_f])[first]
        self.sound = np.where(self.log_f < np.inf, self.log_f, -np.inf)
        self.seen = bool((self.sound > -np.inf).any())

    def measure(self) -> None:
        """A rough mass, quantiles and scale, by the trapezium rule."""
        x, y = self.x, self.sound
        fence = np.concatenate([x[:1], x[:-1] / 2 + x[1:] / 2, x[-1:]])
        pieces = y + np.log(np.diff(fence).clip(5e-324))
        share = np.cumsum(np.exp((pieces - pieces.max()).clip(-100)))
        self.log_mass = float(pieces.max() + np.log(share[-1]))
        levels = share[-1] * (np.arange(1000) + 0.5) / 1000
        self.quantiles = np.interp(levels, np.append(0, share), fence)
        self.middle = float(self.quantiles[500])
        self.scale = float(self.quantiles[840] / 2 - self.quantiles[160] / 2)
        self.scale = max(self.scale, math.ulp(self.middle))
        # The share of the mass within a factor of e of each point's distance.
        distance = np.maximum(np.abs(x - self.middle), self.scale)
        self.log_share = y + np.log(distance) - self.log_mass

    def reach(self) -> tuple[int, int]:
        """The indices of the probes just outside all that matters."""
        first, last = np.flatnonzero(self.log_share > _NEGLIGIBLE)[[0, -1]]
        return max(first - 1, 0), min(last + 1, len(self.x) - 1)

    def check(self) -> None:
        """Refuse a function that is no density."""
        density, x = self.density, self.x
        broken = ~(self.log_f < np.inf)
        if not density.in_logs and broken.any():
            values = density.raw(x[broken])
            rounding = 1e-12 * math.exp(min(self.sound.max(), 700))
            negative = (values < -rounding) & np.isfinite(values)
            if negative.any():
                where = x[broken][negative]
                raise density.complaint(where[np.abs(np.abs(where) - 1).argmin()])
            broken[broken] = ~((values <= 0) & (values >= -rounding))

        ends = np.flatnonzero(self.sound > -np.inf)[[0, -1]]
        for i, step, end in zip(
            ends, (-1, 1), (density.low, density.high), strict=True
        ):
            # The formula may give out, by overflow, before the floats do.
            gave_out = abs(x[i]) > 1e25 or (self.sound[i] > 690 and not density.in_logs)
            if math.isinf(end) and gave_out and self.log_share[i] > math.log(1e-12):
                raise ValueError(
                    f"The density is not integrable, or too heavy-tailed for floats: "
                    f"it has not died away by x = {x[i]:.3g}. If it is meant for only "
                    f"a part of the line, give support=(low, high) with a finite "
                    f"{'high' if step > 0 else 'low'}."
                )

        # A breakdown is harmless at a single point, or far out where f has died away.
        first, last = np.flatnonzero(self.log_share > math.log(1e-12))[[0, -1]]
        low = min(x[max(first - 3, 0)], self.middle - 10 * self.scale)
        high = max(x[min(last + 3, len(x) - 1)], self.middle + 10 * self.scale)
        density.guard(low, high, self.scale, min(self.sound.max(), 700))
        suspects = x[broken & (x >= low) & (x <= high)]
        density.log(suspects[np.argsort(np.abs(suspects - self.middle))])
        faint = (self.sound < -715) & (self.log_share > math.log(1e-12))
        if faint.any() and not density.in_logs:
            raise ValueError(
                f"pdf underflows near x = {x[faint][0]:.6g}, where it still has mass. "
                "Give its logarithm as logpdf=."
            )


def _first_sketch(density: Density, center: float | None) -> _Sketch:
    """Look until some mass is seen, and on to the end of a heavy tail."""
    low, high = density.low, density.high
    began = time.process_time()
    density.probe(np.tile(trial_points(low, high), 20))
    if (cost := (time.process_time() - began) / 140) > _SLOWEST:
        raise ValueError(
            f"The density takes {1000 * cost:.1f} ms a point, and some 100,000 points "
            "are needed. Speed it up, or pass an interpolant of it."
        )
    sketch = _Sketch(density)
    began = time.process_time()
    sketch.look(_probing.first_look(low, high, center))
    quick = time.process_time() - began < 0.15
    if (
        not sketch.seen
        or (sketch.sound[np.abs(sketch.x) > 1e24] > sketch.sound.max() - 250).any()
    ):
        sketch.look(_probing.far_look(low, high))
    if not sketch.seen and quick:  # Two million points would take a slow f too long.
        sketch.look(_probing.last_look(low, high))
    if not sketch.seen:
        trial = trial_points(low, high)
        if not (density.probe(trial)[0] < np.inf):
            raise density.complaint(trial[0])
        raise ValueError(
            "The density is zero everywhere that it was tried. If it underflows, give "
            "its logarithm as logpdf=. If its mass is narrow and far from 0, say where "
            "with center= or support=."
        )
    sketch.measure()
    return sketch


def _edges(sketch: _Sketch, ladders: list[_probing.Ladder]) -> Floats:
    """The first panels: even in the bulk, wider with distance, and finer at peaks."""
    middle, scale = sketch.middle, sketch.scale
    low, high = sketch.x[list(sketch.reach())]
    with np.errstate(over="ignore"):
        near = scale * np.sinh(np.arange(0, 21, 0.008))
        far = np.ldexp(scale, np.arange(2000))
    # The fine grid goes on past the known mass, since there may be more.
    fine = np.concatenate([middle - near, middle + near])
    parts = [np.array([low, high]), middle - far, middle + far, sketch.quantiles]
    for site, x, log_f in ladders:
        with np.errstate(invalid="ignore"):
            matters = log_f + np.log(np.abs(x - site)) - sketch.log_mass > _NEGLIGIBLE
            steep = np.abs(log_f - log_f[0]) > 0.01
        rungs = np.flatnonzero(matters & (steep | ~np.isfinite(log_f[0])))
        if len(rungs):
            parts += [x[max(rungs[0] - 1, 0) : rungs[-1] + 2], np.array([site])]
    edges = np.concatenate([_probing.within(np.concatenate(parts), low, high), fine])
    return _probing.within(edges, sketch.density.low, sketch.density.high)


def _poles(sketch: _Sketch, ladders: list[_probing.Ladder]) -> list[_probing.Pole]:
    """The poles that hold mass nearer than floats can follow."""
    poles = [pole for ladder in ladders if (pole := ladder.pole())]
    for pole in poles:
        if pole.log_mass == math.inf:
            raise ValueError(
                f"The density is not integrable: near x = {pole.at:.9g} it grows like "
                f"1 / distance**{pole.power:.3g}. Give a support that avoids it."
            )
    return [pole for pole in poles if pole.log_mass - sketch.log_mass > _NEGLIGIBLE]


def survey(density: Density, center: float | None = None) -> Survey:
    """Survey a density, or raise a ValueError that says why it is not one."""
    low, high = density.low, density.high
    if center is not None and not low <= (center := finite("center", center)) <= high:
        raise ValueError(
            f"center={center:g} is outside the support ({low:g}, {high:g})."
        )
    with np.errstate(all="ignore"):
        sketch = _first_sketch(density, density.landmark if center is None else center)
        sites, ladders, panels = np.empty(0), [], None
        new = _probing.within(np.array([low, 0, high]), low, high)
        for _ in range(4):  # Integrating may reveal further peaks.
            known = np.union1d(sites, new)
            new = np.union1d(
                new, _probing.find_peaks(density, sketch.x, sketch.log_f, known)
            )
            if panels is not None and not len(new):
                break
            lengths = np.maximum(np.abs(new), min(sketch.scale, 1e30)).clip(1e-25)
            added = _probing.ladders(density, new, lengths)
            ladders += added
            sketch.add(
                np.concatenate([new, *(ladder.x for ladder in added)]),
                np.concatenate(
                    [density.probe(new), *(ladder.log_f for ladder in added)]
                ),
            )
            sites, new = np.union1d(sites, new), np.empty(0)
            sketch.measure()
            poles = _poles(sketch, ladders)
            sketch.check()
            edges = _edges(sketch, ladders)
            panels, log_mass, x, log_f = integrate(
                density, edges, poles, sketch.log_mass
            )
            sketch.add(x, log_f)
            if len(x) > 500_000:  # A rough density would take as long again.
                break
        assert panels is not None
        sketch.measure()
        sketch.check()
    if panels.error > 1e-5:
        raise ValueError(
            f"The density is too rough to integrate (error {panels.error:.1g}): it is "
            "noisy, oscillates without end, or is too narrow for the floats where it "
            "lies. Give a shorter support, or move its mass near 0."
        )
    mode = float(sketch.x[sketch.sound.argmax()])
    return Survey(sketch.x, sketch.sound, log_mass, mode, sketch.scale, panels)
