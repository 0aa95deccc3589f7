"""Find where a density or a pmf falls suddenly, and refuse it if overflow is why."""

import math

import numpy as np

from mcsim._core.types import Floats
from mcsim._given.function import Function

_LOST = math.log(1e-9)  # A fall that hides a smaller fraction of the mass is harmless.
_JUMP = 0.01  # The least fall in log f, beyond its trend, that is examined.
_MOST_JUMPS = 4  # So many are examined, besides the two ends of the mass.
_BEHIND = 0.1  # The trend is read over this fraction of the way back to the mode.
_RISING = 5  # Such a rise in log f is the side of another mode, and not a ripple.


def refuse_overflow(f: Function, x: Floats, y: Floats, low: float, high: float) -> None:
    """Raise if overflow cuts off mass. ``y`` is the normalised log f at the probes."""
    live = np.flatnonzero(y > -np.inf)
    span = slice(max(live[0] - 2, 0), live[-1] + 3)
    x, y, live = x[span], y[span], live - span.start
    for i, side in dict.fromkeys([(live[-1], 1), (live[0], -1), *_jumps(x, y)]):
        if not 0 <= i + side < len(x):
            continue
        again = x[i::side][y[i::side] >= y[i] - _JUMP]
        room = abs(np.append(again, high if side > 0 else low)[1] - x[i])
        if y[i] + _log_length(x[live], y[live], x[i], side, room) > _LOST:
            f.refuse_overflow(x[i], x[i + side])
            inner, outer = live[::side].take([-2, -1], mode="wrap")
            if i == outer and abs(i - inner) > 1 and room > abs(x[i] - x[inner]):
                f.refuse_overflow(x[i], 2 * x[i] - x[inner])  # As on multiples of 5.


def _jumps(x: Floats, y: Floats) -> list[tuple[int, int]]:
    """The top and direction of the largest falls, as where a term of a sum is lost."""
    gap, change = np.diff(x), np.abs(np.diff(np.maximum(y, -1e4)))
    slope = np.concatenate([[0], change / gap, [0]])
    sudden = change - 2 * gap * np.maximum(slope[:-2], slope[2:])
    i = np.flatnonzero(sudden > _JUMP)
    size = np.maximum(y[i], y[i + 1]) + np.log(np.minimum(sudden[i], 1))
    largest = i[np.argsort(-size)[:_MOST_JUMPS]].tolist()
    return [(k, 1) if y[k] > y[k + 1] else (k + 1, -1) for k in largest]


def _log_length(x: Floats, y: Floats, at: float, side: int, room: float) -> float:
    """The log of the mass that f's trend puts in the room beyond ``at``, over f(at)."""
    distance, back = abs(at - x[y.argmax()]), side * (at - x)
    near, height = (back >= 0) & (back <= _BEHIND * distance), y[back == 0][0]
    if not distance or not (far := near & (back >= _BEHIND * distance / 2)).any():
        return float(np.log(min(room, distance or room)))
    rise = height - y[far].max()
    if rise > _RISING and height > y[near].max() - _JUMP:
        return float(np.log(room) + rise * room / (_BEHIND * distance / 2))
    return float(np.log(min(room, distance / max(-rise / _BEHIND, 1))))
