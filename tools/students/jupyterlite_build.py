"""Build JupyterLite without content, once for each version, and patch it."""

import fnmatch
import json
import sys
import tempfile
from collections.abc import Iterator, Mapping
from importlib.metadata import distribution
from pathlib import Path

from tools import BUILD, ToolError, programs
from tools.students import pyodide

EXTENSION = "@jupyterlite/pyodide-kernel-extension"
_PACKAGES = ("jupyterlite-core", "jupyterlite-pyodide-kernel")
# The kernel's worker. The second is used if the host makes pages cross-origin isolated.
_WORKERS = ("extensions/*/352.*.js", "extensions/*/620.*.js")

# A kernel asks the page for its files and for input() through the service worker, which
# takes the first reply from the correct tab. Two kernels in one tab then get each
# other's replies, and crash. So each request gets an id, which the page returns.
# Each row gives the files, a string in their code, and the code to insert after it.
_PATCHES = (
    ("*service-worker.js", "const a=await e.json()", ",k=a.data.ticket=Math.random()"),
    ("*service-worker.js", "!==a.browsingContextId", "||c.ticket!==k"),
    ("build/*.js", "_broadcastChannel.postMessage({response:t,", "ticket:e.ticket,"),
    ("build/*.js", "_broadcastChannel.postMessage({response:e,", "ticket:t.ticket,"),
)
# If its WebAssembly does not load, Pyodide logs a warning and then waits for ever.
# This code, in the kernel's worker, makes that an error, which the page can see.
_REPORT_FAILURE = (
    "{const w=console.warn;console.warn=(...a)=>"
    "/wasm instantiation failed/.test(a[0])?reportError(a[0]):w(...a)}"
)


def _built() -> Path:
    """The folder of a JupyterLite with the Pyodide kernel and nothing else."""
    core, kernel = map(distribution, _PACKAGES)
    folder = BUILD / "jupyterlite" / f"{core.version}-{kernel.version}"
    if folder.exists():
        return folder
    ending = f"{EXTENSION}/package.json"
    manifest = next(f for f in kernel.files or [] if f.as_posix().endswith(ending))
    options = {
        "apps": ["lab"],
        "no_sourcemaps": True,
        "no_unused_shared_packages": True,
        "ignore_sys_prefix": True,
        "federated_extensions": [str(Path(manifest.locate()).resolve().parent)],
    }
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        settings = json.dumps({"LiteBuildConfig": options})
        Path(scratch, "jupyter_lite_config.json").write_text(settings)
        command = [sys.executable, "-m", "jupyterlite_core", "build"]
        programs.output(command, Path(scratch))
        try:
            Path(scratch, "_output").rename(folder)
        except OSError:
            if not folder.exists():  # Or else another build has just made it.
                raise
    return folder


def _insert(found: dict[str, bytes], pattern: str, after: str, code: str) -> None:
    """Patch the matching files by adding ``code`` after a string that must exist."""
    piece = after.encode()
    counts = {name: found[name].count(piece) for name in fnmatch.filter(found, pattern)}
    if max(counts.values(), default=0) != 1:
        raise ToolError(f"JupyterLite's {pattern} has changed; see {__file__}.")
    for name in counts:
        found[name] = found[name].replace(piece, piece + code.encode())


def _licences(files: Mapping[str, bytes]) -> Iterator[tuple[str, bytes]]:
    """The licences of JupyterLite and of everything that it bundles."""
    for package in _PACKAGES:
        for file in distribution(package).files or []:
            if file.name == "LICENSE":
                yield f"licences/{package}.txt", file.read_binary()
    bundled = (files[name] for name in files if name.endswith("party-licenses.json"))
    texts = (
        f"{p['name']} {p['versionInfo']} ({p['licenseId']})\n\n{p['extractedText']}"
        for listing in bundled
        for p in json.loads(listing)["packages"]
    )
    yield "licences/bundled.txt", f"\n\n{'=' * 79}\n".join(texts).encode()


def files() -> dict[str, bytes]:
    """The application's files, patched to wait for ``course.js`` before starting."""
    folder = _built()
    found = {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in sorted(folder.rglob("*"))
        if path.is_file()
    }
    for worker in _WORKERS:
        _insert(found, worker, "async initRuntime(e){", pyodide.IPAD_WORKAROUND)
    for name, up in (("index.html", ""), ("lab/index.html", "../")):
        ours = (
            f'<link rel="stylesheet" href="{up}course.css">'
            f'<script src="{up}course.js"></script>\n<script>'
        )
        page = found[name].replace(b"<script>", ours.encode(), 1)
        found[name] = page.replace(b"<html>", b'<html lang="en">')
        _insert(found, name, "await ", "window.mcsimServed; await ")
    for row in _PATCHES:
        _insert(found, *row)
    _insert(found, "extensions/*/352.*.js", "indexUrl:i}=e;", _REPORT_FAILURE)
    return found | dict(_licences(found))
