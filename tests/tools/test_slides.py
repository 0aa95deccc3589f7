"""An instructor's own deck, and the export of figures."""

import json

import pytest

from tools import ToolError, browser, deck, figures, notebooks, slides

from .notebook_helpers import code, save, text


def test_an_own_deck_builds_and_survives_a_failing_cell(tmp_path):
    folder = tmp_path / "mes cours d'été"
    words = "# Théorie\r\n## Deux\r\n```\r\n# no heading\r\n```\r\n![a](é%20f.png)"
    path = save(folder / "leçon 1.ipynb", text(words), code("print('λ =', 6 * 7)"))
    (folder / "é f.png").write_bytes(b"png")
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))

    (page,) = slides.build([path], tmp_path / "out")
    built = page.read_text("utf-8")
    assert page.name == "leçon 1.html"
    assert built.count("<section>") == 2
    for expected in ("<title>Théorie", "λ = 42", "data:image/png;base64,cG5n"):
        assert expected in built

    save(path, code("x = 1"), code("x / 0"))
    with pytest.raises(ToolError, match="code cell 2 failed with ZeroDivisionError"):
        slides.build([path], tmp_path / "out")
    assert page.read_text("utf-8") == built


def test_an_own_deck_never_replaces_a_lecture(tmp_path):
    path = save(tmp_path / "03-inversion.ipynb", text("# Mine"))
    assert slides.build([path], tmp_path / "out")[0].name == "03-inversion-own.html"


def test_the_course_is_named_on_the_first_slide(tmp_path, monkeypatch):
    (tmp_path / "course.toml").write_text('title = "A & B"\ndate = 2027-01-05')
    monkeypatch.setattr(slides, "ROOT", tmp_path)
    path = save(tmp_path / "a.ipynb", text("# One"))
    page = deck.render(notebooks.read(path), path, slides._course())
    assert '<p class="course">A &amp; B<br>2027-01-05</p>' in page


@pytest.mark.parametrize("content", [None, "# just text", json.dumps([1])])
def test_what_is_no_notebook_is_refused(tmp_path, content):
    if content:
        (tmp_path / "a.ipynb").write_text(content)
    with pytest.raises(ToolError, match=r"Cannot read|not a Jupyter notebook"):
        slides.build([tmp_path / "a.ipynb"], tmp_path)


def test_a_missing_browser_is_named(monkeypatch):
    monkeypatch.setenv("CHROME", "no-such-browser")
    with pytest.raises(ToolError, match="no Chromium or Chrome"):
        browser.find()


def test_figures_and_stills_are_exported_by_name(tmp_path):
    path = save(
        tmp_path / "01-a.ipynb",
        code("import matplotlib.pyplot as plt\nfrom mcsim import plot"),
        code("plt.plot([1, 2])\nplt.show()", mystnb={"figure": {"name": "fig-line"}}),
        code(
            "plot.slider(lambda k: plt.plot([k, 2]), [0, 1], label='k', alt='A line.')",
            mystnb={"figure": {"name": "fig-moving"}},
        ),
    )
    figures.export(path, tmp_path / "out")
    assert {file.name for file in (tmp_path / "out").iterdir()} == {
        f"01-{name}.{kind}"
        for name in ("line", "moving")
        for kind in ("pdf", "svg", "png")
    }
