"""The shared statistical assertions pass a right sampler and reject a wrong one."""

import numpy as np
import pytest
from scipy import stats

from .support import assert_counts, assert_follows, assert_mean, assert_share

ASSERTIONS = {
    "follows": lambda x: assert_follows(x, stats.norm.cdf),
    "counts": lambda x: assert_counts([sum(x < 0), sum(x >= 0)], [0.5, 0.5]),
    "share": lambda x: assert_share(x > 1, stats.norm.sf(1)),
    "mean": lambda x: assert_mean(x, 0, 1),
}


@pytest.mark.parametrize("assertion", ASSERTIONS.values(), ids=ASSERTIONS)
def test_a_shift_of_a_twentieth_is_rejected(assertion):
    x = np.random.default_rng(0).standard_normal(100_000)
    assertion(x)
    with pytest.raises(AssertionError):
        assertion(x + 0.05)
