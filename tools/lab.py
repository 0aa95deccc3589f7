"""``make lab``: JupyterLab, with the extension that renders the chapters' MyST."""

import subprocess
import sys

from tools import ROOT


def main(arguments: list[str]) -> int:
    """Open the front page. The arguments go to JupyterLab."""
    start = "--LabApp.default_url=/lab/tree/book/index.ipynb"
    command = [sys.executable, "-m", "jupyterlab", start, *arguments]
    return subprocess.call(command, cwd=ROOT)
