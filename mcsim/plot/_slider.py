"""An interactive figure that needs no running Python: its frames are drawn first."""

import base64
import html
import io
from collections.abc import Callable, Iterable
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

_MOST_FRAMES = 100

_ON_INPUT = (
    "var box=this.closest('.mcsim-slider'),k=+this.value,"
    "frames=box.querySelectorAll('img'),text=frames[k].dataset.value;"
    "frames.forEach(function(f,i){f.style.display=i==k?'block':'none'});"
    "box.querySelector('.mcsim-value').textContent=text;"
    "this.setAttribute('aria-valuetext',text)"
)


def _encode(picture: Image.Image, kind: str) -> str:
    """A picture as base-64 text."""
    packed = io.BytesIO()
    picture.save(packed, kind, lossless=True, method=1, quality=20)
    return base64.b64encode(packed.getvalue()).decode()


def _picture(figure: Figure) -> Image.Image:
    """The figure's pixels, with 16 levels to a colour to keep them small."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    return picture.point(lambda level: 17 * round(level / 17))


class Slider:
    """What :func:`slider` returns. It is shown if it is the last line of a cell."""

    def __init__(
        self,
        draw: Callable[[Any], object],
        values: list[Any],
        label: str,
        alt: str,
        start: int,
    ) -> None:
        self._draw, self._values, self._start = draw, values, start
        self._label, self._alt = label, alt
        self._texts = [f"{v:.4g}" if isinstance(v, float) else str(v) for v in values]
        # Every frame takes the layout of the first shown, so that the axes hold still.
        first = self.still()
        shown = _picture(first)
        self._frames = []
        for k, value in enumerate(values):
            picture = shown
            if k != start:
                figure = self._figure(value)
                if len(figure.axes) == len(first.axes):
                    figure.set_layout_engine("none")
                    for ax, model in zip(figure.axes, first.axes, strict=True):
                        ax.set_position(model.get_position(original=True))
                picture = _picture(figure)
            self._frames.append(_encode(picture, "webp"))
        self._png = _encode(shown, "png")

    def _figure(self, value: Any) -> Figure:
        before = set(plt.get_fignums())
        self._draw(value)
        made = set(plt.get_fignums()) - before
        if len(made) != 1:
            raise ValueError(
                f"draw must make one new figure, but it made {len(made)}. Start it "
                "with plt.subplots(), and do not call plt.show() in it."
            )
        figure = plt.figure(made.pop())
        plt.close(figure)
        return figure

    def still(self) -> Figure:
        """Return the frame that replaces the slider in print."""
        return self._figure(self._values[self._start])

    def __repr__(self) -> str:
        return f"Slider({self._label}: {self._texts[0]} to {self._texts[-1]})"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        label, alt = html.escape(self._label), html.escape(self._alt)
        texts = [html.escape(text) for text in self._texts]
        # Without decoding="sync", WebKit shows a blank while it decodes each frame.
        images = "\n".join(
            f'<img src="data:image/webp;base64,{frame}" data-value="{text}" '
            'decoding="sync" '
            f'alt="{alt} Shown for {label} = {text}." style="max-width:100%;'
            f'margin:auto;display:{"block" if k == self._start else "none"}">'
            for k, (frame, text) in enumerate(zip(self._frames, texts, strict=True))
        )
        now = texts[self._start]
        page = (
            f'<div class="mcsim-slider">\n{images}\n'
            '<label style="display:flex;gap:.8em;align-items:center;'
            f'justify-content:center"><span>{label}</span>'
            f'<input type="range" min="0" max="{len(texts) - 1}" value="{self._start}" '
            f'autocomplete="off" aria-valuetext="{now}" style="flex:0 1 50%" '
            f'oninput="{_ON_INPUT}"><span class="mcsim-value" aria-hidden="true" '
            f'style="min-width:3.5em;text-align:left">{now}</span></label>\n</div>'
        )
        return {"text/html": page, "image/png": self._png}


def slider(
    draw: Callable[[Any], object],
    values: Iterable[Any],
    *,
    label: str,
    alt: str,
    start: Any = None,
) -> Slider:
    """Draw a figure for each value, and add a slider to choose between them.

    The result works in Jupyter and in static HTML, by mouse or arrow keys.

    Parameters
    ----------
    draw : callable
        ``draw(value)`` makes one new Matplotlib figure, the same on every call.
        Fix its axis limits, so that only the subject moves.
    values : iterable
        The slider's positions, from 2 to 100 of them.
    label : str
        The name of the quantity that the slider moves, in plain text.
    alt : str
        What the figure shows, for a reader who cannot see it.
    start : optional
        The value shown first, and in print. The default is the first value.
    """
    positions = list(values)
    if not 2 <= len(positions) <= _MOST_FRAMES:
        raise ValueError(
            f"A slider needs from 2 to {_MOST_FRAMES} values, not {len(positions)}."
        )
    first = 0
    if start in positions:
        first = positions.index(start)
    elif start is not None:  # Perhaps it differs from a value by rounding alone.
        gaps = [abs(value - start) for value in positions]
        first = gaps.index(min(gaps))
        if gaps[first] > 1e-9 * (max(positions) - min(positions)):
            raise ValueError(f"start={start!r} is not one of the slider's values.")
    return Slider(draw, positions, label, alt, first)
