"""Each chapter has its parts, and no constant that a cell does not hold."""

import itertools
import re

import pytest

from tools import ROOT, notebooks, pictures

BOOK = notebooks.in_folders("book")
CHAPTERS = [path for path in BOOK if path.name[0].isdigit()]
DECIMAL = re.compile(r"(?<![\w.])\d+\.\d+")


def each(paths):
    return pytest.mark.parametrize(
        "path", paths, ids=lambda p: f"{p.parent.name}/{p.stem}"
    )


def text_of(path, kind):
    return "\n\n".join(
        c.source for c in notebooks.read(path).cells if c.cell_type == kind
    )


def test_there_are_twelve_chapters_and_six_sliders():
    assert len(CHAPTERS) == 12
    assert sum(text_of(path, "code").count("plot.slider(") for path in CHAPTERS) >= 6


@each(CHAPTERS)
def test_a_chapter_has_its_parts(path):
    text = text_of(path, "markdown")
    assert len(text.split()) >= 1500
    assert text.count(":class: quick-check") >= 2
    for part in (
        "{prf:algorithm}",
        "{prf:proof}",
        "\n## Summary",
        f"../exercises/{path.name}",
    ):
        assert part in text
    claim = r":::\{prf:(?:theorem|propo|lemma|corol).*?\n:label: (\S+).*?\n:::\n"
    for label, following in re.findall(claim + r"\n(?=(.{14}))", text, re.DOTALL):
        assert following == ":::{prf:proof}" or label == "thm-clt"


@each(CHAPTERS)
def test_figures_have_captions_and_alt_text_and_are_small(path):
    cells, count = notebooks.read(path).cells, 0
    for cell, after in itertools.pairwise(cells):
        if drawn := pictures.found_in(cell.get("outputs", [])):
            count += 1
            assert cell.metadata.mystnb.figure.name.startswith("fig-")
            assert len(cell.metadata.mystnb.image.alt.split()) >= 15
            assert "caption" in notebooks.tags(after)
            assert max(map(len, drawn)) < 150_000
    assert count >= 4


@each(BOOK + notebooks.in_folders("lectures"))
def test_every_decimal_in_the_prose_stands_in_a_cell(path):
    """So a changed digit fails. A deck may rest on the cells of its chapter."""
    code = text_of(path, "code") + text_of(ROOT / "book" / path.name, "code")
    cells = [c for c in notebooks.read(path).cells if c.cell_type == "markdown"]
    prose = "\n".join(cell.source for cell in cells)
    prose = re.sub(
        r"[Ee]xercises? [\d.]+( to [\d.]+)?|(project|Python) [\d.]+", "", prose
    )
    held = set(map(float, DECIMAL.findall(code)))
    assert [x for x in DECIMAL.findall(prose) if float(x) not in held] == []
