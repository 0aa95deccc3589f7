"""Descriptions of a failure. Each is offered only when the sample supports it.

They name symptoms. A cause belongs to a method, which only an exercise's check knows.
"""

import contextlib
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from mcsim._core.types import Array, Floats
from mcsim.checking import _statistics
from mcsim.checking._target import Target

_CLEAR = 1e-4  # The p-value below which a feature is worth a mention.
_FITS = 1e-3  # The p-value above which a repaired sample fits.
_LEVELS = (np.arange(400) + 0.5) / 400
OTHERWISE_CORRECT = "Apart from that, the draws have the correct distribution."
_SIGN = "The draws have the wrong sign: their negatives fit the target."
_Guess = tuple[float, float, str]


def not_finite(x: Array) -> str:
    cause = (
        "NaN means 'not a number', for example the log or root of a negative number."
        if np.isnan(x).any()
        else "Infinity comes from the log of 0, a division by 0, a number that is too "
        "large, or a quantile function at 0 or 1."
    )
    count = np.count_nonzero(~np.isfinite(x))
    return f"{count:,} of {x.size:,} values are NaN or infinite. {cause}"


def dependence(lag: int) -> str:
    which = "the one before it" if lag == 1 else f"the one {lag:,} places before it"
    return (
        f"The draws are dependent: each is related to {which}. Use new random numbers "
        "for every draw, and do not sort or reorder the draws."
    )


def _scale_hint(k: float, q: Floats, target: Target) -> str:
    """Why the spread might be ``k`` times that of a target with quantiles ``q``."""

    def near(value: float) -> bool:
        return bool(abs(np.log(k / value)) < min(0.08, 0.25 * abs(np.log(k))))

    sd = q.std()
    text = f"The shape is close, but the spread is {k:.8g} times the target's"
    one_sided = q[0] >= 0 and q.mean() < 10 * sd
    scales = [target.scale]
    scales += [sd**2 / q.mean()] if one_sided else []  # The scale of any gamma.
    if any(near(scale**-2) for scale in scales):
        return f"{text}. Rate and scale look swapped: multiply where you divide."
    if 0.85 < k < 1 / 0.85:  # Many mistakes give such a small stretch.
        return f"{text}."
    if near(sd):
        return f"{text}. The variance seems to be used as the standard deviation."
    if near(sd**-0.5):
        return f"{text}. Did you take the square root of a standard deviation?"
    return f"{text}."


def _rounded(values: Floats | list[float]) -> list[float]:
    """The values with two significant digits, then with more, and without repeats."""
    short = (float(f"{v:.{digits}g}") for digits in (2, 3, 4, 8) for v in values)
    return [v for v in dict.fromkeys(short) if np.isfinite(v)]


def _guesses(x: Floats, u: Floats, target: Target) -> Iterator[_Guess]:
    """Each (k, c) for which the draws might be k X + c, with its hint."""
    n, q = len(x), target.quantile(_LEVELS)
    # The median, the extremes, and the ends of the central 80%.
    ours = np.quantile(x, [0.5, 0, 1, 0.1, 0.9])
    theirs = target.quantile([0.5, 1 / (n + 1), n / (n + 1), 0.1, 0.9])
    median, width = theirs[0], theirs[4] - theirs[3]
    # Where the target ends sharply and the draws end there too, that end has not moved.
    ends, near = target.quantile([1e-6, 1 - 1e-6]), target.quantile([1e-4, 1 - 1e-4])
    bounded = np.isfinite([target.low, target.high])  # A bare cdf does not say.
    sharp = np.abs(ends - near) < np.where(bounded, 0.2, 0.1) * width
    gaps = n * np.array([u.min(), 1 - u.max()])  # Exponential, for a correct sample.
    fixed = ends[sharp & (gaps > _CLEAR) & (gaps < 10)]

    # The mean of a heavy tail is not to be trusted.
    centre = "mean" if np.ptp(q) < 5 * width else "median"
    for c in [] if len(fixed) else _rounded((ours - theirs)[:3]):
        effect = f"the {centre} is too {'large' if c > 0 else 'small'}"
        yield 1, c, f"The shape is correct, but it is shifted by {c:+.8g}: {effect}."
    yield -1, 0, _SIGN
    spreads = (ours[[4, 2]] - ours[[3, 1]]) / (theirs[[4, 2]] - theirs[[3, 1]])
    factors = [k for k in _rounded([*spreads, *(ours / theirs)[:3]]) if 0 < k != 1]
    for k in factors if len(fixed) < 2 else []:
        for pivot in [0, *fixed] if len(fixed) else [0, median]:
            yield k, (1 - k) * pivot, _scale_hint(k, q, target)
    for k in [] if len(fixed) else factors:
        also = f" The median is {ours[0]:.4g}, but should be {median:z.4g}."
        for c in (ours - k * theirs)[:3]:
            yield k, c, _scale_hint(k, q, target) + also


