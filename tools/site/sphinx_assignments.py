"""Give Sphinx the pages of the assignments, which have no file among its sources."""

import shutil
from collections.abc import Iterable
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.project import Project
from sphinx.util.matching import patmatch
from sphinx_external_toc.api import Document, FileItem, GlobItem, SiteMap, TocTree

from tools import notebooks
from tools.book import toc
from tools.book.model import Book


class _Project(Project):
    """The source folder, with each assignment's pages in place of any of their name."""

    pages: dict[str, str | None]  # The file of each page, or None to leave it out.

    def discover(
        self, exclude_paths: Iterable[str] = (), include_paths: Iterable[str] = ("**",)
    ) -> set[str]:
        super().discover(exclude_paths, include_paths)
        for name, file in self.pages.items():
            self.docnames.discard(name)
            if file:
                self.docnames.add(name)
                self._docname_to_path[name], self._path_to_docname[file] = file, name
        return self.docnames


def list_pages(site_map: SiteMap, book: Book) -> None:
    """Make the assignments a part of their own, before that of the exercises."""
    ours = [name for name, page in book.pages.items() if page.homework]
    others = book.published.keys() - ours
    for tree in (tree for page in site_map.values() for tree in page.subtrees):
        items = []
        for item in tree.items:
            if isinstance(item, GlobItem) and any(patmatch(n, item) for n in ours):
                items += [
                    FileItem(n) for n in toc.matching(book.root, item) if n in others
                ]
            elif not isinstance(item, FileItem) or toc.name_of(item) not in ours:
                items.append(item)
        tree.items = items
    parts = site_map.root.subtrees
    if shown := [FileItem(name) for name in ours if name in book.published]:
        has_exercises = (
            any(f.startswith("exercises/") for f in p.files()) for p in parts
        )
        at = next((k for k, found in enumerate(has_exercises) if found), len(parts))
        parts.insert(at, TocTree([*shown], caption="Assignments", titlesonly=True))
    for name in [name for page in site_map.values() for name in page.child_files()]:
        site_map.setdefault(name, Document(name))


def write_pages(app: Sphinx, book: Book) -> None:
    """Write the published pages under ``_build``, and have Sphinx read them there."""
    project = _Project(app.srcdir, app.project.source_suffix)
    project.restore(app.project)
    project.pages = {}
    for folder in ("exercises", "solutions"):
        shutil.rmtree(book.root / "_build/assignments" / folder, ignore_errors=True)
    for name, page in book.pages.items():
        if page.homework:
            project.pages[name] = None
        if page.homework and page.is_published:
            notebooks.write(page.source(), page.path)
            project.pages[name] = page.path.relative_to(Path(app.srcdir)).as_posix()
    app.project = app.env.project = project
