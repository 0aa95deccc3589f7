"""Colours, type sizes and the small steps that every figure shares."""

from collections.abc import Callable
from types import MappingProxyType
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes

from mcsim._types import Floats

# The hues stay apart under the common colour-vision deficiencies.
COLORS = MappingProxyType(
    {
        "target": "#1a1a2e",
        "sample": "#56b4e9",
        "proposal": "#e69f00",
        "accepted": "#0072b2",
        "rejected": "#d55e00",
        "wrong": "#cc79a7",
        "other": "#009e73",
        "guide": "#7f7f7f",
    }
)

_COMMON: dict[Any, Any] = {
    "figure.constrained_layout.use": True,
    "figure.facecolor": "white",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": "medium",
    "axes.prop_cycle": cycler(
        color=[COLORS[k] for k in ("accepted", "proposal", "other", "wrong", "sample")]
    ),
    "legend.frameon": False,
    "legend.fontsize": "small",
    "xtick.labelsize": "small",
    "ytick.labelsize": "small",
}
_STYLES: dict[str, dict[Any, Any]] = {
    "book": {
        "figure.figsize": (7.0, 3.4),
        "figure.dpi": 140,
        "font.size": 11,
        "lines.linewidth": 1.8,
        "lines.markersize": 5,
    },
    "slides": {
        "figure.figsize": (11.0, 4.8),
        "figure.dpi": 110,
        "font.size": 20,
        "lines.linewidth": 3.0,
        "lines.markersize": 9,
    },
}


def use_style(medium: str = "book") -> None:
    """Set Matplotlib's defaults to the book's look.

    Parameters
    ----------
    medium : {"book", "slides"}
        ``"slides"`` gives larger figures with text that a lecture hall can read.
    """
    if medium not in _STYLES:
        raise ValueError(f"medium must be 'book' or 'slides', not {medium!r}.")
    plt.switch_backend(mpl.get_backend())  # A backend may reset the style as it loads.
    mpl.rcParams.update(_COMMON | _STYLES[medium])


def axes(ax: Axes | None) -> Axes:
    """The given axes, or those of a new figure."""
    return plt.subplots()[1] if ax is None else ax


def function_of(target: Any, *names: str) -> Callable[[Any], Floats]:
    """The first of the named methods that a distribution has, or a plain function."""
    found = next((getattr(target, n) for n in names if hasattr(target, n)), target)
    if not callable(found):
        raise TypeError(
            f"The target must be a function or a distribution with a {names[0]} "
            f"method, not {target!r}."
        )

    def evaluate(x: Any) -> Floats:
        with np.errstate(all="ignore"):
            return np.broadcast_to(np.asarray(found(x), dtype=float), np.shape(x))

    return evaluate


def dots(ax: Axes, x: Any, y: Any, *, crowd: int, **style: Any) -> None:
    """Draw points, the smaller the larger the crowd that they belong to."""
    size = mpl.rcParams["lines.markersize"] * np.clip(16 / np.sqrt(crowd + 1), 0.25, 1)
    style = {"marker": "o", "markersize": size, "markeredgewidth": 0} | style
    ax.plot(x, y, linestyle="none", **style)
