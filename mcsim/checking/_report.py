"""The verdict of a check, in words and, in a notebook, with a picture."""

import base64
import html
import io
import logging
import math
import re
import textwrap
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcsim._core.types import Floats
from mcsim.checking._target import Target

_NOT_YET = "Not attempted yet. Write your answer above, and run this cell again."


@dataclass(frozen=True, repr=False, eq=False)
class Report:
    """The result of a check. As a boolean, it is true if the check passed.

    Attributes
    ----------
    passed : bool
        Whether the check passed.
    p_value : float
        An upper bound on the probability that a correct sampler fits this badly. It is
        0 for a mistake that needs no statistical test, and NaN if nothing is random.
    hints : tuple of str
        What is probably wrong. A failed check has at least one hint.
    """

    passed: bool
    p_value: float
    hints: tuple[str, ...]
    _summary: str = ""
    _evidence: tuple[Floats, Floats, Target, str] | None = None
    _credit: float = 0.0

    @classmethod
    def _unattempted(cls, *notes: str) -> "Report":
        return cls(False, math.nan, (_NOT_YET, *notes))

    def __bool__(self) -> bool:
        return self.passed

    @property
    def _status(self) -> str:
        if _NOT_YET in self.hints:
            return "Not attempted"
        return "Passed" if self.passed else "Not right yet"

    def _headline(self) -> str:
        return f"{self._status}. {self._summary}".strip()

    def __repr__(self) -> str:
        if _NOT_YET in self.hints:
            return "\n".join(textwrap.fill(hint, 72) for hint in self.hints)
        hints = [
            textwrap.fill(f"- {h}", 72, subsequent_indent="  ", break_on_hyphens=False)
            for h in self.hints
        ]
        return "\n".join([textwrap.fill(self._headline(), 72), *hints])

    def _repr_html_(self) -> str | None:
        if self._evidence is None:
            return None
        hints = "".join(f"<li>{html.escape(hint)}</li>" for hint in self.hints)
        hints = re.sub(r"`(.+?)`", r"<code>\1</code>", hints)
        return (
            f'<div class="mcsim-report"><p><b>{html.escape(self._headline())}</b></p>'
            + (f"<ul>{hints}</ul>" if hints else "")
            + '<img style="max-width:100%" alt="A histogram of the draws against the '
            "target, and the ratio of observed to expected counts, which "
            f'{"stays near" if self.passed else "should stay near"} 1." '
            f'src="data:image/png;base64,{_picture(*self._evidence)}"></div>'
        )


def _bars(x: Floats, target: Target) -> tuple[Floats, Floats, Floats]:
    """The edges of a histogram, and the sample's and the target's mass in each bar."""
    q = np.r_[target.quantile([0.002, 0.25, 0.75, 0.998]), np.quantile(x, [0.25, 0.75])]
    reach = 4 * (q[2] - q[1]) or np.inf
    low = min(max(min(q[0], np.quantile(x, 0.002)), q[1] - reach), q[4])
    high = max(min(max(q[3], np.quantile(x, 0.998)), q[2] + reach), q[5])
    edges = np.linspace(low, high if high > low else low + 1, 51)
    if target.discrete:
        step = np.ceil((high - low + 1) / 50)
        edges = np.arange(np.floor(low), high + step + 1, step)[:52] - 0.5
    # A bar holds an atom on its left edge, and only the last holds one on its right.
    below = np.r_[np.nextafter(edges[:-1], -np.inf), edges[-1]]
    levels = target.cdf(np.floor(edges) if target.discrete else below).clip(0, 1)
    return edges, np.histogram(x, edges)[0] / len(x), np.diff(levels)


def _worth_saying(record: logging.LogRecord) -> bool:
    """In a browser, this notice would stand in red above the first verdict."""
    return "building the font cache" not in record.getMessage()


def _picture(x: Floats, u: Floats, target: Target, label: str) -> str:
    """The sample, or a statistic of it, against the target, as a PNG in base 64."""
    logging.getLogger("matplotlib.font_manager").addFilter(_worth_saying)
    import matplotlib.style
    from matplotlib.figure import Figure
    from PIL import Image

    from mcsim.plot import COLORS

    edges, seen, expected = _bars(x, target)
    ratio = np.histogram(u, 40, (0, 1))[0] * 40 / len(u)
    noise = 3 * np.sqrt(39 / len(u))

    raw, packed = io.BytesIO(), io.BytesIO()
    with matplotlib.style.context("default"):
        figure = Figure(figsize=(7.4, 2.4), dpi=100)
        figure.subplots_adjust(0.11, 0.19, 0.98, 0.88, wspace=0.33)
        left, right = figure.subplots(1, 2)
        line: dict[str, Any] = {"color": COLORS["target"], "linewidth": 1.5}
        left.stairs(seen, edges, fill=True, color=COLORS["sample"], label="your draws")
        left.stairs(expected, edges, label="target", **line)
        name = textwrap.shorten(label or "value", 44, placeholder=" ...")
        left.set_xlabel(name, parse_math=False)
        left.set_ylabel("proportion of draws")
        left.legend(frameon=False, ncols=2, loc="center", bbox_to_anchor=(0.5, 1.09))
        right.axhspan(1 - noise, 1 + noise, color=COLORS["guide"], alpha=0.25, lw=0)
        right.plot((np.arange(40) + 0.5) / 40, ratio, ".", color=COLORS["accepted"])
        right.set_xlabel("target cdf (grey: random variation)")
        right.set_ylabel("observed / expected")
        figure.savefig(raw, format="png")
    picture = Image.open(raw).convert("RGB").point(lambda v: 17 * round(v / 17))
    picture.save(packed, "png")
    return base64.b64encode(packed.getvalue()).decode()
