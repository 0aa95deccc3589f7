"""A site of one chapter, built as the book is, on a server that forwards nothing."""

import functools
import json
import os
import shutil
import subprocess
import sys
import threading
from http.server import ThreadingHTTPServer

import pytest

from tests.lite.conftest import Host
from tests.tools.notebook_helpers import code, save, text
from tools import BUILD, ROOT, notebooks
from tools.exercises import worksheets
from tools.testing import pyodide_data

COPIED = ["tools", "mcsim", "book/_static"]
COPIED += ["_config.yml", "pyproject.toml", "constraints.txt", "README.md"]
MATHS = r"""The density of $X = U^{1/k}$ is

$$
f(x) = k x^{k-1}, \qquad \int_0^1 f(x) \, dx = 1.
$$"""
# The frames are as large as the book's. WebKit decodes a small picture at once.
SLIDER = """\
import matplotlib.pyplot as plt
import numpy as np

from mcsim import plot

def draw(k):
    x = np.linspace(0, 1, 100)
    _, ax = plt.subplots(figsize=(9, 4), facecolor="#00ff00")
    ax.plot(x, k * x ** (k - 1))

plot.slider(draw, range(1, 10), label="k", alt="A density.")"""
SET_UP = """\
from scipy import stats

from mcsim.exercise import Checker

check = Checker("01-powers")"""
SAMPLER = """\
def cubic(size, rng):
    ### BEGIN SOLUTION
    return rng.random(size) ** (1 / 3)
    ### END SOLUTION


check("1.1", cubic, key=stats.beta(3, 1), uses="uniforms", method="inversion")"""
TOC = """\
format: jb-book
root: book/index
parts:
  - {numbered: true, chapters: [file: book/01-powers]}
  - {chapters: [glob: exercises/*, glob: solutions/*]}
"""


def write_course(root):
    save(root / "book/index.ipynb", text("# A small course"))
    (root / "book/references.bib").touch()
    slider = code(SLIDER, tags=["hide-input"])
    save(root / "book/01-powers.ipynb", text(f"# Powers\n\n{MATHS}"), slider)
    slides = text("# Powers"), text(f"## A density\n\n{MATHS}"), slider
    save(root / "lectures/01-powers.ipynb", *slides)
    solutions = save(
        root / "solutions/01-powers.ipynb",
        text("# Solutions 1: Powers"),
        code(SET_UP),
        text("## 1.1 A power (core)\n\nSample from $3x^2$."),
        code(SAMPLER),
    )
    issued = worksheets.derive(notebooks.read(solutions))
    notebooks.write(issued, root / "exercises/01-powers.ipynb")
    (root / "_toc.yml").write_text(TOC)
    folder = json.dumps(str(pyodide_data.folder()))
    (root / "course.toml").write_text(f"pyodide = {folder}")


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The address of the site. Its server is also the browsers' proxy."""
    root = tmp_path_factory.mktemp("course").resolve()
    for name in COPIED:
        copy = shutil.copytree if (ROOT / name).is_dir() else shutil.copy
        copy(ROOT / name, root / name)
    for cache in ("jupyterlite", "wheels"):
        if (BUILD / cache).exists():
            shutil.copytree(BUILD / cache, root / "_build" / cache)
    write_course(root)
    build = "from tools.site import build_site; build_site.main([])"
    variables = os.environ | {"PYTHONPATH": str(root), "SOLUTIONS": ""}
    subprocess.run([sys.executable, "-c", build], cwd=root, env=variables, check=True)

    handler = functools.partial(Host, directory=str(root / "_build/html"))
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()