def _simple_repair(x: Floats, u: Floats, target: Target, rng: Generator) -> str:
    """A shift, a reflection or a stretch, if undoing it makes the sample fit."""
    sketch = np.quantile(x, [0, *_LEVELS, 1])
    limit = min(2 / np.sqrt(len(x)), _statistics.distance(u) / 2)

    def explains(k: float, c: float) -> bool:
        y = np.sort((sketch - c) / k)
        if not target.discrete:  # The quantiles alone rule out most guesses quickly.
            below, upto = target.cdf(np.nextafter(y, -np.inf)), target.cdf(y)
            if np.maximum(below[1:-1] - _LEVELS, _LEVELS - upto[1:-1]).max() > limit:
                return False
        if target.impossible(y[[0, -1]]).any():
            return False
        return _statistics.fit(target.to_uniform((x - c) / k, rng)) > _FITS

    by_one = "The draws are shifted by one: each is 1 too"
    steps = [(1, -1, f"{by_one} small."), (1, 1, f"{by_one} large."), (-1, 0, _SIGN)]
    with np.errstate(all="ignore"):
        for k, c, hint in steps if target.discrete else _guesses(x, u, target):
            # A guess may leave the range in which a bare cdf holds.
            with contextlib.suppress(ValueError, LookupError):
                if explains(k, c):
                    return hint
    return ""


def _shape_hints(x: Floats, u: Floats, target: Target) -> Iterator[str]:
    n = len(u)
    if n >= 100 and (u.min() > 0.45 or u.max() < 0.55):
        yield (
            f"Half the support, or more, is missing: all draws lie from {x.min():.3g} "
            f"to {x.max():.3g}."
        )
        return

    counts, probs = _statistics.tail_counts(u), _statistics.TAILS
    clear = _statistics.count_p_value(counts, n, probs) < _CLEAR
    ratio = counts / (n * probs)
    excess = _statistics.count_p_value(counts, n, 1.5 * probs) < _CLEAR
    light, heavy = (clear & (ratio < 0.5)).any(1), (excess & (ratio > 1.5)).any(1)
    sides = {(True, True): "Both tails are", (True, False): "The left tail is"}
    if light.any():
        yield (
            f"{sides.get(tuple(light), 'The right tail is')} cut off or too light: the "
            f"draws range from {x.min():.3g} to {x.max():.3g}."
        )
    if heavy.any():
        yield f"{sides.get(tuple(heavy), 'The right tail is')} too heavy."

    # What a low envelope takes from the peak goes to the tails, so both may show.
    if not (target.discrete or light.any()):
        widths = np.diff(target.quantile(np.linspace(0, 1, 21).clip(1e-6, 1 - 1e-6)))
        peak = np.histogram(u, 20, (0, 1))[0][np.argsort(widths)[:4]].sum()
        lacking = peak < 0.2 * n and _statistics.count_p_value(peak, n, 0.2) < _CLEAR
        if lacking and widths.max() > 1.5 * widths.min():
            yield (
                "The peak is flattened: there are too few draws where the density is "
                "highest."
            )


