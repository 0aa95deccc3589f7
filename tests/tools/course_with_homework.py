"""Adds a chapter of exercises and a private homework to the fixture ``book``."""

from tests.tools.notebook_helpers import code, save, text
from tools.book.model import Book

HINT = "<details><summary>Hint</summary>\n\nhintword\n\n</details>"
WRITTEN = {"solution": True, "grade": False, "grade_id": "why", "locked": False}
HIDDEN = """
### BEGIN HIDDEN TESTS
later = double(40)
check("1", later, key=80)
assert double(-271828) == -543656
### END HIDDEN TESTS"""


def region(line, indent=""):
    lines = ["### BEGIN SOLUTION", *line.split("\n"), "### END SOLUTION"]
    return "".join(f"{indent}{line}\n" for line in lines)


def set_up(name):
    return code(f'from mcsim.exercise import Checker\n\ncheck = Checker("{name}")')


def write(root, settings):
    """The course with this text as its course.toml."""
    save(
        root / "solutions/04-dice.ipynb",
        text("# Solutions 4: Dice\n\nRun the next cell first."),
        set_up("04-dice"),
        text(f"## 4.1 Two numbers\n\nThe die has six faces. Say why.\n\n{HINT}"),
        code(
            "faces = [1, 2, 3, 4, 5]\nfaces.append(6)\nunused = 0\n"
            + region("low, high = 1, 6")
            + 'check("4.1", low, high, key=[1, 6])'
        ),
        text("**Solution.** secret41", nbgrader=WRITTEN),
        text("## 4.2 The sum\n\nAdd the faces of the die of exercise 4.1."),
        code(region("total = sum(faces)") + 'check("4.2", total, key=21)'),
        text("**Solution.** secret42", tags=["solution"]),
        text("## 4.3 A coin"),
        code("faces = [0, 1]\n" + region("n = len(faces)") + 'check("4.3", n, key=2)'),
        text("## 4.10 The mean"),
        code(region("mean = total / 6") + 'check("4.10", mean, key=3.5)'),
    )
    save(
        root.parent / "private/hw.ipynb",
        text("# Homework 1: solutions\n\nDue on Friday."),
        set_up("anything"),
        text("## 1 Twice $x$\n\n![A dot](dot.png)"),
        code(
            "def double(x):\n"
            + region("return 2 * x\n# Wrong: return x * x\n# Say: Not squared.", "    ")
            + 'check("1", double, at=[3], key=[6])'
            + HIDDEN
        ),
        text("## 2 Explain"),
        text("**Solution.** secretown", nbgrader=WRITTEN),
    )
    (root.parent / "private/dot.png").write_bytes(b"dot")
    (root / "course.toml").write_text(settings)
    return Book.load(root)
