"""Run the decks' own MathJax as they are built, to check and measure each formula."""

from collections.abc import Sequence
from pathlib import Path

from bs4 import Tag

from tools import programs
from tools.slides import markup

_EM_PER_EX = 0.52  # MathJax matches the height of an x in the text, which is Arial.


def measure(formulas: Sequence[Tag]) -> None:
    """Store on each formula its size, for `size`, and any error, for `error`."""
    keys = [(markup.tex_of(f), markup.is_displayed(f)) for f in formulas]
    distinct = list(dict.fromkeys(keys))
    if not distinct:
        return
    script = Path(__file__).parent / "static" / "measure.js"
    results = dict(zip(distinct, programs.mathjax(script, distinct), strict=True))
    for formula, key in zip(formulas, keys, strict=True):
        width, height, message = results[key]
        formula["data-size"] = f"{width * _EM_PER_EX:.2f} {height * _EM_PER_EX:.2f}"
        if message:
            formula["data-error"] = message


def size(formula: Tag) -> tuple[float, float]:
    """The width and height of a measured formula, in em."""
    width, height = map(float, str(formula["data-size"]).split())
    return width, height


def error(formula: Tag) -> str:
    """What is wrong with a measured formula, if anything is."""
    return str(formula.get("data-error", ""))
