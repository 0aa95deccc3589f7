"""Finding and verifying the box of the ratio-of-uniforms method."""

import math
from typing import Any, NamedTuple

import numpy as np

from mcsim._density import Density
from mcsim._supremum import MISSED, SLACK, Peak, Search, constant
from mcsim._types import Floats
from mcsim._validate import finite_array


class Box(NamedTuple):
    """A box (a, b, c), and its b and c once f is rescaled so that a = 1.

    Drawing uses the rescaled box, which neither underflows nor overflows.
    """

    bounds: tuple[float, float, float]
    log_a: float
    bottom: float
    top: float

    def rescaled(self, f: Density, x: Floats, r: float, validate: bool) -> Floats:
        """The rescaled f, which must not be above 1."""
        log_top, y = (r + 1) * self.log_a, f.raw(x)
        if f.in_logs or abs(log_top) > 700:
            y = np.exp((y if f.in_logs else np.log(y)) - log_top)
        elif log_top:
            y = y * math.exp(-log_top)
        most = 1 + (r + 1) * SLACK
        if not 0 <= y.min() <= y.max() <= most:  # Too high, or the formula broke down.
            y = np.exp(f.log(x) - log_top)
            if validate and y.max() > most:
                raise _refuted(x[y.argmax()])
        return y

    def check_sides(self, x: Floats, ratio: Floats, y: Floats, r: float) -> None:
        """Raise if the region reaches a v that is outside the box."""
        margin = SLACK * (self.top - self.bottom)
        low, high = -((self.bottom - margin) ** 2), (self.top + margin) ** 2
        square = ratio * (y if r == 1 else y ** (2 * r / (r + 1)))
        square *= ratio  # The edge's v², which needs no root.
        if square.max() <= min(-low, high):
            return
        np.copysign(square, ratio, out=square)  # v |v| orders the points as v does.
        if not low <= square.min() <= square.max() <= high:
            outside = (square < low) | (square > high)  # Not NaN, which is ∞ times 0.
            if outside.any():
                raise _refuted(x[outside][0])


def _refuted(x: float) -> ValueError:
    return ValueError(
        f"The box is wrong: at the proposal x = {x:.9g}, the region reaches outside "
        f"it. {MISSED}"
    )


def bounding_box(
    search: Search, shift: float, r: float, given: Any, validate: bool
) -> Box:
    """The smallest box around the region, or a given one that contains it."""
    if given is not None:
        given = _read(given)
        if not validate:
            return _rescaled(given, r)
    height = search.supremum(search.log)
    if height.log == math.inf:
        raise ValueError(
            f"The region is unbounded, because f grows without bound {height.place}. "
            "No shift or r mends that: use NumericalInversion."
        )
    left, right = _reach(search, shift, r)
    for side in left, right:
        if side.log == math.inf:
            raise ValueError(
                f"The region is unbounded at r = {r:g}, because "
                f"|x| f(x)^{r / (r + 1):.3g} grows without bound {side.place}. "
                + _larger_r(search, shift, r)
            )
    log_a = height.log / (r + 1)
    a, b, c = constant(log_a), 0.0 - constant(left.log), constant(right.log)
    if given is None:
        if max(abs(log_a), abs(r * log_a)) < 300:
            return _rescaled((a, b, c), r)
        bottom, top = (constant(side.log - r * log_a) for side in (left, right))
        return Box((a, b, c), log_a, -bottom, top)
    spare = 1e-12 * (c - b)  # A side that should be 0 may be 1e-17 instead.
    short = [
        given[0] < a * (1 - SLACK),
        given[1] > b * (1 - SLACK) + spare,
        given[2] < c * (1 - SLACK) - spare,
    ]
    if any(short):
        names = " and ".join(name for name, s in zip("abc", short, strict=True) if s)
        shown = ", ".join(f"{bound:.9g}" for bound in given)
        raise ValueError(
            f"bounds=({shown}) is too small in {names}, so it cuts off part of the "
            f"region. The smallest box is (a, b, c) = ({a:.9g}, {b:.9g}, {c:.9g}). Use "
            "that, or leave bounds to be found."
        )
    return _rescaled((max(given[0], a), min(given[1], b), max(given[2], c)), r)


def _reach(search: Search, shift: float, r: float) -> tuple[Peak, Peak]:
    """The suprema of |x - shift| f^(r / (r + 1)) on each side of the shift."""

    def curve(x: Floats) -> Floats:
        return np.log(np.abs(x - shift)) + r / (r + 1) * search.log(x)

    return search.supremum(curve, high=shift), search.supremum(curve, low=shift)


def _larger_r(search: Search, shift: float, r: float) -> str:
    for larger in 1, 2, 3, 5, 10:
        if larger > r and max(_reach(search, shift, larger)).log < math.inf:
            return f"The tail needs a larger r: try r={larger}."
    return "The tail needs a much larger r: use NumericalInversion instead."


def _read(bounds: Any) -> tuple[float, float, float]:
    values = finite_array("bounds", bounds)
    if values.shape != (3,) or values[0] <= 0 or values[1] >= values[2]:
        raise ValueError(
            f"bounds must be (a, b, c) with a > 0 and b < c, not {bounds}."
        )
    a, b, c = values.tolist()
    return a, b, c


def _rescaled(bounds: tuple[float, float, float], r: float) -> Box:
    a, b, c = bounds
    if abs(r * math.log(a)) > 700:
        raise ValueError(
            f"a**r is beyond the range of a float for a = {a:g}. Rescale the density, "
            "or leave bounds to be found."
        )
    return Box(bounds, math.log(a), b / a**r, c / a**r)
