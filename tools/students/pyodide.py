"""Which Pyodide the browser edition runs, and which of its files a site needs."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from tools import ToolError

# It must be of the series that the pinned jupyterlite-pyodide-kernel was made for.
VERSION = "0.27.7"
OFFICIAL = f"https://cdn.jsdelivr.net/pyodide/v{VERSION}/full/"
LOCK = "pyodide-lock.json"
RUNTIME = ("pyodide.js", "pyodide.asm.js", "pyodide.asm.wasm", "python_stdlib.zip")
# Pyodide's packages that mcsim imports, and those that the kernel does.
LIBRARIES = ("numpy", "scipy", "matplotlib")
KERNEL = ("micropip", "ssl", "sqlite3", "jedi", "ipython")
# Pure Python, and bundled with the site, so these are the versions that the book uses.
BUNDLED = ("sympy", "mpmath", "comm")
# This version uses a wasm-gc module that crashes Safari on iPadOS 18. It leaves the
# module out if navigator.platform names an iPad, but an iPad says "MacIntel", and a
# worker cannot tell the two apart. Only WebAssembly.Suspending needs the module, so
# this code, run before Pyodide loads, turns it off in every browser without that.
IPAD_WORKAROUND = (
    "if (!WebAssembly.Suspending) "
    "Object.defineProperty(navigator, 'platform', {value: 'iPad'});"
)

_FIX = f"Unpack pyodide-{VERSION}.tar.bz2 from Pyodide's releases, and give its path."


def _with_dependencies(packages: Any, names: Iterable[str]) -> set[str]:
    found, waiting = set(), [*names]
    while waiting:
        if (name := waiting.pop().lower().replace("_", "-")) not in found:
            found.add(name)
            waiting += packages[name]["depends"]
    return found


def files(folder: Path, imported: Iterable[str] = ()) -> list[Path]:
    """The files of a distribution that the kernel, mcsim and ``imported`` need."""
    fault = f"course.toml: pyodide names {folder}, which"
    if not folder.is_dir():
        raise ToolError(f"{fault} is not a folder. {_FIX}")
    if (folder / "pyodide" / LOCK).is_file():  # The archive holds one folder.
        folder /= "pyodide"
    try:
        lock = json.loads((folder / LOCK).read_bytes())
        version, packages = lock["info"]["version"], lock["packages"]
    except (OSError, ValueError, KeyError, TypeError):
        raise ToolError(f"{fault} has no readable {LOCK}. {_FIX}") from None
    if version.split(".")[:2] != VERSION.split(".")[:2]:
        raise ToolError(f"{fault} holds Pyodide {version}. {_FIX}")

    modules = set(imported) - set(BUNDLED)
    extra = [n for n, package in packages.items() if modules & {*package["imports"]}]
    try:
        needed = _with_dependencies(packages, [*LIBRARIES, *KERNEL, *extra])
    except KeyError as error:
        raise ToolError(f"{fault} lacks the package {error}. {_FIX}") from None
    names = [*RUNTIME, LOCK, *sorted(packages[name]["file_name"] for name in needed)]
    if absent := [name for name in names if not (folder / name).is_file()]:
        more = f" and {len(absent) - 1} more" * (len(absent) > 1)
        raise ToolError(f"{fault} lacks {absent[0]}{more}. {_FIX}")
    return [folder / name for name in names]
