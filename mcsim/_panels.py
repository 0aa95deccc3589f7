"""The integral of a density, as a polynomial on each of many short panels.

Every panel has nine equally spaced points, its ends among them, so that no jump can
hide beside an end, and a tenth off that grid, to expose a wave that keeps step with it.
A panel is cut into eight until its values look like a polynomial. All panels of a
round are evaluated in one call.
"""

from dataclasses import dataclass

import numpy as np

from mcsim._density import Density
from mcsim._probing import Pole
from mcsim._types import Floats

_STEPS = np.append(np.arange(9) / 8, 0.4519)
_FIT = np.linalg.inv(np.vander(2 * _STEPS[:9] - 1, increasing=True)).T
_TENTH = _FIT @ (2 * _STEPS[9] - 1) ** np.arange(9)
# From the nine values to the coefficients of s, s², ..., s⁹ in their integral, where s
# runs from -1 to 1 across a panel of width 1.
_INTEGRAL = _FIT / np.arange(2, 20, 2)
_AT_LEFT, _AT_RIGHT = (-1.0) ** np.arange(1, 10), np.ones(9)
_MOST_PANELS = 150_000


@dataclass
class Panels:
    """A cdf: panels in order, each with a polynomial for the share of mass in it."""

    left: Floats
    right: Floats
    coefficients: Floats
    error: float

    def __post_init__(self) -> None:
        self.mass = self.coefficients @ (_AT_RIGHT - _AT_LEFT)
        self.before = np.concatenate([[0], np.cumsum(self.mass)[:-1]])
        self._constant = self.before - self.coefficients @ _AT_LEFT

    def cdf(self, x: Floats) -> Floats:
        k = np.maximum(np.searchsorted(self.left, x, "right") - 1, 0)
        with np.errstate(over="ignore"):
            s = (
                np.clip((x - self.left[k]) / (self.right[k] - self.left[k]), 0, 1) * 2
                - 1
            )
        total = np.zeros_like(s)
        for column in self.coefficients[k].T[::-1]:
            total = (total + column) * s
        return total + self._constant[k]


def _nodes(left: Floats, right: Floats) -> Floats:
    x = left[:, None] + (right - left)[:, None] * _STEPS
    x[:, 8] = right
    return x


def _level(mass: Floats) -> Floats:
    """Coefficients that spread each mass evenly over its panel."""
    return np.outer(mass, np.eye(9)[0] / 2)


def _near_pole(pole: Pole, log_unit: float) -> tuple[Floats, Floats, Floats]:
    """Thin panels with masses from the power law, where floats are too coarse."""
    shares = np.geomspace(np.spacing(abs(pole.at)) / abs(pole.reach), 1, 3000)
    edges = np.unique(np.append(pole.at + pole.reach * shares, pole.at))
    inside = ((edges - pole.at) / pole.reach) ** (1 - pole.power)
    mass = np.abs(np.diff(inside)) * np.exp(pole.log_mass - log_unit)
    return edges[:-1], edges[1:], _level(mass)


def integrate(
    density: Density, edges: Floats, poles: list[Pole], log_unit: float
) -> tuple[Panels, float, Floats, Floats]:
    """The cdf, the log of the whole mass, and every point evaluated with its log f.

    ``log_unit`` is a rough guess at the log of the mass.
    """
    done = [_near_pole(pole, log_unit) for pole in poles]
    for pole in poles:
        low, high = sorted([pole.at, pole.at + pole.reach])
        edges = np.union1d(edges[(edges < low) | (edges > high)], [low, high])
    left, right = edges[:-1], edges[1:]
    free = ~np.isin(left, [min(pole.at, pole.at + pole.reach) for pole in poles])
    left, right = left[free], right[free]

    seen, errors, count = [], [], 0
    total = sum(coefficients.sum() * 2 for _, _, coefficients in done)
    parent_error = None
    while len(left):
        x, width = _nodes(left, right), right - left
        log_f = density.probe(x.ravel())
        seen.append((x.ravel(), log_f))
        log_f = np.where(log_f < np.inf, log_f, -np.inf).reshape(x.shape)
        with np.errstate(divide="ignore", invalid="ignore", under="ignore"):
            y = np.exp(np.minimum(log_f - log_unit + np.log(width)[:, None], 600))
            y, tenth = y[:, :9], y[:, 9]
            floats = width / np.spacing(np.maximum(np.abs(left), np.abs(right)))
            mass = (y.sum(1) - y[:, [0, -1]].mean(1)) / 8
            error = np.abs(np.diff(y, 7)).sum(axis=1) / 64
            error = np.maximum(error, np.abs(y @ _TENTH - tenth) / 4)
            # A panel is finished if it is accurate, if the spacing of floats explains
            # its error, or if cutting left a small error spread evenly: that is noise.
            finished = error <= 1e-15 * (total + mass.sum())
            spread = np.ptp(y, axis=1)
            finished |= (error * np.maximum(floats, 100) <= spread) | (floats <= 1)
            # A jump may lie anywhere between two floats.
            error = np.where(floats <= 1, np.maximum(error, spread / 2), error)
        if parent_error is not None:
            noisy = np.median(error.reshape(-1, 8), axis=1) > parent_error / 100
            finished |= np.repeat(noisy, 8) & (error < 1e-5 * mass)
        count += len(left)
        room = max(_MOST_PANELS - count, 0) // 32
        if np.count_nonzero(~finished) > room:  # Spend what is left on the worst.
            finished |= error <= np.sort(error[~finished])[-room - 1]

        keep = finished & (mass > 1e-20 * (total + mass.sum()))
        smooth = (error < 1e-5 * mass)[keep, None]
        done.append(
            (
                left[keep],
                right[keep],
                np.where(smooth, y[keep] @ _INTEGRAL, _level(mass[keep])),
            )
        )
        errors.append(error[keep])
        total += mass[keep].sum()
        left, right = x[~finished, :8].ravel(), x[~finished, 1:9].ravel()
        parent_error = error[~finished]

    left, right, coefficients = map(np.concatenate, zip(*done, strict=True))
    order = np.argsort(left)
    total = (coefficients @ (_AT_RIGHT - _AT_LEFT)).sum()
    # The estimates are generous, and the true errors vary in sign.
    overall = 2 * float(np.linalg.norm(np.concatenate(errors) / total))
    panels = Panels(left[order], right[order], coefficients[order] / total, overall)
    x, log_f = map(np.concatenate, zip(*seen, strict=True))
    return panels, log_unit + float(np.log(total)), x, log_f
