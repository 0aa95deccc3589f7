"""Gamma draws of any shape, by Marsaglia and Tsang's method (chapter 11).

With d = shape - 1/3 and t = Z / sqrt(9d), the cube d(1 + t)³ of a shifted normal is so
close to a gamma that rejection keeps over 95% of the proposals, for any shape from 1.
A smaller shape is boosted: Gamma(a) has the law of Gamma(a + 1) U^(1/a).

Each function makes ``count`` proposals and returns the draws that they yield.
"""

import math

import numpy as np
from numpy.random import Generator

from mcsim._blocks import drop, open_uniform
from mcsim._types import Floats
from mcsim.ziggurat import _some_normals

ACCEPTANCE = 0.94
"""The least share of proposals that yield a draw."""


def some_gammas(shape: float, count: int, rng: Generator) -> Floats:
    """Gamma draws of scale 1, for a shape of at least 1."""
    d = shape - 1 / 3
    z = _some_normals(count, rng)
    u = rng.random(len(z))
    t = z / (3 * math.sqrt(d))
    root = 1 + t
    x = root * root * root * d
    # The squeeze settles most proposals without a logarithm.
    z *= z
    (unsure,) = (u >= 1 - 0.0331 * z * z).nonzero()
    if not unsure.size:
        return x
    t, u = np.maximum(t[unsure], -1 + 2.0**-53), u[unsure]
    if d < 1e8:
        log_ratio = 3 * d * (np.log1p(t) - t * (1 - t * (1 / 2 - t / 3)))
    else:  # The same by its series, since those terms cancel.
        log_ratio = -d * t**4 * (3 / 4 - 3 / 5 * t)
    return drop(x, unsure[(u > np.exp(log_ratio)) | (root[unsure] <= 0)])


def some_log_gammas(shape: float, count: int, rng: Generator) -> Floats:
    """Logarithms of gamma draws, which stay in range when the draws underflow."""
    log_g, log_u = _boosted(shape, count, rng)
    return log_g + log_u / shape


def some_log_ratios(a: float, b: float, count: int, rng: Generator) -> Floats:
    """Draws of log(Gamma(a) / Gamma(b)), which are never NaN."""
    log_g, log_u = _boosted(a, count, rng)
    log_h, log_v = _boosted(b, count, rng)
    n, least = min(len(log_g), len(log_h)), min(a, b)
    # Subtract before dividing, or tiny shapes would give infinity minus infinity.
    boost = (log_u[:n] * (least / a) - log_v[:n] * (least / b)) / least
    return log_g[:n] - log_h[:n] + boost


def _boosted(shape: float, count: int, rng: Generator) -> tuple[Floats, Floats]:
    """log G and log U such that G U^(1/shape) is gamma. U is 1 if no boost is due."""
    if shape >= 1:
        g = some_gammas(shape, count, rng)
        return np.log(g), np.zeros(len(g))
    g = some_gammas(shape + 1, count, rng)
    return np.log(g), np.log(open_uniform(len(g), rng))
