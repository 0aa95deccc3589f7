"""A course of two short chapters, so that no test here depends on the real book."""

from tests.tools.notebook_helpers import code, save, text
from tools import notebooks
from tools.exercises import worksheets

SET_UP = """\
import numpy as np
from scipy import stats

from mcsim.exercise import Checker

check = Checker("{name}")"""
SAMPLER = """\
def cubic(size, rng):
    ### BEGIN SOLUTION
    return rng.random(size) ** (1 / 3)
    ### END SOLUTION


check("{n}.1", cubic, key=stats.beta(3, 1), uses="uniforms", method="inversion")"""
NUMBER = """\
### BEGIN SOLUTION
rate = 1 / 4
### END SOLUTION
check("{n}.2", rate, key=0.25)"""
SECTION = "## Part {k}\n\n" + "Some text, and $$\\int_0^1 x^{k} dx$$\n\n" * 4
TOC = """\
root: book/index
parts:
  - {numbered: true, chapters: [glob: book/0*]}
  - {chapters: [glob: exercises/*, glob: solutions/*]}
"""


def write(root):
    save(root / "book/index.ipynb", text("# A small course"))
    for n, name in enumerate(["01-powers", "02-roots"], start=1):
        parts = (text(f"(sec-{n}-{k})=\n" + SECTION.format(k=k)) for k in range(6))
        chapter = text(f"# {name}"), code("import numpy"), *parts
        save(root / f"book/{name}.ipynb", *chapter)
        solutions = save(
            root / f"solutions/{name}.ipynb",
            text(f"# Solutions {n}"),
            code(SET_UP.format(name=name)),
            code("given = 6 * 7\nprint('given', given)"),
            text(f"## {n}.1 A power (core)\n\nSample from $3x^2$."),
            code(SAMPLER.format(n=n)),
            text(
                f"## {n}.2 A rate (core)\n\nThe mean is 4.",
                mcsim={"section": f"sec-{n}-3"},
            ),
            code(NUMBER.format(n=n)),
        )
        issued = worksheets.derive(notebooks.read(solutions))
        notebooks.write(issued, root / f"exercises/{name}.ipynb")
    (root / "_toc.yml").write_text(TOC)
    (root / "_config.yml").write_text("title: A small course")
    return root
