"""Explanations of a failure. Each is offered only when the sample bears it out."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from mcsim._types import Array, Floats
from mcsim.checking import _statistics
from mcsim.checking._target import Target

_CLEAR = 1e-4  # The p-value below which a feature is worth a mention.
_LEVELS = (np.arange(400) + 0.5) / 400


def not_finite(x: Array) -> str:
    return (
        f"{np.count_nonzero(~np.isfinite(x)):,} of {x.size:,} values are NaN or "
        "infinite. Look for the log or root of a negative number, or a division by 0."
    )


def dependence(lag: int) -> str:
    which = "the one before it" if lag == 1 else f"the one {lag:,} places before it"
    return (
        f"The draws are dependent: each tells something about {which}. Is a uniform "
        "used twice, a rejected draw replaced by the last one, or the output sorted?"
    )


def _scale_hint(k: float, q: Floats, target: Target) -> str:
    """Why the spread might be ``k`` times that of a target with quantiles ``q``."""

    def near(value: float) -> bool:
        return bool(abs(np.log(k / value)) < min(0.08, 0.25 * abs(np.log(k))))

    sd, text = (
        q.std(),
        f"The shape is close, but the spread is {k:.2g} times the target's",
    )
    one_sided = q[0] >= 0 and q.mean() < 10 * sd
    scales = [getattr(target.law, "kwds", {}).get("scale", 1)]
    scales += [sd**2 / q.mean()] if one_sided else []  # The scale of any gamma.
    if any(near(scale**-2) for scale in scales):
        return f"{text}. Rate and scale look swapped: multiply where you divide."
    if near(sd):
        return f"{text}. The variance seems to stand in for the standard deviation."
    if near(sd**-0.5):
        return (
            f"{text}. Is there a square root of what is already a standard deviation?"
        )
    return f"{text}. Check the constant that multiplies the draws."


def _simple_repair(x: Floats, u: Floats, target: Target, rng: Generator) -> str:
    """A shift, a reflection or a stretch that would make the sample fit."""
    before, noise = _statistics.distance(u), 2.2 / np.sqrt(len(x))

    def mends(repaired: Floats, allowance: float = 1) -> bool:
        try:
            after = _statistics.distance(target.to_uniform(repaired, rng))
        except ValueError:  # The repair left the range in which a bare cdf holds.
            return False
        return bool(after < min(allowance * noise, before / 4))

    for step, word in [(1, "small"), (-1, "large")]:
        if mends(x + step):
            return (
                f"The draws are shifted by one: each is 1 too {word}. Check floor "
                "against ceiling, and whether the count starts at 0 or 1."
            )
    if mends(-x):
        return "The draws have the wrong sign: their negatives fit the target."
    q = target.quantile(_LEVELS)
    ours, theirs = np.quantile(x, [0.1, 0.5, 0.9]), target.quantile([0.1, 0.5, 0.9])
    if target.discrete or np.ptp(ours) == 0 or not np.ptp(theirs) > 0:
        return ""
    k = np.ptp(ours) / np.ptp(theirs)
    if mends(x - ours[1] + theirs[1], 2):
        return f"The shape is right, but it is shifted by {ours[1] - theirs[1]:+.2g}."
    if mends((x - ours[1]) / k + theirs[1], 2):
        return _scale_hint(k, q, target)
    return ""


def _shape_hints(x: Floats, u: Floats, target: Target) -> Iterator[str]:
    n = len(u)
    if n >= 100 and (u.min() > 0.45 or u.max() < 0.55):
        yield (
            f"Half the support, or more, is missing: all draws lie from {x.min():.3g} "
            f"to {x.max():.3g}. Is a sign lost, or half the range of an angle or of v?"
        )
        return

    counts, shares = _statistics.tail_counts(u), _statistics.TAILS
    clear = _statistics.count_p_value(counts, n, shares) < _CLEAR
    ratio = counts / (n * shares)
    excess = _statistics.count_p_value(counts, n, 1.5 * shares) < _CLEAR
    light, heavy = (clear & (ratio < 0.5)).any(1), (excess & (ratio > 1.5)).any(1)
    sides = {(True, True): "Both tails are", (True, False): "The left tail is"}
    if light.any():
        yield (
            f"{sides.get(tuple(light), 'The right tail is')} cut off or too light: the "
            f"draws run from {x.min():.3g} to {x.max():.3g}. Is the proposal or box "
            "too narrow, a loop ended early, or the method only approximate?"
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
                "highest. An envelope or a box that is too low does this."
            )


def _worst_stretch(x: Floats, u: Floats, target: Target) -> str:
    """Where the count of draws is furthest from what the target expects."""
    if target.discrete:
        values, counts = np.unique(x, return_counts=True)
        values = np.union1d(values, target.quantile(_LEVELS))
        counts = np.diff(np.searchsorted(np.sort(x), values, "right"), prepend=0)
        shares = target.law.pmf(values)
        places = [f"equal {value:g}" for value in values[:1000]]
    else:
        counts, shares = np.histogram(u, 20, (0, 1))[0], np.full(20, 0.05)
        cuts = [
            f"{cut:z.3g}" for cut in target.quantile(np.arange(1, 20) / 20).round(12)
        ]
        inner = [f"lie between {cuts[k]} and {cuts[k + 1]}" for k in range(18)]
        places = [f"lie below {cuts[0]}", *inner, f"lie above {cuts[-1]}"]
    k = np.argmax((np.abs(counts / len(x) - shares) / np.sqrt(shares + 1e-3))[:1000])
    seen = counts[k] / len(x)
    return f"{seen:.1%} of the draws {places[k]}, where {shares[k]:.1%} should."


def misfit(x: Floats, u: Floats, target: Target, rng: Generator) -> list[str]:
    """Hints for a sample that does not fit: always at least one."""
    hints = []
    if repair := _simple_repair(x[:40_000], u[:40_000], target, rng):
        hints.append(repair)
    if (impossible := target.impossible(x)).any():
        hints.append(
            f"{impossible.mean():.1%} of the draws ({impossible.sum():,}) are outside "
            f"the target's support, for instance {x[impossible][0]:.4g}."
        )
    return hints or [*_shape_hints(x, u, target), _worst_stretch(x, u, target)]
