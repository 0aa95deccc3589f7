"""The tests of independence reject dependent draws of the right law."""

import numpy as np
import pytest

from .serial import assert_independent, assert_serially_independent

Z = np.random.default_rng(1).standard_normal(100_000)
SIGNS = np.random.default_rng(2).choice([-1, 1], len(Z))


def test_independent_draws_pass():
    assert_serially_independent(Z)
    assert_independent(Z[::2], Z[1::2])


@pytest.mark.parametrize(
    "x",
    [
        Z[1:] + 0.1 * Z[:-1],
        np.repeat(Z[::2], 2) * SIGNS,  # Uncorrelated, but pairs share a size.
        np.append(Z[Z < 0], Z[Z >= 0]),
        np.repeat(Z.reshape(-1, 2), 2, axis=0).ravel(),
    ],
)
def test_serial_dependence_is_rejected(x):
    with pytest.raises(AssertionError, match="dependence"):
        assert_serially_independent(x)


def test_uncorrelated_dependence_is_rejected():
    with pytest.raises(AssertionError, match="dependence"):
        assert_independent(Z, Z * SIGNS)
