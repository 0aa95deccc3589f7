"""Statistical assertions shared by the package's tests.

Each has a false-alarm rate of ALPHA for a seed chosen in advance, so a thousand of
them together raise a false alarm for one seed in a thousand. test_support.py shows
that each rejects a wrong sampler.
"""

import numpy as np
from scipy import stats

ALPHA = 1e-6


def assert_follows(sample, cdf):
    """Kolmogorov–Smirnov against a continuous cdf."""
    sample = np.ravel(sample)
    assert np.isfinite(sample).all()
    p_value = stats.kstest(sample, cdf, method="asymp").pvalue
    assert p_value > ALPHA, f"KS p-value {p_value:.3g}"


def assert_counts(counts, probabilities):
    """Each count against its exact binomial law, with Bonferroni's correction."""
    counts, p = np.asarray(counts), np.asarray(probabilities, dtype=float)
    law = stats.binom(counts.sum(), p)
    p_value = 2 * np.minimum(law.cdf(counts), law.sf(counts - 1)).min() * len(p)
    assert p_value > ALPHA, f"counts have p-value {p_value:.3g}"


def assert_share(hits, probability):
    """The share of True values against a probability."""
    k = np.count_nonzero(hits)
    assert_counts([k, np.size(hits) - k], [probability, 1 - probability])


def assert_mean(sample, mean, sd):
    """The sample mean against the true mean and standard deviation, by the CLT."""
    z = (np.mean(sample) - mean) / sd * np.sqrt(np.size(sample))
    assert 2 * stats.norm.sf(abs(z)) > ALPHA, f"the mean is off by {z:.1f} errors"
