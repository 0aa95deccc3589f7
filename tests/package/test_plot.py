"""The figures draw the right numbers. nbval checks how they look."""

import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

from mcsim import plot

GRID = (np.arange(1000) + 0.5) / 1000


@pytest.fixture
def ax():
    return Figure().subplots()


def test_importing_mcsim_leaves_matplotlib_alone():
    code = "import sys, mcsim; assert 'matplotlib' not in sys.modules; mcsim.plot"
    assert subprocess.call([sys.executable, "-c", code]) == 0


def test_a_histogram_keeps_its_scale_when_draws_are_left_out(ax):
    assert plot.histogram(GRID, limits=(0, 0.5), bins=5, ax=ax) is ax
    assert ax.patches[0].get_data().values == pytest.approx(1)


def test_frequencies_are_shares(ax):
    plot.frequencies([1, 1, 1, 3], values=[1, 2, 3], ax=ax)
    assert [bar.get_height() for bar in ax.patches] == [0.75, 0, 0.25]


def test_perfect_quantiles_lie_on_the_diagonal(ax):
    x, y = plot.qq(stats.norm.ppf(GRID), stats.norm, ax=ax).lines[0].get_data()
    assert x == pytest.approx(y)


@pytest.mark.parametrize("r", [1, 2])
def test_the_ratio_region_has_its_area(ax, r):
    u, v = plot.ratio_region(stats.norm(3), shift=2, r=r, ax=ax).lines[0].get_data()
    area = abs(u @ np.roll(v, 1) - v @ np.roll(u, 1)) / 2
    assert area == pytest.approx(1 / (r + 1), rel=1e-4)


def test_the_bent_grid_ends_as_box_muller(ax):
    x, y = plot.box_muller_grid(cells=2, ax=ax).lines[2].get_data()  # u1 = 1/2
    exact = np.sqrt(2 * np.log(2)) * np.exp(2j * np.pi * np.linspace(0, 1, 200))
    assert x + 1j * y == pytest.approx(exact)


def test_a_slider_has_a_frame_for_each_value_and_a_still():
    plt.switch_backend("agg")
    made = plot.slider(
        lambda k: plt.subplots(figsize=(1, 1))[1].set_title(k),
        "abc",
        label="k",
        alt="A title.",
        start="b",
    )
    shown = made._repr_mimebundle_()
    assert shown["text/html"].count("<img") == 3
    assert shown["text/html"].count('decoding="sync"') == 3  # Or WebKit flickers.
    assert made.still().axes[0].get_title() == "b"
    assert plt.get_fignums() == []
    with pytest.raises(ValueError, match="one new figure"):
        plot.slider(print, [1, 2], label="k", alt="Nothing.")


@pytest.mark.parametrize(
    "pdf",
    [
        lambda x: 2 * x if x > 0 else 0,
        lambda x: x + np.sum([abs(x) / 2] * 2),
        lambda x: np.max([2 * x, 0 * x]),
        np.vectorize(lambda x: 2 * x if x > 0 else 0),
        stats.powerlaw(2),
    ],
)
def test_a_target_is_drawn_as_single_calls_give_it(ax, pdf):
    plot.histogram(GRID, pdf, limits=(-0.5, 1), ax=ax)
    x, y = ax.lines[0].get_data()
    assert y == pytest.approx(2 * np.maximum(x, 0))


def test_masked_values_are_left_out(ax):
    x = np.ma.masked_equal([1.0, 2, -999, 4], -999)
    plot.scatter(x, x[::-1], ax=ax)
    assert np.array_equal(ax.lines[0].get_xydata(), [[1, 4], [4, 1]])
    plot.frequencies(x, ax=ax)
    assert [bar.get_height() for bar in ax.patches] == pytest.approx([1 / 3] * 3)
