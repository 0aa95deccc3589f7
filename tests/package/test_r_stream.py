"""Runs made in R, replayed digit for digit."""

import numpy as np
import pytest

from mcsim import r_runif


def test_three_uniforms():
    assert r_runif(3, seed=1).round(7).tolist() == [0.2655087, 0.3721239, 0.5728534]


def test_ratio_of_uniforms_for_the_exponential():
    u, v = r_runif(40_000, seed=1).reshape(-1, 2).T
    accepted = u <= np.sqrt(np.exp(-(2 / np.e * v) / u))
    proposals = np.flatnonzero(accepted)[9999] + 1
    assert proposals == 14_714
    assert round(10_000 / proposals, 7) == 0.6796248


def test_box_muller():
    u1, u2 = r_runif(200_000, seed=913).reshape(2, -1)
    radius, angle = np.sqrt(-2 * np.log(1 - u1)), 2 * np.pi * u2
    points = radius * np.array([np.cos(angle), np.sin(angle)])
    assert points.mean(axis=1).round(3).tolist() == [-0.001, -0.003]
    assert points.var(axis=1, ddof=1).round(3).tolist() == [0.998, 1.0]
    assert round(np.corrcoef(points)[0, 1], 10) == -0.0006317268


def test_a_negative_seed_wraps_round_as_an_unsigned_integer():
    words = [2**32 - 1]
    for _ in range(675):
        words.append((69069 * words[-1] + 1) % 2**32)
    legacy = np.random.RandomState()
    legacy.set_state(("MT19937", np.array(words[-624:], dtype=np.uint32), 624))
    expected = legacy.randint(2**32, size=1000, dtype=np.uint32) / 2**32
    np.testing.assert_array_equal(r_runif(1000, seed=-1), expected)


def test_everyday_forms():
    assert r_runif(0, seed=1).shape == (0,)
    np.testing.assert_array_equal(
        r_runif(1e5, seed=np.int32(1))[:3], r_runif(3, seed=1.0)
    )


@pytest.mark.parametrize("seed", [2**31, -(2**31), 1.5, np.nan])
def test_what_is_no_r_integer_is_refused(seed):
    with pytest.raises(ValueError, match="seed"):
        r_runif(1, seed=seed)
