"""The Sphinx extension that makes the course out of the checkout.

It chooses the pages, runs their notebooks in parallel, hands Sphinx the results in
place of the files, and at the end adds the decks and the students' editions. So
``jupyter-book build .`` and ``make book`` are the same build.
"""

import functools
import gc
import html
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx_external_toc.api import GlobItem, UrlItem

from tools import ROOT, ToolError, assets, notebooks
from tools.book import notes, toc
from tools.book.model import Book, Page, beside
from tools.exercises import regions
from tools.notebooks import execution
from tools.site import pages, sphinx_assignments
from tools.site.staleness import Record
from tools.slides import decks
from tools.students import editions


@dataclass
class Build:
    """What the handlers of one build share."""

    book: Book
    executed: dict[str, NotebookNode] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)
    record: Record = field(init=False)


@functools.cache
def build_of(app: Sphinx) -> Build:
    """The build that an application is running."""
    if Path(app.srcdir) != ROOT:
        raise ToolError(
            f"These tools build the whole of {ROOT}, and were given {app.srcdir}. For "
            "one page, use make preview NB=path; in another copy, use its own .venv."
        )
    return Build(Book.load())


def _whole_site(app: Sphinx) -> bool:
    return app.builder.name == "html" and not app.config.course_preview


def _publish(app: Sphinx, book: Book) -> None:
    """Take all other pages out of Sphinx's sight, and any part that is left empty."""

    def stays(item: str | UrlItem) -> bool:
        if isinstance(item, GlobItem):
            return bool(toc.matching(ROOT, item).keys() & book.published)
        return isinstance(item, UrlItem) or toc.name_of(item) not in book.left_out

    build_of(app).book = book
    sphinx_assignments.list_pages(app.config.external_site_map, book)
    for document in app.config.external_site_map.values():
        for tree in document.subtrees:
            tree.items = list(filter(stays, tree.items))
        document.subtrees = [tree for tree in document.subtrees if tree.items]
    files = [p.path.relative_to(ROOT).as_posix() for p in book.left_out.values()]
    app.config.exclude_patterns = sorted({*app.config.exclude_patterns, *files})


def _choose(app: Sphinx, config: Config) -> None:
    book = build_of(app).book
    if config.course_preview:
        book = book.only({config.root_doc, "book/bibliography", *config.course_preview})
    else:
        notes.require_notebooks(book)
        for note in notes.about(book):
            print(f"note: {note}", flush=True)
        for warning in notes.warnings(book):
            print(f"warning: {warning}", flush=True)
    _publish(app, book)


def _name_the_book(app: Sphinx, config: Config) -> None:
    taught = build_of(app).book.course
    config.project = config.html_title
    config.author = taught.author or str(config.author)
    if taught.title not in ("", config.project):
        config.html_title = f"{config.project} · {taught.title}"
    config.html_theme_options.setdefault("logo", {}).setdefault(
        "text", html.escape(config.html_title)
    )


def _write_footer(
    app: Sphinx, _: str, __: str, context: dict[str, Any], *___: Any
) -> None:
    context["author"] = html.escape(app.config.author)
    context["theme_extra_footer"] = (
        f"{context.get('theme_extra_footer', '')}"
        f'<p><a href="{context["pathto"]("licences.txt", 1)}">Software licences</a></p>'
    )


def _source(app: Sphinx, page: Page) -> NotebookNode:
    build = build_of(app)
    if notebooks.is_plain(page.path) and not page.homework:
        return pages.plain_page(page.path)
    notebook = build.executed.get(page.name) or page.source()
    if page.name == app.config.root_doc and app.config.project:
        pages.retitle(notebook, app.config.project)  # For the students' copy too.
    return pages.page(notebook, build.book.labels)


