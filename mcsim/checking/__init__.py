"""Goodness-of-fit tests for a sampler, with hints when they fail (chapter 2).

If *X* has cdf *F* then *F(X)* is uniform, so every test here is a test of uniformity.
The smallest of their p-values, times their number, is the report's p-value (the
Bonferroni correction). A sample fails below 5e-5. That is half of the stated
significance level, 1 in 10,000, because some p-values are approximate.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from mcsim._core.types import Array, Seed
from mcsim.checking import _fit_hints, _statistics
from mcsim.checking._report import Report
from mcsim.checking._runner import Stopped, Unattempted, collect
from mcsim.checking._target import Views

__all__ = ["Report", "check_sampler", "diagnose"]

_THRESHOLD = 5e-5
_SEED = 0
# Hooks that may give check_sampler's report instead. mcsim.exercise registers one.
_HOOKS: list[Callable[[Any, Any], Report | None]] = []


def _judge(sample: Array, views: Views, rng: Generator, batch: int = 0) -> Report:
    """Test each view of a sample; its independence too, if it came in batches."""
    found = []
    for label, (statistic, target) in views.of(sample).items():
        x = np.asarray(statistic(sample), dtype=float)
        prefix = f"Looking at {label}: " if label else ""
        if x.shape != sample.shape[:1]:
            raise ValueError(f"{prefix}there must be one number for each draw.")
        if not np.isfinite(x).all():
            return Report(False, 0.0, (prefix + _fit_hints.not_finite(x),))
        target.meet(x)
        u, impossible = target.to_uniform(x, rng), target.impossible(x)
        fit = 0.0 if impossible.any() else _statistics.fit(u)
        serial, lag = _statistics.independence(u, batch) if batch else (1.0, 0)
        found.append((fit, serial, lag, prefix, (x, u, target, str(label))))

    tests = views.count * (2 if batch else 1)
    p_value = min(tests * min(min(row[:2]) for row in found), 1.0)
    size = f"{len(sample):,} draws"
    if p_value > _THRESHOLD:
        summary = f"{size} fit the target in the centre and the tails"
        pictured = batch and not views.labels
        summary += ", and look independent." if batch else "."
        return Report(True, p_value, (), summary, found[0][-1] if pictured else None)

    failed = (row for row in found if tests * min(row[:2]) <= _THRESHOLD)
    fit, serial, lag, prefix, evidence = next(failed)
    x, u, target, _ = evidence
    hints = [_fit_hints.dependence(lag)] if tests * serial <= _THRESHOLD else []
    if tests * fit <= _THRESHOLD:
        labels = views.labels
        hints += [labels.misfit(x)] if labels else _fit_hints.misfit(x, u, target, rng)
    fault = "follow the target" if tests * fit <= _THRESHOLD else "look independent"
    summary = f"These {size} do not {fault}."
    hints[0] = prefix + hints[0]
    return Report(
        False, p_value, tuple(hints), summary, None if views.labels else evidence
    )


def diagnose(sample: ArrayLike, target: Any) -> Report:
    """Test the goodness of fit of a sample, in the centre and in the tails.

    The order of the values is ignored. A correct sample fails (a type I error) with
    probability at most 1 in 10,000.

    Parameters
    ----------
    sample : array_like
        The draws. Masked ones are left out.
    target
        A SciPy distribution, continuous or discrete, one of mcsim's samplers, or a cdf.
        A cdf only needs to be correct on the support. If every draw is an integer, the
        distribution is taken to be discrete. For labels, such as strings, give a
        `Discrete` or an `Alias`. For vectors, see :func:`check_sampler`.

    Examples
    --------
    >>> import mcsim
    >>> from scipy import stats
    >>> x = mcsim.exponential(10_000, rate=4, rng=1)
    >>> mcsim.diagnose(x, stats.expon(scale=1 / 4))
    Passed. 10,000 draws fit the target in the centre and the tails.
    >>> mcsim.diagnose(x, stats.expon(scale=4)).passed
    False
    """
    views = Views(target)
    try:
        x = np.asanyarray(views.labels.numbers(sample) if views.labels else sample)
    except Stopped as reason:
        return Report(False, 0.0, reason.args)
    width = views.width
    if x.dtype.kind not in "biuf" or x.size == 0:
        raise ValueError(
            "The sample must consist of real numbers, and not be empty. For labels, the"
            " target must be a Discrete or an Alias with those values."
        )
    if width == 0:
        x = x.ravel()
    elif width and (x.ndim != 2 or x.shape[1] != width):
        raise ValueError(f"The sample must have shape (n, {width}), not {x.shape}.")
    masked = np.ma.getmaskarray(x).reshape(len(x), -1).any(axis=1)
    if not len(x := np.asarray(x)[~masked]):
        raise ValueError("The sample is empty, after its masked values are removed.")
    if not np.isfinite(x).all():
        raise ValueError(_fit_hints.not_finite(x))
    return _judge(x, views, np.random.default_rng(0x6D6373696D))


def check_sampler(
    draw: Callable[..., Any],
    target: Any | Mapping[str, tuple[Callable[[Array], Any], Any]],
    *,
    rng: Seed = _SEED,
) -> Report:
    """Call a sampler and test the distribution of what it returns.

    It checks the number of draws, that they are finite and in the support, the goodness
    of fit, serial independence, and the use of ``rng``. A correct sampler fails (a type
    I error, or false alarm) with probability at most 1 in 10,000. The check uses
    200,000 draws in batches, or as many as a slow function gives in 20 seconds. If the
    function raises an error or never returns, the report says so.

    Parameters
    ----------
    draw : callable
        ``draw(size, rng)`` returns ``size`` draws, as an array or a list.
    target
        As for :func:`diagnose`. For vectors, a multivariate normal (SciPy's or ours),
        or a mapping ``{label: (statistic, distribution)}`` in which each statistic
        turns an ``(n, d)`` array into *n* numbers that should follow its distribution.
    rng : optional
        The seed of the check. It is fixed by default, so the result is reproducible.

    Examples
    --------
    >>> import mcsim
    >>> from scipy import stats
    >>> def root(size, rng):
    ...     return rng.random(size) ** 0.5
    >>> mcsim.check_sampler(root, stats.beta(2, 1)).passed
    True
    >>> mcsim.check_sampler(root, stats.beta(3, 1)).passed
    False
    """
    views, generator = Views(target), np.random.default_rng(rng)
    for hook in _HOOKS if rng is _SEED else []:
        if (report := hook(draw, target)) is not None:
            return report
    if views.labels and callable(draw):
        draw = views.labels.numbering(draw)
    try:
        sample = collect(draw, views.width, generator)
    except Unattempted:
        return Report._unattempted()
    except Stopped as reason:
        return Report(False, 0.0, reason.args)
    report = _judge(sample.draws, views, generator, sample.batch)
    if sample.misuse:
        rest = report.hints or (_fit_hints.OTHERWISE_CORRECT,)
        return Report(False, 0.0, (sample.misuse, *rest))
    return report
