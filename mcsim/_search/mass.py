"""Search a density: find its mass, integrate it, and check that it is valid.

The search evaluates f at round numbers on every scale, locates each peak that it
detects, and then integrates on panels that are fine wherever there is mass. The gap
between its points is the resolution times their distance from the middle, or times the
density's width if that is more.
"""

import math

import numpy as np

from mcsim._core.progress import processor_time
from mcsim._core.types import Floats
from mcsim._given.density import Density
from mcsim._given.function import trial_points
from mcsim._search import cliffs, probing
from mcsim._search.integration import FINEST, integrate

# Logs of fractions of the mass.
_NEGLIGIBLE = math.log(1e-18)  # No uniform could pick it out.
_MATTERS = math.log(1e-12)  # It would show in a table of quantiles.

_MOST_SECONDS = 60  # The time that the density may take in all.
_CALL = 4096  # Points to a call, which bounds the memory that a likelihood needs.
_QUICK = 6e-6  # Seconds a point. A slower f is spared the last look's two million.
_FAR = 1e24  # The first look ends a little beyond this, and so may a formula's range.
_DIED_AWAY = 250  # A fall in log f by then, after which a tail is not followed.
_OVERFLOWING, _UNDERFLOWING = 690, -715  # Logs of a pdf near the ends of the floats.
_STEEP = 0.01  # A change in log f, up a ladder, that calls for panels of its own.
_ROUGH_POINTS = 500_000  # After so many, a second pass would take as long again.
_POINTS, _LEAST_POINTS = 60_000, 3000  # What a search needs: thinned, and in any case.
_GUARDED = 10  # Within so many widths of the middle, a breakdown always matters.
_SLIGHT = math.log(0.05)  # A spline may dip below 0 by this fraction of its height.
_ROUGHEST = 1e-5  # The largest error of the integral that is accepted.


