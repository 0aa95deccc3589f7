"""The tasks that run pytest. Each passes its arguments on to pytest."""

import os
import shutil
import subprocess
import sys
from collections.abc import Sequence

from tools import ROOT, browser
from tools.environment import ONE_THREAD
from tools.notebooks import execution
from tools.site import build_site
from tools.testing import pyodide_data

# Runs the command that follows it in a network that has no address but this machine's.
_OFFLINE = ("unshare", "-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "sh")


def _run(*command: str, inside: Sequence[str] = ()) -> int:
    """Run a Python module at the project's root, with one thread for linear algebra."""
    print("$", *command, flush=True)
    module = [*inside, sys.executable, "-m", *command]
    return subprocess.call(module, cwd=ROOT, env=os.environ | ONE_THREAD)


def main(arguments: list[str]) -> int:
    """``make test``: ruff, mypy, then pytest with nbval. Stop at the first failure."""
    execution.compile_package()
    return (
        _run("ruff", "check")
        or _run("ruff", "format", "--check")
        or _run("mypy")
        # loadscope keeps the cells of a notebook together, in one kernel.
        or _run("pytest", "-q", "--nbval", "-n=auto", "--dist=loadscope", *arguments)
    )


def site(arguments: list[str]) -> int:
    """``make test-site``: build the site, and check every page and deck in Chromium."""
    browser.find()
    build_site.main([])
    return _run("pytest", "-q", "-n=auto", "-m", "site", "tests/site", *arguments)


def lite(arguments: list[str]) -> int:
    """``make test-lite``: test the browser edition in Chromium."""
    browser.find()
    pyodide_data.folder()
    options = ["-q", "-n=2", "--dist=loadfile", "-m", "site"]
    return _run("pytest", *options, "tests/lite", *arguments)


def browsers(arguments: list[str]) -> int:
    """``make test-browsers``: make one short visit in Firefox and in WebKit."""
    browser.find()
    pyodide_data.folder()
    can_isolate = shutil.which("unshare") and not subprocess.call([*_OFFLINE, "true"])
    if not can_isolate:
        print("There is no private network, so only a proxy blocks outside requests.")
    command = ["pytest", "-q", "-m", "site", "tests/browsers", *arguments]
    return _run(*command, inside=_OFFLINE if can_isolate else ())


def nbgrader(arguments: list[str]) -> int:
    """``make test-nbgrader``: test the exported assignments with nbgrader itself."""
    return _run("pytest", "-q", "-m", "nbgrader", "tests/notebooks", *arguments)
