"""The JupyterLite edition: the application, the notebooks, and the wheels they import.

What depends on the course is added to the built application here, which takes a moment
and needs no Jupyter server.
"""

import copy
import hashlib
import itertools
import json
import posixpath
import re
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from urllib.parse import quote

from nbformat import NotebookNode

from tools import notebooks
from tools.book.model import Book
from tools.course import Course
from tools.students import jupyterlite_build, pyodide, welcome, wheels

STATIC = Path(__file__).parent / "static"
_SETTINGS = "labconfig/default_setting_overrides.json"
_SCRIPTS = ("page", "storage", "python", "desk")  # In the order that they are needed.
_KERNEL = {"display_name": "Python (Pyodide)", "language": "python", "name": "python"}
_WHERE_WORK_IS_SAVED = (
    "Your work is saved as you type, **in this browser on this computer and nowhere "
    "else**. Use **Download** at the top to hand it in, and to keep a copy. The first "
    "start is slow, because the browser must download Python."
)


def address(name: str) -> str:
    """The URL that opens a page's notebook, relative to the site's top folder."""
    return f"lite/lab/index.html?path={quote(name)}.ipynb"


def _listings(files: Mapping[str, bytes]) -> Iterator[tuple[str, bytes]]:
    """Each folder's listing, in the JSON of Jupyter's contents API."""
    now = datetime.now(UTC).isoformat(timespec="seconds")
    folders = {posixpath.dirname(path) for path in files}
    folders |= {str(p) for f in folders for p in Path(f).parents if p.name}

    def model(path: str) -> dict[str, Any]:
        return {
            "name": posixpath.basename(path),
            "path": path,
            "type": "notebook" if path in files else "directory",
            "size": len(files[path]) if path in files else None,
            "created": now,
            "last_modified": now,
            "writable": True,
        } | dict.fromkeys(("content", "format", "mimetype"))

    for folder in folders:
        paths = sorted({*files, *folders} - {""})
        inside = [model(path) for path in paths if posixpath.dirname(path) == folder]
        listing = model(folder) | {"content": inside, "format": "json"}
        name = posixpath.join("api/contents", folder, "all.json")
        yield name, json.dumps(listing).encode()


def _set_up(notebook: NotebookNode) -> list[dict[str, str]]:
    """The code above the first exercise, which the browser runs without being asked."""
    places = ["exercise" in cell.metadata.get("mcsim", {}) for cell in notebook.cells]
    above = notebook.cells[: places.index(True)] if any(places) else []
    code = (cell for cell in above if cell.cell_type == "code")
    unattended = itertools.takewhile(lambda cell: "input(" not in cell.source, code)
    return [{"id": cell.get("id", ""), "source": cell.source} for cell in unattended]


def _script() -> bytes:
    """The scripts as one file, so that a browser's cache cannot mix two versions."""
    parts = ((STATIC / f"{name}.js").read_bytes() for name in _SCRIPTS)
    return b"(() => {\n%b})();\n" % b"\n".join(parts)


def _for_the_browser(notebook: NotebookNode) -> bytes:
    notebook = copy.deepcopy(notebook)
    notebook.metadata.mcsim["set_up"] = _set_up(notebook)
    notebook.metadata.kernelspec = _KERNEL
    for cell in notebooks.code_cells(notebook):
        cell.metadata.trusted = True  # Or a stored slider would not move.
    return json.dumps(notebook).encode()


def _imported(plain: Mapping[str, NotebookNode]) -> set[str]:
    cells = (cell for nb in plain.values() for cell in notebooks.code_cells(nb))
    code = "\n".join(cell.source for cell in cells)
    return set(re.findall(r"^\s*(?:from|import) (\w+)", code, re.MULTILINE))


def _kernel_settings(course: Course, bundled: Mapping[str, bytes]) -> dict[str, Any]:
    # The kernel's worker, four folders down, loads these. The digest bypasses the cache
    # when a wheel changes. Pyodide needs the URL to end in the wheel's name.
    ours = [
        f"../../../../wheels/{name}?{hashlib.sha256(data).hexdigest()[:12]}/{name}"
        for name, data in bundled.items()
    ]
    source = "./pyodide/" if course.pyodide else pyodide.OFFICIAL
    return {
        "pyodideUrl": f"{source}pyodide.js",
        "disablePyPIFallback": bool(course.pyodide),
        "loadPyodideOptions": {"packages": [*pyodide.LIBRARIES, *ours]},
    }


def edition(
    book: Book, plain: Mapping[str, NotebookNode], wheel: bytes
) -> dict[str, bytes]:
    """Every file of the folder ``lite``, given the plain copies and mcsim's wheel."""
    course = book.course
    runtime = pyodide.files(course.pyodide, _imported(plain)) if course.pyodide else []
    files = jupyterlite_build.files()
    files |= {
        "course.js": _script(),
        "course.css": (STATIC / "course.css").read_bytes(),
    }
    files |= {f"pyodide/{path.name}": path.read_bytes() for path in runtime}

    bundled = dict([(wheels.own_name(), wheel), *map(wheels.repacked, pyodide.BUNDLED)])
    files |= {f"wheels/{name}": data for name, data in bundled.items()}

    shown = {**plain, welcome.NAME: welcome.page(book, plain, _WHERE_WORK_IS_SAVED)}
    contents = {f"{name}.ipynb": _for_the_browser(nb) for name, nb in shown.items()}
    files |= {f"files/{name}": data for name, data in contents.items()}
    files |= dict(_listings(contents))

    config = json.loads(files["jupyter-lite.json"])
    config["jupyter-config-data"] |= {
        "exposeAppInBrowser": True,
        "settingsOverrides": json.loads((STATIC / _SETTINGS).read_bytes()),
        "litePluginSettings": {
            f"{jupyterlite_build.EXTENSION}:kernel": _kernel_settings(course, bundled)
        },
        "mcsimIssued": {
            f"{n}.ipynb": nb.metadata.mcsim["edition"] for n, nb in shown.items()
        },
        "mcsimSetUp": {f"{n}.ipynb": _set_up(nb) for n, nb in shown.items()},
    }
    files["jupyter-lite.json"] = json.dumps(config, indent=1).encode()
    return files
