"""Each deck has the shape of a 50-minute class. tests/site checks how it looks."""

import re

import pytest

from tools import ROOT, deck, notebooks

NAMES = [p.name for p in notebooks.in_folders("book") if p.name[0].isdigit()]


@pytest.mark.parametrize("name", NAMES)
def test_a_deck_makes_a_class(name):
    notebook = notebooks.read(ROOT / "lectures" / name)
    slides = deck.slides_of(notebook, ROOT / "lectures")
    titles = [re.match(r"<h\d>(.*?)</h", slide.steps[0])[1] for slide in slides]
    assert 15 <= len(slides) <= 30
    assert titles[1].startswith("Recap")
    assert titles[-1] == "Summary"

    questions = [s for s, t in zip(slides, titles, strict=True) if "Question" in t]
    assert len(questions) >= 2
    assert all(len(question.steps) >= 2 for question in questions)

    minutes = [int(re.match(r"<p>\[(\d+) min\] \w", s.notes)[1]) for s in slides]
    assert 45 <= sum(minutes) <= 50

    text = "\n".join(c.source for c in notebook.cells if c.cell_type == "markdown")
    assert not re.search(r"^(:::|```\{)|\{[a-z:]+\}`", text, re.MULTILINE), "MyST"
    page = "".join(step for slide in slides for step in slide.steps)
    assert page.count('class="figure"') + page.count('mcsim-slider">') >= 3
    assert 'alt="A figure"' not in page
