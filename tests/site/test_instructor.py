"""An instructor makes a course of the real book, by following only docs/."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from tools import ROOT, notebooks

from ..tools.notebook_helpers import code, save, text

pytestmark = pytest.mark.site
# `python -m tools TASK`, in the environment that is running, so that none is installed.
TASK = """
import sys
from tools import __main__ as tasks, environment
environment.prepare = lambda extra: None
sys.exit(tasks.main(sys.argv[1:]))
"""
CHAPTER = r"""---
jupytext:
  text_representation: {extension: .md, format_name: myst}
kernelspec: {name: python3, display_name: Python 3}
---
# Two-state chains

:::{prf:theorem} Balance
:label: thm-own-balance

\begin{align}
\pi_0 p &= \pi_1 q \\
\pi_0 + \pi_1 &= 1
\end{align}
:::

Each step uses {prf:ref}`alg-inversion`, and {prf:ref}`thm-own-balance` gives the limit.

```{code-cell} ipython3
:tags: [hide-input]
%%time
print(3 * 37037)
```
"""
COURSE = """chapters = [3, 40]
solutions = []

[assignments.week3]
exercises = ["3.2", "3.4"]

[assignments.private]
notebook = "../private.ipynb"
"""
HOMEWORK = [
    text("# A first homework"),
    code(
        "import numpy as np\nimport sympy as sp\n\n"
        'from mcsim.exercise import Checker\n\ncheck = Checker("own-homework")'
    ),
    text("## Exercise 1 A median\n\nFind it for\n\n$$F(x) = x^2.$$"),
    code(
        "### BEGIN SOLUTION\nmedian: float = np.sqrt(1/2)\n### END SOLUTION\n"
        'check("1", median, key=0.5**0.5)'
    ),
    text("**Solution.** withheldword", tags=["solution"]),
]


def change_the_rate(path):
    """Multiply the scale of exercise 3.4 by ten, in its solution and in its key."""
    notebook = notebooks.read(path)
    (cell,) = (c for c in notebook.cells if re.search(r'check\(\s*"3\.4"', c.source))
    cell.source, count = re.subn(
        r"(?m)(^    return |scale=)(\d+)", r"\1\g<2>0", cell.source
    )
    assert count == 2
    notebooks.write(notebook, path)


def test_chosen_chapters_a_new_chapter_a_homework_and_a_changed_exercise(tmp_path):
    generated = shutil.ignore_patterns(".*", "_build", "work", "__pycache__")
    root = shutil.copytree(ROOT, tmp_path.resolve() / "course", ignore=generated)
    shutil.copytree(ROOT / ".github", root / ".github")

    def run(*arguments):
        variables = {k: v for k, v in os.environ.items() if "PYTEST" not in k}
        done = subprocess.run(
            [sys.executable, "-c", TASK, *arguments],
            cwd=root,
            env=variables | {"PYTHONPATH": str(root), "SOLUTIONS": ""},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        assert done.returncode == 0, done.stdout[-5000:]
        return done.stdout

    (root / "course.toml").write_text(COURSE)
    save(tmp_path / "private.ipynb", *HOMEWORK)
    (root / "book/40-chains.md").write_text(CHAPTER)
    contents = (root / "_toc.yml").read_text("utf-8")
    listed = "      - file: book/03-inversion\n"
    added = listed + "      - file: book/40-chains\n"
    (root / "_toc.yml").write_text(contents.replace(listed, added), "utf-8")
    save(root / "solutions/own-homework.ipynb", *HOMEWORK)
    change_the_rate(root / "solutions/03-inversion.ipynb")
    edited = ["solutions/03-inversion.ipynb", "solutions/own-homework.ipynb"]
    run("refresh", *edited)
    assert re.search(r"warning: .*3\.4", run("exercises", *edited))

    store = "from tools.book import assignments; assignments.store_private()"
    subprocess.run([sys.executable, "-c", store], cwd=root, check=True)

    run("book")
    site = root / "_build/html"
    assert "Theorem 40.1" in (site / "book/40-chains.html").read_text("utf-8")
    copy = notebooks.read(site / "lite/files/book/40-chains.ipynb")
    assert "**Theorem 40.1 (Balance)**" in "".join(c.source for c in copy.cells)
    assert notebooks.code_cells(copy)[0].source.startswith("%%time")
    homework = notebooks.read(site / "downloads/own-homework.ipynb")
    assert any("median = ..." in cell.source for cell in homework.cells)
    assert not (site / "book/04-discrete.html").exists()
    files = (path for path in site.rglob("*") if path.is_file())
    assert [path for path in files if b"withheldword" in path.read_bytes()] == []

    (handed_in := tmp_path / "in").mkdir()
    blank = (site / "downloads/week3.ipynb").read_text("utf-8")
    (handed_in / "ann.ipynb").write_text(
        blank.replace("mean = ...", "mean = 2"), "utf-8"
    )
    run("marks", str(handed_in), "--assignment=week3")
    gradebook = (root / "_build/marks/gradebook.csv").read_text("utf-8")
    assert gradebook.splitlines()[1] == '"ann","",0.5,0,0.5,2,""'

    # `make test`, without the package's tests and the notebooks that did not change.
    issued = [name.replace("solutions/", "exercises/") for name in edited]
    run("test", "tests/notebooks", "tests/tools", *edited, *issued)
