"""``make book``: execute the notebooks, stage the pages, and run Jupyter Book on them.

Sphinx reads a staged copy in _build and never the checkout. So it sees fresh outputs,
exercises as they are issued whatever a student has typed, and no solutions at all when
they are turned off.
"""

import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import nbformat
import yaml

from tools import (
    BUILD,
    ROOT,
    ToolError,
    assets,
    execution,
    launch,
    notebooks,
    pages,
    slides,
    worksheets,
)

SITE = BUILD / "html"
Files = dict[str, str | bytes]


def wants_solutions(arguments: list[str]) -> bool:
    """Read the option --solutions=0 or 1."""
    parser = argparse.ArgumentParser(prog="python -m tools book")
    parser.add_argument("--solutions", choices=["0", "1"], default="1")
    return parser.parse_args(arguments).solutions == "1"


def _contents() -> Any:
    return yaml.safe_load((ROOT / "_toc.yml").read_bytes())


def _notebooks(solutions: bool) -> list[Path]:
    """Those that become pages. One that a reader has saved in book/ is left out."""
    toc = _contents()
    chapters = (chapter for part in toc["parts"] for chapter in part["chapters"])
    listed = {toc["root"], *(chapter.get("file") for chapter in chapters)}
    paths = [p for p in notebooks.in_folders("book") if f"book/{p.stem}" in listed]
    return paths + notebooks.in_folders(*["solutions"] * solutions)


def sources(solutions: bool, *, on_paper: bool = False) -> tuple[Files, Files]:
    """The files for Sphinx to read, and the notebooks for Colab and Binder to open."""
    exercises = not (on_paper and solutions)  # A solution repeats its exercise.
    paths = _notebooks(solutions)
    found = dict(zip(paths, execution.executed(paths), strict=True))
    files: Files = {}
    for path in notebooks.in_folders("solutions") if exercises else []:
        student = worksheets.derive(notebooks.read(path))
        found[ROOT / "exercises" / path.name] = student
        files[f"downloads/{path.name}"] = nbformat.v4.writes(student)

    repository, launched = launch.configured(), Files()
    for path, notebook in found.items():
        name, buttons = path.relative_to(ROOT).as_posix(), ""
        if repository and path.stem[0].isdigit():
            launched[name] = nbformat.v4.writes(repository.with_installer(notebook))
            buttons = repository.buttons(name)
        links = ""
        if path.stem[0].isdigit() and not on_paper:
            links = pages.links(path, solutions, buttons)
        page = pages.page(notebook, links, "exercises" if exercises else "solutions")
        files[name] = nbformat.v4.writes(page)

    toc = _contents()
    left_out = ["Solutions"] * (not solutions) + ["Exercises"] * (not exercises)
    toc["parts"] = [part for part in toc["parts"] if part["caption"] not in left_out]
    for part in toc["parts"] if on_paper else []:  # TeX numbers the parts itself.
        part["caption"] = part["caption"].split(". ")[-1]
    files["_toc.yml"] = yaml.safe_dump(toc)
    plain = ("_config.yml", "book/*.md", "book/_static/*")
    for path in (path for pattern in plain for path in ROOT.glob(pattern)):
        files[path.relative_to(ROOT).as_posix()] = path.read_bytes()
    return files, launched


def _listing(folder: Path) -> set[str]:
    return {p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file()}


def mirror(files: Files, folder: Path) -> None:
    """Make a folder hold just these files, touching only those that have changed."""
    for name in _listing(folder) - set(files):
        (folder / name).unlink()
    for name, content in files.items():
        notebooks.write_file(folder / name, content)


def run_sphinx(stage: Path, output: Path, builder: str) -> None:
    """Build with warnings as errors, into ``output/_build``."""
    command = "from jupyter_book.cli.main import main; main()"
    options = ["-W", "-n", "--keep-going", "-q", "--builder", builder]
    finished = subprocess.run(
        [
            sys.executable,
            "-c",
            command,
            "build",
            stage,
            "--path-output",
            output,
            *options,
        ],
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        stdout=subprocess.DEVNULL,
        check=False,
    )
    if finished.returncode:
        # Sphinx would not read the faulty page again, and the next build would pass.
        shutil.rmtree(output / "_build" / ".doctrees", ignore_errors=True)
        raise ToolError("The book did not build; Sphinx's messages are above.")


def _clear_site() -> None:
    """Remove all that Sphinx wrote. Decks stay, an instructor's own among them."""
    for path in [BUILD / ".doctrees", BUILD / "jupyter_execute", *SITE.glob("*")]:
        if path.is_dir() and path != slides.FOLDER:
            shutil.rmtree(path)
        elif path.is_file():
            path.unlink()


def _needs_fresh_start(files: Files, stage: Path) -> bool:
    """Sphinx leaves traces of a page that has gone, and overlooks a changed style."""
    static = (name for name in files if name.startswith("book/_static/"))
    return _listing(stage) != set(files) or any(
        (stage / name).read_bytes() != files[name] for name in static
    )


def main(arguments: list[str]) -> None:
    """Build the site, decks included."""
    solutions, stage = wants_solutions(arguments), BUILD / "source"
    lectures = notebooks.in_folders("lectures")
    # Running all of them together keeps every core busy.
    execution.executed(_notebooks(solutions) + lectures)
    files, launched = sources(solutions)
    if _needs_fresh_start(files, stage):
        _clear_site()
    mirror(files, stage)
    run_sphinx(stage, ROOT, "html")
    assets.copy_mathjax(SITE / "_static")
    mirror(launched, SITE / "launch")
    slides.build(lectures)
    print(f"The book is at {SITE / 'index.html'}")
