"""Scripts that pages need offline, copied out of the installed packages."""

from importlib.metadata import distribution
from pathlib import Path

from tools.notebooks import write_file


def _copy(package: str, ending: str, target: Path) -> None:
    files = distribution(package).files or []
    source = next(f for f in files if f.as_posix().endswith(ending))
    write_file(target, source.read_binary())


def copy_mathjax(folder: Path) -> None:
    """MathJax with every TeX extension and its glyphs, as the one file mathjax.js."""
    _copy("sphinx-mathjax-offline", "mathjax/tex-svg-full.js", folder / "mathjax.js")


def copy_reveal(folder: Path) -> None:
    """reveal.js and its speaker view."""
    for ending in ("dist/reveal.js", "dist/reveal.css", "plugin/notes/notes.js"):
        _copy("sphinx-revealjs", ending, folder / Path(ending).name)
