"""Every deck works in a lecture hall."""

import io
import shutil

import pytest
from nbformat import v4
from pypdf import PdfReader

from tools import handouts, notebooks, slides

from .maths import unrendered

pytestmark = pytest.mark.site
DECKS = [slides.FOLDER / f"{p.stem}.html" for p in notebooks.in_folders("lectures")]

# Show each slide with all of its steps, and measure it.
LAYOUT = """() => Reveal.getSlides().flatMap((slide, k) => {
  Reveal.slide(k, 0, 99);
  const page = slide.querySelector(".page"), frame = page.getBoundingClientRect();
  const found = new Set();
  if (page.dataset.shrunk) found.add(`overflows (shrunk to ${page.dataset.shrunk}%)`);
  for (const e of page.querySelectorAll(".step *:not(mjx-container *, input)")) {
    const box = e.getBoundingClientRect();
    if (!box.height) continue;
    if (box.bottom > frame.bottom - 20 || box.right > frame.right - 20)
      found.add("overflows");
    if (e.matches("pre") && e.scrollWidth > e.clientWidth + 1) found.add("clips code");
    if (parseFloat(getComputedStyle(e).fontSize) < 24) found.add("has small text");
  }
  return [...found].map((what) => `slide ${k + 1} ${what}`);
})"""


def faults(visit, path):
    page, problems = visit(path)
    return page.evaluate(LAYOUT) + unrendered(page, ".slides") + problems


@pytest.mark.parametrize("path", DECKS, ids=lambda path: path.stem)
def test_a_deck_fits_and_renders_offline(visit, path):
    assert faults(visit, path) == []


def test_each_planted_fault_is_found(visit, tmp_path):
    cells = [
        "# Long\n" + "- a line\n" * 30,
        f"# Wide\n```\n{'x' * 400}\n```",
        "# Maths\n$\\nosuchmacro$ and $x :::",
        "# Outside\n<img src='http://localhost:9/x.png'><script>missing()</script>",
    ]
    path = tmp_path / "bad.ipynb"
    notebooks.write(v4.new_notebook(cells=[*map(v4.new_markdown_cell, cells)]), path)
    found = " ".join(faults(visit, *slides.build([path], tmp_path / "out")))
    for fault in ("1 overflows", "2 clips code", "TeX error", "raw TeX", "small text"):
        assert fault in found
    assert "raw markup" in found
    assert "outside request" in found
    assert "script error" in found


def test_the_speaker_view_works_from_a_copied_folder(visit, tmp_path):
    copy = shutil.copytree(slides.FOLDER, tmp_path / "lecture slides")
    page, problems = visit(copy / DECKS[2].name)
    with page.expect_popup() as opened:
        page.keyboard.press("s")
    notes = opened.value.locator(".speaker-controls-notes .value")
    notes.get_by_text("first sampler of the course").wait_for()
    page.keyboard.press("Space")
    notes.get_by_text("only fact about uniforms").wait_for()
    assert problems == []


def test_a_slider_moves_by_keyboard_and_leaves_the_slide_alone(visit):
    page, _ = visit(DECKS[2], "#/3")
    before = page.locator(".present img:visible").get_attribute("src")
    page.locator(".present input").press("ArrowLeft")
    assert page.locator(".present img:visible").get_attribute("src") != before
    assert page.evaluate("Reveal.getIndices().h") == 3


def test_a_handout_has_one_page_a_slide(chromium):
    pages = PdfReader(io.BytesIO(handouts.print_deck(chromium, DECKS[2]))).pages
    assert len(pages) == DECKS[2].read_text("utf-8").count("<section>")
    assert "Summary" in pages[-1].extract_text()
