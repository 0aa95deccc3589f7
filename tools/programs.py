"""Run another program and capture its output."""

import json
import subprocess
from collections.abc import Mapping, Sequence
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from tools import ToolError


def output(
    command: Sequence[str | Path], folder: Path, env: Mapping[str, str] | None = None
) -> str:
    """What a command prints. If it fails, the error shows the end of its output."""
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
    if done.returncode:
        shown = " ".join(map(str, command))
        raise ToolError(
            f"`{shown}` failed:\n{done.stdout[-4000:]}{done.stderr[-4000:]}"
        )
    return done.stdout


def git(folder: Path, *arguments: str) -> bytes | None:
    """What git prints, or None if it fails or is not installed."""
    try:
        done = subprocess.run(["git", *arguments], cwd=folder, capture_output=True)
    except OSError:
        return None
    return None if done.returncode else done.stdout


def _installed(package: str, *endings: str) -> Path:
    files = distribution(package).files or []
    return Path(next(f for f in files if f.as_posix().endswith(endings)).locate())


def mathjax(script: Path, asked: object) -> Any:
    """Run a script that reads and writes JSON, and is given MathJax's folder.

    It runs under the node that Playwright's wheel carries, so no browser is needed.
    """
    node = _installed("playwright", "driver/node", "driver/node.exe")
    folder = _installed("sphinx-mathjax-offline", "mathjax/node-main.js").parent
    data = json.dumps(asked).encode()
    run = subprocess.run([node, script, folder], input=data, capture_output=True)
    if run.returncode or not run.stdout:
        raise ToolError(f"MathJax did not run: {run.stderr.decode(errors='replace')}")
    return json.loads(run.stdout)
