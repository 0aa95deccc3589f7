"""A small book, built by Jupyter Book with the project's configuration and tools."""

import os
import re
import shutil
import subprocess
import sys
from urllib.parse import unquote, urlsplit

import pytest
import yaml
from bs4 import BeautifulSoup
from PIL import Image

from tools import ROOT, notebooks
from tools.exercises import worksheets

from ..tools.notebook_helpers import code, save, text

pytestmark = pytest.mark.site
COPIED = ["tools", "mcsim", "book/_static"]
COPIED += ["book/bibliography.md", "pyproject.toml", "constraints.txt", "README.md"]
NAMES = {1: "01-first", 2: "02-second", 3: "03-third"}
JUPYTER_BOOK = "from jupyter_book.cli.main import main; main()"
MAKE_BOOK = "from tools.site import build_site; build_site.main([])"
OWN = r"""---
jupytext:
  text_representation: {extension: .md, format_name: myst}
kernelspec: {name: python3, display_name: Python 3}
---
# Chains

![A red square](square.png) follows {ref}`ch-2`.

\begin{align}
p &= q \\
r &= s
\end{align}

```{code-cell} ipython3
import sys
print(123 * 1001)
print("A remark", file=sys.stderr)
```
"""
GLOSSARY = """# Glossary

:::{glossary}
first term
  Taught first. See {ref}`sec-1`.

second term
other name
  Taught second. See {ref}`sec-2`.
:::
"""
NUMBERED = """# Own

:::{prf:theorem}
It has no label.
:::

## Part

:::{prf:theorem}
:label: thm-NAME
It has one.
:::

$$
x
$$ (eq-NAME)
"""
REFERENCES = (
    "By {prf:ref}`thm-2`, {eq}`eq-2`, {numref}`fig-2`, {ref}`ch-2`, {ref}`sec-2`, "
    "{doc}`02-second`, [that page](02-second.ipynb) and {cite:t}`box1958`."
)


def picture(n):
    return code(
        "from PIL import Image\nfrom IPython.display import display\n"
        f"display(Image.new('RGB', ({n}, 9)))",
        mystnb={"figure": {"name": f"fig-{n}"}, "image": {"alt": "A bar"}},
    )


def write_chapter(root, n, before=""):
    name = NAMES[n]
    theorem = f":::{{prf:theorem}}\n:label: thm-{n}\n\nIt holds.\n:::"
    save(
        root / f"book/{name}.ipynb",
        text(f"(ch-{n})=\n# Topic {n}\n\nchapterword{n} {REFERENCES * (n == 3)}"),
        text(f"(sec-{n})=\n## Part {n}\n\n{before}{theorem}\n\n$$\nx\n$$ (eq-{n})"),
        picture(n),
        text(f"Caption of {n}.", tags=["caption"]),
        text("The **first term** is used again." if n == 3 else "No term is here."),
        code("# Check: two and two make four\nassert 2 + 2 == 4", tags=["check"]),
        text(f"[Go on](../exercises/{name}.ipynb)."),
    )


