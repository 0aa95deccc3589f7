"""The benchmark runs and does its arithmetic. No test here depends on a speed."""

import itertools

import numpy as np
import pytest
from scipy import stats

from tools import ToolError
from tools.measure import bench, bench_jobs


@pytest.fixture
def tiny(monkeypatch):
    sizes = {"DRAWS": 1000, "MEMORY_DRAWS": 1000, "SCALING_DRAWS": (10, 100)}
    for name, value in (sizes | {"ROUNDS": 3, "SMALL_CALLS": 1}).items():
        monkeypatch.setattr(bench, name, value)
    monkeypatch.setattr(bench, "clock", itertools.count().__next__)


def test_calls_alternate_and_the_best_round_counts(monkeypatch):
    monkeypatch.setattr(bench, "clock", iter([0, 5, 5, 7, 7, 10, 10, 14]).__next__)
    order = []
    calls = [lambda: order.append("ours"), lambda: order.append("peer")]
    assert bench.best_times(calls, 2) == [3, 2]
    assert order == ["ours", "peer"] * 2


def test_the_ratio_is_the_peers_time_over_ours():
    assert bench.verdict(1, 2, 1.7) == ["**2.00**", "1.7, met"]
    assert bench.verdict(2, 1, 1) == ["**0.50**", "1, missed"]


def test_peak_memory_counts_temporaries():
    peak = bench.peak_over_output(lambda: np.ones(10**6).copy())
    assert peak == pytest.approx(2, abs=0.01)


def test_names_choose_the_rows(tiny, capsys):
    bench.report(["Alias"])
    rows = [line for line in capsys.readouterr().out.splitlines() if line[:3] == "| `"]
    assert [row.split("`")[1] for row in rows] == ["Alias"] * 3
    assert rows[0].endswith("| **1.00** | 1.7, missed |")


def test_every_sampler_has_a_row(tiny, capsys):
    bench.report(["calls"])
    printed = capsys.readouterr().out
    assert all(f"| `{name}` |" in printed for name in bench_jobs.SAMPLERS)


def test_the_profile_accounts_for_the_whole_call(tiny, capsys):
    bench.report(["profile"])
    cells = [line.split("|")[2] for line in capsys.readouterr().out.splitlines()[4:]]
    assert sum(map(float, cells)) == 1e9 / bench.DRAWS  # One tick of the stub clock.


def test_an_unknown_name_lists_the_choices():
    with pytest.raises(ToolError, match=r"'alias'.*scaling.*Alias"):
        bench.report(["alias"])


@pytest.mark.parametrize("job", bench_jobs.SET_UPS, ids=lambda job: job.job)
def test_a_set_up_and_its_peer_draw_from_one_law(job, monkeypatch):
    """Inversions of one uniform agree. Rejection has two-sample KS at 1e-6."""
    monkeypatch.setattr(bench_jobs, "DATA", bench_jobs.DATA[:50])
    monkeypatch.setattr(bench_jobs, "_LEVEL", bench_jobs._log_likelihood(3))
    sides = job.ours, job.theirs
    if job.name == "NumericalInversion":
        ours, peer = (side(np.random.default_rng(1)) for side in sides)
        assert ours == pytest.approx(peer, rel=1e-8)
    else:
        rng = np.random.default_rng(1)
        ours, peer = (np.ravel([side(rng) for _ in range(200)]) for side in sides)
        assert stats.ks_2samp(ours, peer).pvalue > 1e-6


@pytest.mark.parametrize(
    "peer", bench_jobs.peers(np.random.default_rng(2)), ids=lambda peer: peer.name
)
def test_a_sampler_and_its_peer_have_the_same_distribution(peer):
    """Two-sample KS with type I error rate 1e-6. The lower limit must fail it."""
    rng = np.random.default_rng(1)
    draws = bench_jobs.sampler(peer.sampler, rng, peer.variant), peer.draw
    ours, theirs = (np.reshape(draw(5000), (5000, -1))[:, -1] for draw in draws)
    alike = stats.ks_2samp(ours, theirs, method="asymp").pvalue > 1e-6
    assert alike == ("lower limit" not in peer.name)