def _worst_stretch(x: Floats, u: Floats, target: Target) -> str:
    """Where the count of draws is furthest from what the target expects."""
    if target.discrete:
        values, counts = np.unique(x, return_counts=True)
        values = np.union1d(values, target.quantile(_LEVELS))
        counts = np.diff(np.searchsorted(np.sort(x), values, "right"), prepend=0)
        probs = target.cdf(values) - target.below(values)
        places = [f"equal {value:g}" for value in values[:1000]]
    else:
        counts, probs = np.histogram(u, 20, (0, 1))[0], np.full(20, 0.05)
        cuts = [
            f"{cut:z.3g}" for cut in target.quantile(np.arange(1, 20) / 20).round(12)
        ]
        inner = [f"lie between {cuts[k]} and {cuts[k + 1]}" for k in range(18)]
        places = [f"lie below {cuts[0]}", *inner, f"lie above {cuts[-1]}"]
    k = np.argmax((np.abs(counts / len(x) - probs) / np.sqrt(probs + 1e-3))[:1000])
    seen = counts[k] / len(x)
    digits = 1 if abs(seen - probs[k]) > 0.002 else 2
    return (
        f"{seen:.{digits}%} of the draws {places[k]}, but {probs[k]:.{digits}%} should."
    )


def _repeats(x: Floats, target: Target, rng: Generator) -> str:
    """Values that come up again and again, although the target has no jump there."""
    values, counts = np.unique(x, return_counts=True)
    if len(values) == 1:
        return f"Every draw equals {values[0]:.6g}, but the draws should vary."
    if target.discrete or (len(values) > 0.9 * len(x) and counts.max() < 10):
        return ""
    step = float(f"{np.diff(values).min():.3g}")
    with np.errstate(over="ignore"):
        places = (values / step).clip(-1e7, 1e7)
    on_a_grid = (
        np.abs(places).max() < 1e7 and np.abs(places - places.round()).max() < 0.01
    )
    if on_a_grid and len(values) > 2:
        smooth = target.to_uniform(x + step * (rng.random(len(x)) - 0.5), rng)
        fits = _statistics.fit(smooth) > _CLEAR
        return (
            f"The draws show rounding: all are multiples of {step:g}, but the target "
            "is continuous." + " Apart from the rounding, they fit it." * fits
        )
    if np.sort(counts)[-2:].sum() < 0.5 * len(x) and len(values) < len(x) / 20:
        return f"The draws take only {len(values):,} values, but should be continuous."
    top = np.sort(np.argsort(counts)[-2:])
    at, room = values[top], 1e-6 * np.abs(values[top]) + 1e-30
    probs, jumps = counts[top] / len(x), target.cdf(at + room) - target.cdf(at - room)
    piles = [
        f"{prob:.1%} equal {value:.6g}"
        for value, prob, jump in zip(at, probs, jumps, strict=True)
        if prob > max(0.001, 10 / len(x), 10 * jump)
    ]
    if not piles:
        return ""
    return (
        f"Some values are repeated too often: {' and '.join(piles)} exactly. The "
        "target has no point mass there."
    )


def misfit(x: Floats, u: Floats, target: Target, rng: Generator) -> list[str]:
    """Hints for a sample that does not fit: always at least one."""
    hints = []
    found = _repeats(x, target, rng)
    if found := found or _simple_repair(x, u, target, rng):
        hints.append(found)
    elif target.looks_like_a_pdf(x):
        return ["The target looks like a pdf or a pmf, but it must be a cdf."]
    if (impossible := target.impossible(x)).any():
        hints.append(
            f"{impossible.mean():.1%} of the draws ({impossible.sum():,}) are outside "
            f"the target's support, for example {x[impossible][0]:.6g}."
        )
    return hints or [*_shape_hints(x, u, target), _worst_stretch(x, u, target)]
