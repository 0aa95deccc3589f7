"""Copies of the notebooks that run on Colab and Binder, and the buttons to them.

Both services fetch from GitHub. The published site is the branch gh-pages, so the
copies go into the site, each with a first cell that installs mcsim.
"""

import copy
import re
from dataclasses import dataclass

import nbformat
import yaml
from nbformat import NotebookNode

from tools import ROOT, ToolError


@dataclass(frozen=True)
class Repository:
    """A repository on GitHub, as ``owner/name``, and the branch to install from."""

    path: str
    branch: str

    @classmethod
    def at(cls, url: str, branch: str) -> "Repository":
        """The repository with the given address."""
        found = re.fullmatch(r"https://github\.com/([\w.-]+/[\w.-]+?)(\.git)?/?", url)
        if not found:
            raise ToolError(
                "repository.url in _config.yml must be empty or of the form "
                f"https://github.com/OWNER/NAME, not {url!r}."
            )
        return cls(found[1], branch)

    def buttons(self, notebook: str) -> str:
        """Markdown links that open ``launch/<notebook>`` of the published site."""
        file = f"launch/{notebook}"
        colab = f"https://colab.research.google.com/github/{self.path}/blob/gh-pages"
        binder = f"https://mybinder.org/v2/gh/{self.path}/gh-pages"
        return f"[Colab]({colab}/{file}) · [Binder]({binder}?labpath={file})"

    def with_installer(self, notebook: NotebookNode) -> NotebookNode:
        """The notebook, behind a cell that installs what it imports."""
        source = f"git+https://github.com/{self.path}@{self.branch}"
        first = nbformat.v4.new_code_cell(f'%pip install --quiet sympy "{source}"')
        first.id = "install"
        launched = copy.deepcopy(notebook)
        launched.cells.insert(0, first)
        return launched


def configured() -> Repository | None:
    """The repository of _config.yml, if its address is set."""
    setting = yaml.safe_load((ROOT / "_config.yml").read_bytes())["repository"]
    return Repository.at(setting["url"], setting["branch"]) if setting["url"] else None