class Survey:
    """A search of a density. A ValueError says why a function is not a density.

    ``x`` holds every point that was probed, in order, and ``log_f`` the values, with
    -inf for a breakdown. ``scale`` is the width: half that of the middle 68%. A coarse
    search integrates no more accurately than the u-error ``tol`` needs.
    """

    def __init__(self, density: Density, tol: float = 1e-10) -> None:
        self.density, self._seconds, self.scale = density, 0.0, 0.0
        self.x = self.log_f = np.empty(0)
        self._accuracy = min(FINEST * probing.thinning(density) ** 2, tol / 100)
        density.function.study(self._survey)
        self.mode = float(self.x[self.log_f.argmax()])

    def _survey(self) -> None:
        density = self.density
        self._find_some_mass()
        sites, ladders = np.empty(0), list[probing.Ladder]()
        ends = density.low, density.high
        new = probing.within([np.append(ends, 0)], *ends)
        for _ in range(4):  # Integrating may reveal further peaks.
            known = np.union1d(sites, new)
            peaks = probing.find_peaks(self._probe, self.x, self._as_given, known)
            if not len(new := np.union1d(new, peaks)) and len(sites):
                break
            added = probing.ladders(self._probe, density, new, self.scale)
            self._add((new, self._probe(new)), *(ladder[1:] for ladder in added))
            sites, new, ladders = np.union1d(sites, new), np.empty(0), ladders + added
            poles = [pole for ladder in ladders if (pole := ladder.pole())]
            self._check()
            poles = [p for p in poles if p.log_mass - self.log_mass > _NEGLIGIBLE]
            self.panels, log_mass, seen = integrate(
                self._probe, self._edges(ladders), poles, self.log_mass, self._accuracy
            )
            self._add(*seen)
            if len(self.x) > _ROUGH_POINTS + 100 / density.resolution:
                break  # The second term allows for the fine grid's own points.
        self._check()
        self._refuse_overflow()
        self.log_mass: float = log_mass
        if self.panels.error > _ROUGHEST:
            raise ValueError(
                "The density is too rough to integrate (error "
                f"{self.panels.error:.1g}): it is noisy, oscillates without end, or is "
                "too narrow for the spacing of floats there. Give a shorter support, "
                "or move its mass near 0. For a long table, use "
                "Inversion(stats.rv_histogram((counts, edges)))."
            )

    def _probe(self, x: Floats) -> Floats:
        """log f, with NaN wherever the formula is NaN or negative."""
        values, calls = np.empty(len(x)), math.ceil(len(x) / self._call)
        for k in range(calls):  # Each spans the range, to show up a wrong array form.
            began = processor_time()
            values[k::calls] = self.density.raw(x[k::calls])
            self._seconds += processor_time() - began
            if self._seconds > _MOST_SECONDS:
                raise self._slow(f"has taken over {_MOST_SECONDS} seconds")
        return values if self.density.in_logs else np.log(values)

    def _slow(self, how: str) -> ValueError:
        return ValueError(
            f"Evaluating the density {how}. Make it faster, pass an interpolation of "
            f"it, or give a larger resolution= than {self.density.resolution:g}."
        )

    def _add(self, *seen: tuple[Floats, Floats]) -> None:
        """Record points and their values, and estimate where the mass lies."""
        x, log_f = np.hstack([(self.x, self._as_given), *seen])
        self.x, first = np.unique(x, return_index=True)
        self._as_given: Floats = log_f[first]
        self.log_f = np.where(self._as_given < np.inf, self._as_given, -np.inf)
        x, y = self.x, self.log_f
        fence = np.concatenate([x[:1], x[:-1] / 2 + x[1:] / 2, x[-1:]])
        pieces = y + np.log(np.diff(fence).clip(math.ulp(0)))
        fraction = np.cumsum(np.exp((pieces - pieces.max()).clip(-100)))
        self.log_mass = float(pieces.max() + np.log(fraction[-1]))
        levels = fraction[-1] * (np.arange(1000) + 0.5) / 1000
        self._quantiles = q = np.interp(levels, np.append(0, fraction), fence)
        self._middle = float(q[500])
        self.scale = max(float(q[840] / 2 - q[160] / 2), math.ulp(self._middle))
        # The fraction of the mass within a factor of e of each point's distance.
        distance = np.maximum(np.abs(x - self._middle), self.scale)
        self._fraction = y + np.log(distance) - self.log_mass

    def _find_some_mass(self) -> None:
        """Probe until some mass is found, and then to the end of any heavy tail."""
        density, step = self.density, probing.thinning(self.density)
        trial = np.tile(trial_points(density.low, density.high), 20)
        needed, self._call = _POINTS // step + _LEAST_POINTS, _CALL
        for _ in range(2):  # An import or a garbage collection can slow any one call.
            began, at_trial = processor_time(), self._probe(trial)[0]
            cost = (processor_time() - began) / len(trial)
            if cost * needed <= _MOST_SECONDS:
                break
        else:
            raise self._slow(f"takes {1000 * cost:.1f} ms at each of {needed:,} points")
        if cost * _CALL > 1:  # Shorter calls keep the line of progress moving.
            self._call = _CALL // 32

        def finds(x: Floats) -> bool:
            self._add((x, self._probe(x)))
            return self.log_f.max() > -np.inf

        self.x = self._as_given = np.empty(0)
        seen = finds(probing.first_look(density, step))
        seen = seen or (step > 1 and finds(probing.first_look(density, 1)))
        tail = self.log_f[np.abs(self.x) > _FAR]
        if not seen or (tail > self.log_f.max() - _DIED_AWAY).any():
            seen = finds(probing.look(density, probing.FAR, step))
        if not seen and self._seconds < _QUICK * len(self.x):
            seen = finds(probing.look(density, probing.DENSE, even=200_000))
        if not seen and not at_trial < np.inf:
            raise density.complaint(trial[0])
        if not seen:
            raise ValueError(
                "The density is zero everywhere that it was tried. If it underflows, "
                "give its logarithm as logpdf=. If its mass is narrow and far from 0, "
                "give its position with center= or support=."
            )

    def _span(self, least_fraction: float, margin: int) -> Floats:
        """The probes that lie ``margin`` places outside all with a larger fraction."""
        first, last = np.flatnonzero(self._fraction > least_fraction)[[0, -1]]
        return self.x.take([first - margin, last + margin], mode="clip")

    def _refuse_overflow(self) -> None:
        f, y = self.density, self.log_f - self.log_mass
        cliffs.refuse_overflow(f.function, self.x, y, f.low, f.high)

    def _check(self) -> None:
        """Raise if the function is not a density."""
        density, x, y = self.density, self.x, self.log_f
        # A breakdown is harmless at a single point, or far out where f has died away.
        low, high = self._span(_MATTERS, 3)
        low = min(low, self._middle - _GUARDED * self.scale)
        high = max(high, self._middle + _GUARDED * self.scale)
        density.guard(low, high, self.scale, y.max())
        broken = x[~(self._as_given < np.inf)]
        if not density.in_logs and len(broken):
            values = density.raw(broken)
            if (negative := (values < -density.rounding) & np.isfinite(values)).any():
                bad, depth = broken[negative], -values[negative]
                if np.log(depth.max()) < y.max() + _SLIGHT:
                    raise ValueError(
                        f"pdf dips below 0, to {-depth.max():.3g} at x = "
                        f"{bad[depth.argmax()]:.6g}. If that is an error of rounding "
                        "or interpolation, clip it at 0: lambda x: np.maximum(f(x), 0)."
                    )
                raise density.complaint(bad[np.abs(np.abs(bad) - 1).argmin()])

        first, last = np.flatnonzero(y > -np.inf)[[0, -1]]
        for i, name, end in (first, "low", density.low), (last, "high", density.high):
            # The formula may give out, by overflow, before the floats do.
            gave_out = abs(x[i]) > _FAR or (y[i] > _OVERFLOWING and not density.in_logs)
            if math.isinf(end) and gave_out and self._fraction[i] > _MATTERS:
                raise ValueError(
                    "The density is not integrable, or too heavy-tailed for floats: it "
                    f"is still not negligible at x = {x[i]:.3g}. If it is meant for "
                    "only a part of the real line, give support=(low, high) with a "
                    f"finite {name}."
                )

        suspects = broken[(broken >= low) & (broken <= high)]
        try:
            density.log(suspects[np.argsort(np.abs(suspects - self._middle))])
        except ValueError:
            self._refuse_overflow()  # If that is the cause, it has the better message.
            raise
        faint = x[(y < _UNDERFLOWING) & (self._fraction > _MATTERS)]
        if len(faint) and not density.in_logs:
            raise ValueError(
                f"pdf underflows near x = {faint[0]:.6g}, where it still has mass. "
                "Give its logarithm as logpdf=."
            )

    def _edges(self, ladders: list[probing.Ladder]) -> Floats:
        """The first panels: even in the centre, wider with distance, finer at peaks."""
        density, reach = self.density, self._span(_NEGLIGIBLE, 1)
        doublings = np.ldexp(self.scale, np.arange(2000, dtype=np.intc))
        parts = [reach, probing.around(self._middle, doublings)]
        parts.append(self._quantiles[:: probing.thinning(density)])
        for site, x, log_f in ladders:
            matters = log_f + np.log(np.abs(x - site)) - self.log_mass > _NEGLIGIBLE
            steep = (np.abs(log_f - log_f[0]) > _STEEP) | ~np.isfinite(log_f[0])
            if len(rungs := np.flatnonzero(matters & steep)):
                parts += [x[max(rungs[0] - 1, 0) : rungs[-1] + 2], np.array([site])]
        # The fine grid goes on past the known mass, since there may be more.
        fine = probing.fine_grid(self._middle, self.scale, 8 * density.resolution)
        parts = [probing.within(parts, *reach), fine]
        return probing.within(parts, density.low, density.high)
