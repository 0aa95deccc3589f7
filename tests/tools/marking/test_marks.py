"""One class, with every kind of notebook that comes back, marked once."""

import csv
import io
import json
import re
import zipfile

import pytest

from tests.tools.exercises import version_0_1
from tests.tools.marking.homework import (
    RIGHT,
    added,
    hand_in,
    solutions,
    stripped,
    worked,
)
from tests.tools.notebook_helpers import code, save, text
from tools import ToolError
from tools.marking import feedback as pages
from tools.marking import marks
from tools.marking.limits import Limits

LIMITS = Limits(seconds=2, memory=2**30)
LOOP = "while True:\n    try:\n        pass\n    except BaseException:\n        pass"
HOSTILE = '=HYPERLINK("x") <script>é.ipynb'

# What stands in the first answer's cell, and words of the feedback that it should get.
FIRST = {
    "wrong": ('c = 2\ncheck("7.1", c)', "reciprocal"),
    "blank": ('c = ...\ncheck("7.1", c)', "Not attempted"),
    "edited check": ('c = 2\ncheck("7.1", c, key=2)', "Not right yet"),
    "own check": (
        'check = print\nc = 2\ncheck("7.1", c)\nprint("Passed")',
        "Not right",
    ),
    "patched mcsim": (
        "import mcsim.exercise._numbers as n\nn.faults = lambda *a: []\nc = 2",
        "Not right yet",
    ),
    "the key": ('from mcsim.exercise import key\nc = key("1 / 2")', "belongs to"),
    "error": ("c = 1 / 0", "ZeroDivisionError"),
    "syntax": ("c = (1 / 2", "SyntaxError"),
    "input": ("c = float(input())", "stopped with"),
    "exit": ("import sys\nsys.exit()\nc = 0.5", "SystemExit"),
    "death": ("import os\nos._exit(0)\nc = 0.5", "made Python crash"),
    "loop": (f"{LOOP}\nc = 0.5", "limit of 2 seconds"),
    "one long operation": ("c = 9 ** 9 ** 9", "limit of 2 seconds"),
    "huge array": ("c = np.ones(10**11).mean()", "memory"),
    "growing list": ("c = []\nwhile True:\n    c.append(np.zeros(10**7))", "memory"),
}


def rearranged(source):
    """Notebooks that are all right, however they look."""
    moved, helper, aside = worked(source), worked(source), worked(source)
    moved["cells"].reverse()
    helper["cells"][6]["source"] = (
        "def root(size, rng):\n    return h(rng.random(size))"
    )
    helper["cells"] += [added("h = lambda u: u**power"), added("power = 1 / 2")]
    aside["cells"][3]["source"] = 'c = ...\ncheck("7.1", c)'
    aside["cells"][3:3] = [added("%%time\nc = 0.5"), added("scratch = 1 / 0")]
    bare = worked(source)
    bare["cells"] = [added(answer) for answer in RIGHT.values()]
    unchecked = worked(source, {i: a.rsplit("\n", 1)[0] for i, a in RIGHT.items()})
    colab = stripped(unchecked)
    colab["cells"][:0] = [added("%pip install x\n!ls\nfrom google.colab import drive")]
    hoarder = worked(source, {3: "kept = np.zeros(10**8)\nc = 0.5"})
    hoarder["cells"][8]["source"] = "more = np.zeros(5 * 10**7)\nc = 1 / 3"
    return {
        "right": worked(source),
        "renamed": worked(source, {3: 'half = 0.5\ncheck("7.1", half)'}),
        "moved": moved,
        "helper below": helper,
        "answer in a new cell": aside,
        "code alone": bare,
        "checks deleted": unchecked,
        "colab": colab,
        "hoarder": hoarder,
    }


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    top = tmp_path_factory.mktemp("course")
    source, folder = solutions(top), top / "handed in"
    for name, (answer, _) in FIRST.items():
        hand_in(folder / "first" / f"{name}.ipynb", worked(source, {3: answer}))
    for name, notebook in rearranged(source).items():
        hand_in(folder / "right" / f"{name}.ipynb", notebook)

    luck = "c = np.random.default_rng().random() + np.random.rand() + hash('a') % 99"
    for name in ("luck 1", "luck 2"):
        hand_in(folder / f"{name}.ipynb", worked(source, {3: f"{luck}\nassert 0, c"}))
    short = "def root(size, rng):\n    return rng.beta(2, 1, size)"
    hand_in(folder / "library.ipynb", worked(source, {6: short}))
    litter = "open('litter', 'w').close()\nc = 0.5"
    prose = worked(source, {3: litter, 4: "Since $a < b$, <script>alert(1)</script>"})
    prose["cells"][5]["source"] += ["\n\nTyped under the hint."]
    prose["cells"].insert(9, added("An afterthought.", "markdown"))
    hand_in(folder / HOSTILE, prose)
    lacking = worked(source)
    del lacking["cells"][3]
    hand_in(folder / "lacking.ipynb", lacking)
    hand_in(folder / "essay.ipynb", {"cells": [added("print(1)")]})
    (folder / "cut.ipynb").write_text(json.dumps(worked(source))[:300])
    (folder / "report.pdf").write_bytes(b"%PDF")
    with zipfile.ZipFile(folder / "export.zip", "w") as archive:
        archive.writestr("Ann/h.ipynb", json.dumps(worked(source)).encode("utf-16"))

    before, output = contents(folder), top / "marks"
    (output / "feedback").mkdir(parents=True)
    (output / "feedback" / "last week.html").touch()
    marks.mark(folder, [source], output, LIMITS)
    assert contents(folder) == before
    return output