def _prepare(app: Sphinx) -> None:
    build = build_of(app)
    if (
        app.builder.format == "latex"
    ):  # No assignments; a solution repeats its exercise.
        names = {n for n, page in build.book.published.items() if not page.homework}
        solved = {beside(n, "exercises") for n in names if n.startswith("solutions/")}
        _publish(app, build.book.only(names - solved))

    book = build.book
    sphinx_assignments.write_pages(app, book)
    found = [page for page in book.published.values() if page.path.suffix == ".ipynb"]
    to_run = {
        page.name: page.path
        for page in found
        if not (notebooks.is_plain(page.path) or page.folder == "exercises")
        and not app.config.course_preview
    }
    # The decks run on while Sphinx, which uses one core, reads and writes the pages.
    done = execution.executed([*to_run.values()], book.decks * _whole_site(app))
    build.executed = {
        name: regions.without_hidden_tests(x) if book.pages[name].is_worksheet else x
        for name, x in zip(to_run, done, strict=True)
    }
    for page in found:
        build.sources[page.name] = nbformat.v4.writes(_source(app, page))
    build.record = Record(app, book, build.sources)


def _outdated(app: Sphinx, env: BuildEnvironment, *_: Any) -> set[str]:
    return build_of(app).record.changed


def _read(app: Sphinx, page: str, source: list[str]) -> None:
    source[0] = build_of(app).sources.get(page, source[0])


def _to_rewrite(app: Sphinx, env: BuildEnvironment) -> set[str]:
    return env.found_docs if build_of(app).record.targets_moved(env) else set()


def _links(app: Sphinx, page: str) -> list[tuple[str, str]]:
    """The text and address of each other thing that this page's chapter has."""
    book, found = build_of(app).book, []
    kinds = {"book": "Chapter", "exercises": "Exercises", "solutions": "Solutions"}
    folder, _, name = page.rpartition("/")
    for other, text in kinds.items() if folder in kinds else ():
        if other != folder and beside(page, other) in book.published:
            found.append((text, app.builder.get_relative_uri(page, f"{other}/{name}")))
    if _whole_site(app):
        if name in (path.stem for path in book.decks):
            found.append(("Slides", "../" * page.count("/") + f"slides/{name}.html"))
        found += editions.links(book, page)
    return found


def _add_line(app: Sphinx, tree: nodes.document, page: str) -> None:
    """Under its title, a chapter has links, and the front page names the course."""
    title = next(tree.findall(nodes.title), None)
    if app.builder.format != "html" or title is None:
        return
    if page == app.config.root_doc:
        items = list(map(html.escape, build_of(app).book.course.lines))
    else:
        links = _links(app, page)
        items = [f'<a href="{html.escape(url)}">{text}</a>' for text, url in links]
    if items:
        line = f'<p class="chapter-links">{" · ".join(items)}</p>'
        title.parent.insert(1, nodes.raw("", line, format="html"))


def _finish(app: Sphinx, error: Exception | None) -> None:
    if error:
        return
    build, site = build_of(app), Path(app.outdir)
    if app.builder.format == "html":
        assets.copy_mathjax(site / "_static")
        assets.write_licences(site)
    if _whole_site(app):
        editions.write(build.book, site, build.executed)
        decks.build(build.book.decks, site / "slides")
    # Sphinx does not read a faulty page again, and the next build would pass.
    if not app._warncount:
        build.record.save()


def _plainly(handler: Callable[..., Any]) -> Callable[..., Any]:
    """Sphinx would bury the message of a ToolError under two tracebacks."""

    def handle(*arguments: Any) -> Any:
        try:
            return handler(*arguments)
        except ToolError as error:
            sys.exit(f"error: {error}")

    return handle


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the steps."""
    gc.set_threshold(100_000)  # Sphinx makes millions of nodes, and keeps nearly all.
    app.add_config_value("course_preview", [], "env")
    # These are loaded here, so that an instructor's _config.yml need not list them.
    app.setup_extension("tools.site.sphinx_index")
    app.setup_extension("tools.site.sphinx_anchors")
    # These two follow the reading of _toc.yml, and the third precedes any writing.
    app.connect("config-inited", _plainly(_choose), priority=950)
    app.connect("config-inited", _name_the_book, priority=950)
    app.connect("builder-inited", _plainly(_prepare), priority=10)
    app.connect("env-get-outdated", _outdated)
    app.connect("source-read", _read, priority=10)
    app.connect("env-get-updated", _to_rewrite, priority=950)
    app.connect("doctree-resolved", _add_line)
    app.connect("html-page-context", _write_footer)
    app.connect("build-finished", _plainly(_finish), priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
