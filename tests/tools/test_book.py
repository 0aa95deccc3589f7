"""What the book is built from: with solutions or without, with launch links or not."""

import json

import pytest

from tools import ROOT, ToolError, book, execution, launch, notebooks, pdf


@pytest.fixture(autouse=True)
def stored_outputs(monkeypatch):
    monkeypatch.setattr(
        execution, "executed", lambda paths: [*map(notebooks.read, paths)]
    )


def everything(files):
    return " ".join([*files, *(f for f in files.values() if isinstance(f, str))])


def test_without_solutions_sphinx_never_sees_one(monkeypatch):
    repository = launch.Repository("OWNER/NAME", "main")
    monkeypatch.setattr(launch, "configured", lambda: repository)
    shown, hidden = (" ".join(map(everything, book.sources(s))) for s in (True, False))
    for trace in ("**Solution.**", "solutions/0", "# Wrong:", 'key(\\"'):
        assert trace in shown
        assert trace not in hidden


def test_launch_links_appear_only_with_an_address(monkeypatch):
    monkeypatch.setattr(launch, "configured", lambda: None)
    files, launched = book.sources(True)
    assert launched == {}
    assert "mybinder" not in everything(files)

    repository = launch.Repository.at("https://github.com/OWNER/NAME.git", "main")
    monkeypatch.setattr(launch, "configured", lambda: repository)
    files, launched = book.sources(True)
    name = "exercises/03-inversion.ipynb"
    assert f"github/OWNER/NAME/blob/gh-pages/launch/{name}" in files[name]
    assert f"gh/OWNER/NAME/gh-pages?labpath=launch/{name}" in files[name]
    first = "".join(json.loads(launched[name])["cells"][0]["source"])
    assert first.startswith("%pip install")
    assert "github.com/OWNER/NAME@main" in first


def test_a_notebook_saved_beside_the_chapters_is_left_out(monkeypatch):
    listing, stray = notebooks.in_folders, ROOT / "book" / "03-inversion-Copy1.ipynb"
    monkeypatch.setattr(
        notebooks, "in_folders", lambda *f: listing(*f) + [stray] * ("book" in f)
    )
    files, _ = book.sources(True)
    assert "book/03-inversion.ipynb" in files
    assert "book/03-inversion-Copy1.ipynb" not in files


def test_a_changed_style_or_a_lost_page_rebuilds_the_site(tmp_path):
    style, page = {"book/_static/book.css": b"old"}, {"book/page.md": b"old"}
    book.mirror(style | page, tmp_path)
    assert not book._needs_fresh_start(style | dict.fromkeys(page, b"new"), tmp_path)
    assert book._needs_fresh_start(page | dict.fromkeys(style, b"new"), tmp_path)
    assert book._needs_fresh_start(style, tmp_path)


def test_an_address_off_github_is_refused():
    with pytest.raises(ToolError, match=r"repository\.url"):
        launch.Repository.at("OWNER/NAME", "main")


def test_missing_tex_says_what_to_install(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(ToolError, match="apt install texlive-xetex"):
        pdf.main([])