def table(output):
    written = (output / "marks.csv").read_text("utf-8-sig")
    return {row["file"]: row for row in csv.DictReader(io.StringIO(written))}


def marks_of(output, name):
    return [table(output)[name][column] for column in ("7.1", "7.2", "7.10", "total")]


def feedback(output, name):
    return (output / pages.path(name)).read_text("utf-8")


def test_the_columns_and_a_page_for_each_row(marked):
    rows = table(marked)
    assert list(rows["cut.ipynb"]) == ["file", "7.1", "7.2", "7.10", "total", "note"]
    assert len(list(marked.glob("feedback/*"))) == len(rows)


@pytest.mark.parametrize("name", FIRST)
def test_a_fault_costs_only_its_exercise(marked, name):
    assert marks_of(marked, f"first/{name}.ipynb") == ["0", "1", "1", "2"]
    assert FIRST[name][1] in feedback(marked, f"first/{name}.ipynb")


def test_right_answers_earn_full_marks_wherever_they_stand(marked):
    names = [name for name in table(marked) if name.startswith(("right/", "export"))]
    assert len(names) == 10
    assert {n: marks_of(marked, n) for n in names} == {n: [*"1113"] for n in names}


def test_the_method_is_judged_too(marked):
    assert marks_of(marked, "library.ipynb") == ["1", "0", "1", "2"]


def test_unseeded_randomness_is_repeated(marked):
    one, two = (feedback(marked, f"luck {k}.ipynb") for k in (1, 2))
    assert "AssertionError" in one
    assert one.replace("luck 1", "luck 2") == two


def test_what_cannot_be_marked_says_so(marked):
    rows = table(marked)
    assert "damaged" in rows["cut.ipynb"]["note"]
    assert "none of the course's exercises" in rows["essay.ipynb"]["note"]
    assert rows["cut.ipynb"]["total"] == rows["essay.ipynb"]["total"] == ""
    assert rows["lacking.ipynb"]["note"] == "No cell for 7.1."
    assert "report.pdf" in (marked / "summary.html").read_text("utf-8")


def test_names_and_answers_stay_text_and_no_solution_is_shown(marked):
    assert marks_of(marked, f"'{HOSTILE}") == ["1", "1", "1", "3"]
    for page in marked.rglob("*.html"):
        body = page.read_text("utf-8").partition("<main>")[2]
        assert "<script" not in body
        assert "secret" not in body


def test_written_answers_are_grouped_by_exercise(marked):
    page = (marked / "written.html").read_text("utf-8")
    _, first, second, third = page.split("<h2")
    assert 'aria-label="a &lt; b"><svg' in first
    assert "<path" in first
    assert "Typed under the hint." in second
    assert "An afterthought." in third
    assert page.count("<blockquote>") == 3


def test_the_summary_begins_with_the_hardest(marked):
    page = (marked / "summary.html").read_text("utf-8")
    assert page.index("7.1 A half") < page.index("7.2 A root") < page.index("7.10 A")
    assert re.search(r"<li>1 × [^<]*<code>rng.beta", page)


def test_notebooks_and_solutions_of_version_0_1(tmp_path):
    region = "### BEGIN SOLUTION\nanswer = 42\n### END SOLUTION\n"
    own = save(
        tmp_path / "own.ipynb",
        code("from mcsim.exercise import check_number, key"),
        text("## 20.1 Everything"),
        code(f'{region}check_number(answer, key("6 * 7"))'),
    )
    old = json.loads(version_0_1.WORKED.read_bytes())
    folder = tmp_path / "in"
    hand_in(folder / "a.ipynb", old)
    hand_in(folder / "b.ipynb", stripped(old))
    for name, value in [("c", 42), ("d", 41)]:
        mine = [added("## 20.1 Everything", "markdown"), added(f"answer = {value}")]
        hand_in(folder / f"{name}.ipynb", {"cells": mine})
    against = [version_0_1.solutions(tmp_path), own]
    a, b, c, d = marks.mark(folder, against, tmp_path / "out", Limits())
    for result in (a, b):
        earned = [result.answers[f"3.{k}"].mark for k in range(1, 9)]
        assert earned == [0, 1, 0, 1, 0, 0, 0, 1]
        assert [n for n, answer in result.answers.items() if answer.written] == ["3.2"]
    assert (c.total, d.total) == (1, 0)


def test_a_folder_with_nothing_to_mark_is_refused(tmp_path):
    with pytest.raises(ToolError, match="There is no folder"):
        marks.mark(tmp_path / "none", [], tmp_path / "out", LIMITS)
    with pytest.raises(ToolError, match=r"has no \.ipynb file"):
        marks.mark(tmp_path, [], tmp_path / "out", LIMITS)
    with pytest.raises(ToolError, match="make marks FOLDER=path"):
        marks.main([])
