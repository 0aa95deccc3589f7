"""An assignment, and a class that has handed it in through Canvas."""

import csv
import io
import json

from tests.tools import course_with_homework
from tests.tools.marking.homework import hand_in
from tools.marking import outputs, platforms, results, scheme, students, submissions
from tools.marking.entries import Store
from tools.marking.limits import Limits

SETTINGS = """[assignments.week]
title = "Week 3"
exercises = [4.1, 4.10]
notebook = "../private/hw.ipynb"
points = { "4.10" = 3, 1 = 3 }
written = { "4.1" = 2 }
"""
CORRECT = {
    "4.1": "low, high = 1, 6",
    "4.2": "total = 21",
    "4.10": "mean = total / 6",
    "1": "def double(x):\n    return x + x",
}


def worked(issued, answers=(), **prose):
    """Correct code but for ``answers``, and prose that is given as q4_1="..."."""
    notebook, answers = json.loads(json.dumps(issued)), CORRECT | dict(answers)
    for cell in notebook["cells"]:
        about = cell["metadata"].get("mcsim", {})
        number = about.get("exercise", "")
        if "YOUR CODE" in cell["source"]:
            cell["source"] = f"{answers[number]}\n{cell['source'].splitlines()[-1]}"
        elif about.get("role") == "written":
            cell["source"] = prose.get(f"q{number.replace('.', '_')}", cell["source"])
    return notebook


def small_class(root):
    """The homework, and a folder with the notebooks of Ann and Bo."""
    homework = course_with_homework.write(root, SETTINGS).homework["week"]
    folder, issued = root.parent / "in", homework.issued()
    proof = r"Since $\frac{a}{b} < 1$, <script>alert(1)</script>"
    hand_in(folder / "leeann_11_501_week.ipynb", worked(issued, q4_1=proof, q2="Yes."))
    hand_in(folder / "wubo_12_502_week.ipynb", worked(issued, q4_1="By symmetry."))
    return homework, folder


def marked(homework, folder):
    """What ``marks.mark`` holds when it has run the notebooks, without its pool."""
    files, marking = (
        submissions.find(folder, folder / "out"),
        scheme.of_homework(homework),
    )
    done = [results.mark(f, [marking], Limits()) for f in files if f.is_notebook]
    people = students.gather(files, done, platforms.owners(files, ["week"]))
    store = Store(homework.root / "marks/week.csv")
    return outputs.Class(done, people, None, "Week 3", marking.exercises, store)


def table(path):
    rows = csv.DictReader(io.StringIO(path.read_text("utf-8-sig")))
    return {next(iter(row.values())): row for row in rows}