class Book:
    def __init__(self, root):
        self.root, self.site = root, root / "_build/html"

    def run(self, *command, **variables):
        environment = os.environ | {"PYTHONPATH": str(self.root), "SOLUTIONS": ""}
        return subprocess.run(
            [sys.executable, "-c", *command],
            cwd=self.root,
            env=environment | variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def build(self, *options, course=None, **variables):
        if course is not None:
            (self.root / "course.toml").write_text(course)
        done = self.run(JUPYTER_BOOK, "build", ".", "-W", *options, **variables)
        assert done.returncode == 0, done.stdout[-3000:]
        return done.stdout

    def words(self, page):
        html = (self.site / f"{page}.html").read_text("utf-8")
        return " ".join(re.sub(r"<[^>]*>", "", html).split())

    def files(self):
        paths = (path for path in self.site.rglob("*") if path.is_file())
        return {p.relative_to(self.site).as_posix(): p.read_bytes() for p in paths}

    def holding(self, word):
        return [
            n for n, data in self.files().items() if word in n or word.encode() in data
        ]

    def index(self):
        """Each term of the index, and the places that it links to."""
        page = BeautifulSoup((self.site / "genindex.html").read_bytes(), "html.parser")
        return {
            item.a.text: [link["href"] for link in item.select("a")]
            for item in page.select("table.indextable li")
        }

    def dead_links(self):
        for page in [*self.site.glob("book/*.html"), *self.site.glob("*s/0*.html")]:
            for link in re.findall(
                r'<(?:a|img) [^>]*(?:href|src)="([^"]+)"', page.read_text("utf-8")
            ):
                url = urlsplit(link)
                target = page.parent / unquote(url.path) if url.path else page
                if not url.scheme and not target.is_file():
                    yield page.name, link


@pytest.fixture(scope="module")
def first_build(tmp_path_factory):
    root = tmp_path_factory.mktemp("my book").resolve()
    (root / "book").mkdir()
    for name in COPIED:
        copy = shutil.copytree if (ROOT / name).is_dir() else shutil.copy
        copy(ROOT / name, root / name)
    config = yaml.safe_load((ROOT / "_config.yml").read_bytes())
    config |= {"title": "Dice & Urns", "author": "N. <Ame>"}
    config["repository"]["url"] = "https://github.com/OWNER/NAME"
    (root / "_config.yml").write_text(yaml.safe_dump(config, sort_keys=False))

    save(root / "book/index.ipynb", text("# Old title\n\nSee [2](02-second.ipynb)."))
    for n, name in NAMES.items():
        write_chapter(root, n)
        answer = picture(10 + n)
        answer.metadata = {"tags": ["solution"]}
        solved = save(
            root / f"solutions/{name}.ipynb",
            text(f"# Solutions {n}: Topic {n}"),
            text(f"## {n}.1 A task (core)", mcsim={"section": f"thm-{n}"}),
            text(f"solutionword{n}", tags=["solution"]),
            answer,
        )
        issued = worksheets.derive(notebooks.read(solved))
        notebooks.write(issued, root / f"exercises/{name}.ipynb")
        save(
            root / f"lectures/{name}.ipynb",
            text(f"# Lecture {n}\n\ndeckword{n}", slideshow={"slide_type": "slide"}),
            text("spokenword", slideshow={"slide_type": "notes"}),
        )
    (root / "book/prerequisites.toml").write_text("03-third = [2]")
    (root / "book/04-own.md").write_text(OWN)
    (root / "book/references.bib").write_text(
        "@book{box1958, author={Box, G. and Muller, M.}, title={T}, year={1958}, "
        "publisher={P}}"
    )
    (root / "book/glossary.md").write_text(GLOSSARY)
    (root / "book/renamed-sections.toml").write_text(
        '["book/01-first"]\nold = "part-1"'
    )
    Image.new("RGB", (40, 40), "red").save(root / "book/square.png")
    own = save(
        root / "book/extra.ipynb", text("Hello\n\n# Extra"), code("7 * 11 * 1313")
    )
    save(own.with_stem("01-first-Copy1"), text("# Stray"), code("1 / 0"))

    parts = {
        "I. One": ["01-first"],
        "II. Two": ["02-second"],
        "III. Three": ["03-third", "04-own", "extra"],
    }
    toc = [
        {"caption": k, "numbered": True, "chapters": [{"file": f"book/{x}"} for x in v]}
        for k, v in parts.items()
    ]
    end = [{"file": "book/bibliography"}, {"file": "book/glossary"}]
    toc += [{"caption": "End", "chapters": end}]
    for folder in ("exercises", "solutions"):
        toc += [{"caption": folder.title(), "chapters": [{"glob": f"{folder}/*"}]}]
    toc = {"format": "jb-book", "root": "book/index", "parts": toc}
    (root / "_toc.yml").write_text(yaml.safe_dump(toc))
    Book(root).build(course='title = "Course 9"\nlecturer = "Lee"')
    return root, shutil.copytree(root, tmp_path_factory.mktemp("kept") / "book")


@pytest.fixture
def book(first_build):
    """The whole book, just built. Its caches know its folder, so it is put back."""
    root, kept = first_build
    shutil.rmtree(root)
    return Book(shutil.copytree(kept, root))


def test_jupyter_book_gives_a_correct_site_and_make_book_the_same(book):
    third, own = book.words("book/03-third"), book.words("book/04-own")
    assert "Theorem 2.1, (2.1), Figure 2.1, Topic 2, Part 2, Topic 2, that" in third
    assert "Figure 3.1 Caption of 3." in third
    assert "Check: two and two make four" in third
    assert "Box and Muller (1958)" in third.replace("\xa0", " ")
    assert "1958" in book.words("book/bibliography")
    assert "123123" in own and "A remark" in own and "Slides" not in own
    html = (book.site / "book/04-own.html").read_text("utf-8")
    assert re.search(r'class="amsmath math[^>]*>.*?\\begin\{align', html, re.DOTALL)
    assert "Do the exercises in your browser" in third
    assert "In the chapter: Theorem 3.1" in book.words("exercises/03-third")
    assert "101101" in book.words("book/extra")
    for page in ("book/index", "book/04-own", "slides/01-first"):
        for name in ("Dice &amp; Urns", "N. &lt;Ame&gt;", "Course 9"):
            assert name in book.words(page), page
    assert not book.holding("Old title")
    assert "second term#Also called: other name. Taught" in book.words("book/glossary")
    assert book.index() == {
        "first term": ["book/01-first.html#part-1", "book/03-third.html#part-3"],
        "second term": ["book/02-second.html#part-2"],
        "other name": ["book/02-second.html#part-2"],
    }
    assert book.holding('id="old"') == ["book/01-first.html"]
    assert list(book.dead_links()) == []
    for words in ("MathJax", "Apache License", "Hakim El Hattab", "JupyterLite"):
        assert words in (book.site / "licences.txt").read_text("utf-8")

    theirs = book.files()
    shutil.rmtree(book.site)
    assert book.run(MAKE_BOOK).returncode == 0
    ours = book.files()
    assert ours.keys() == theirs.keys()
    # An amsmath equation and a Markdown page's cells are given random names.
    assert [n for n in ours if n.endswith(".html") and ours[n] != theirs[n]] in (
        [],
        ["book/04-own.html"],
    )


def test_an_assignment_is_published_and_its_solutions_only_by_name(book, tmp_path):
    private = save(
        tmp_path / "hw.ipynb",
        text("# Homework"),
        text("## 1 A task\n\nquestionword"),
        code(
            "### BEGIN SOLUTION\nprivateword = 1\n### END SOLUTION\n"
            "### BEGIN HIDDEN TESTS\nassert 'hiddenword'\n### END HIDDEN TESTS"
        ),
    )
    course = (
        "solutions = [1]\n[assignments.week]\ntitle = 'Week <2>'\nsolutions = {0}\n"
        "exercises = [1.1, 3.1]\n[assignments.hw]\nnotebook = '{1}'\nsolutions = {0}"
    )
    book.build(course=course.format("true", private))
    assert "solutionword3" in book.words("solutions/week")
    assert "privateword" in book.words("solutions/hw")
    assert book.holding("hiddenword") == []

    said = book.build(course=course.format("false", private))
    assert "warning: Assignment week has 1.1, whose solution is already public" in said
    assert book.holding("solutionword3") == book.holding("solutions/week") == []
    ours = (path for path in book.root.rglob("*") if path.is_file())
    outside = [path for path in ours if "executed" not in path.parts]
    assert [path for path in outside if b"privateword = 1" in path.read_bytes()] == []
    assert {"downloads/hw.ipynb", "lite/files/exercises/hw.ipynb"} <= {
        *book.holding("questionword")
    }
    week = book.words("exercises/week")
    assert "Assignments Week &lt;2&gt; Homework Exercises" in week
    assert "Do the exercises in your browser · Exercise notebook" in week
    assert "In the chapter: Theorem 3.1" in week

    store = "from tools.book import assignments; assignments.store_private()"
    assert book.run(store).returncode == 0
    private.unlink()
    assert "is published from exercises/hw.ipynb" in book.build()
    assert "questionword" in book.words("exercises/hw")
    (book.root / "exercises/hw.ipynb").unlink()
    failed = book.run(MAKE_BOOK)
    assert failed.returncode and "run `make exercises`" in failed.stdout


def test_what_is_withdrawn_leaves_no_trace(book):
    gone = [
        "chapterword2",
        "deckword2",
        "02-second.html",
        "solutionword1",
        "solutionword2",
        "spokenword",
    ]
    assert all(map(book.holding, gone))
    (book.site / "slides/mine.html").write_text("My own deck")
    said = book.build(course="chapters = [1, 3, 4]\nsolutions = [3]\nnotes = false")
    assert "Chapter 3 builds on chapter 2" in said
    assert "executing" not in said
    assert [(word, name) for word in gone for name in book.holding(word)] == []
    assert not [n for n in book.files() if re.search("02-second|solutions/01", n)]
    widths = {Image.open(path).width for path in book.site.glob("_images/*.png")}
    assert widths == {1, 3, 13, 40}
    assert book.holding("solutionword3") and book.holding("My own deck")
    assert list(book.dead_links()) == []

    third = book.words("book/03-third")
    for words in (
        *("3. Topic 3", "3.1. Part 3", "Theorem 3.1", "(3.1)", "Figure 3.1"),
        *("4. Chains", "5. Extra", "Theorem 2.1 (not in this course)"),
        *("(2.1, not in this course)", "Figure 2.1 (not in this course)"),
        *("Topic 2 (chapter 2, not in", "Part 2 (chapter 2, not in", "that page and"),
    ):
        assert words in third
    assert "II. Two" not in third
    assert "See Part 2 (chapter 2, not in this course)" in book.words("book/glossary")
    assert book.index()["other name"] == ["book/glossary.html#term-second-term"]

    book.build(SOLUTIONS="0")
    assert not book.holding("solutionword")


def test_an_edit_reaches_the_pages_that_quote_it_and_a_fault_stays_a_fault(book):
    write_chapter(book.root, 2, ":::{prf:theorem}\n:label: thm-new\n\nNew.\n:::\n\n")
    assert "executing" not in book.build()
    assert "Theorem 2.2, (2.1)" in book.words("book/03-third")

    write_chapter(book.root, 1, "{nonsense}`role`\n\n")
    for _ in range(2):
        done = book.run(MAKE_BOOK)
        assert done.returncode and "nonsense" in done.stdout


def test_contents_with_no_parts_and_a_chapter_missing(book):
    chapters = [{"file": f"book/{x}"} for x in ("03-third", "01-first", "04-own")]
    chapters += [{"file": "book/bibliography"}, {"glob": "exercises/*"}]
    toc = {"format": "jb-book", "root": "book/index", "chapters": chapters}
    (book.root / "_toc.yml").write_text(yaml.safe_dump(toc))
    book.build()
    assert "not in this course" in book.words("book/03-third")
    assert not book.holding("chapterword2") + book.holding("solutionword")
    assert list(book.dead_links()) == []


def test_added_pages_have_the_same_numbers_on_the_site_and_in_the_copies(book):
    names = ["chains", "03b-more", "below", "deeper", "appendix", "20-last", "letter"]
    for name in names:
        (book.root / f"book/{name}.md").write_text(NUMBERED.replace("NAME", name))
    chains, more, below, deeper, *last, letter = (
        {"file": f"book/{name}"} for name in names
    )
    toc = yaml.safe_load((book.root / "_toc.yml").read_bytes())
    below["sections"], more["sections"] = [deeper], [below]
    toc["parts"][1]["chapters"] += [chains, more]
    toc["parts"][3]["chapters"] += last
    toc["parts"].append({"numbered": True, "style": "alphaupper", "chapters": [letter]})
    (book.root / "_toc.yml").write_text(yaml.safe_dump(toc))
    book.build()
    for name in names:
        page = BeautifulSoup(
            (book.site / f"book/{name}.html").read_bytes(), "html.parser"
        )
        shown = page.select("article :is(.section-number, .caption-number, .eqno)")
        cells = notebooks.read(book.site / f"lite/files/book/{name}.ipynb").cells
        copy = "\n".join(cell.source for cell in cells)
        assert [
            re.search(r"\b[A\d][\d.]*(?<!\.)", element.text)[0] for element in shown
        ] == (re.findall(r"(?:# |Theorem |tag\{)([A\d][\d.]*(?<!\.))", copy)), name
    assert "Theorem 21.2" in book.words("book/chains")


def test_paper_keeps_the_numbers_and_drops_the_checks(book):
    course = "chapters = [1, 3]\nsolutions = [3]\ntitle = 'C_1'\nlecturer = 'Lee'"
    book.build("--builder=latex", course=course)
    tex = (book.root / "_build/latex/mcsim.tex").read_text("utf-8")
    assert re.findall(r"\\gdef\\thepart\{(\w+)", tex) == ["I", "III"]
    assert re.findall(r"\\gdef\\thechapter\{(\w+)", tex) == ["1", "3", "5"]
    assert r"\title{Dice \& Urns}" in tex and "Theorem 3.1" in tex
    assert r"\date{C\_1\\Lee}" in tex
    assert "two and two" not in tex and "assert" not in tex
    assert re.findall(r"chapter\{(Exercises \d|Solutions \d)", tex) == [
        "Exercises 1",
        "Solutions 3",
    ]
    assert r"\hypertarget{cite.book/bibliography:cite-box1958}" in tex
    assert r"\printindex" in tex
    indexed = re.findall(r"\\index\{(.*?)@.*?\}(\|spxpagem)?\}", tex)
    assert sorted(indexed) == [
        *(("first term", ""), ("first term", ""), ("first term", "|spxpagem")),
        *(("other name", ""), ("second term", "")),
    ]


def test_a_faulty_course_stops_the_build_with_no_traceback(book):
    (book.root / "course.toml").write_text("\nsolution = [1]")
    done = book.run(JUPYTER_BOOK, "build", ".")
    assert done.returncode and "Traceback" not in done.stdout
    assert "course.toml, line 2" in done.stdout
