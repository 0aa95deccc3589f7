"""Create ``.venv`` and keep it in step with the pinned versions.

This runs before anything is installed, so it uses the standard library alone.
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

from tools import ROOT, ToolError

VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def prepare(extra: str) -> Path:
    """Install mcsim with one extra, unless that is done, and return the Python."""
    recipe = [(ROOT / n).read_bytes() for n in ("pyproject.toml", "constraints.txt")]
    # The editable install points at this folder, so a moved checkout installs again.
    wanted = hashlib.sha256(b"".join([*recipe, bytes(ROOT)])).hexdigest()
    stamp = VENV / f"installed-{extra}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return PYTHON

    print(f"Installing mcsim[{extra}] into .venv; this is done once.", flush=True)
    has_pip = PYTHON.exists() and any(PYTHON.parent.glob("pip*"))
    if not has_pip and subprocess.call([sys.executable, "-m", "venv", VENV]):
        raise ToolError(
            "Could not create .venv. On Debian or Ubuntu, install python3-venv."
        )
    install = ["install", "--quiet", "-c", "constraints.txt", "-e", f".[{extra}]"]
    if subprocess.call([PYTHON, "-m", "pip", *install], cwd=ROOT):
        raise ToolError("The installation failed; pip's message is above.")
    stamp.write_text(wanted)
    return PYTHON
