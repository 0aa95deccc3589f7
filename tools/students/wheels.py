"""The wheels bundled with the site, built offline from the installed packages."""

import io
import tempfile
import tomllib
import zipfile
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from tools import BUILD, ROOT
from tools.book.model import Book
from tools.files import write_file

_MADE_BY_PIP = ("RECORD", "INSTALLER", "REQUESTED")


def _pyproject() -> dict[str, Any]:
    return tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))


def own_name() -> str:
    """The file name of mcsim's wheel."""
    return f"mcsim-{_pyproject()['project']['version']}-py3-none-any.whl"


def own(book: Book) -> bytes:
    """The wheel of mcsim, with the keys of the course's exercises and no others."""
    from hatchling.builders.wheel import WheelBuilder

    config, keys = _pyproject(), ROOT.glob("mcsim/exercise/keys/*")
    wheel = config["tool"]["hatch"]["build"]["targets"]["wheel"]
    assigned = {path.stem for path in book.solutions if book.is_assigned(path)}
    wheel["exclude"] = [
        path.relative_to(ROOT).as_posix()
        for path in keys
        if not book.teaches(path.stem) or path.stem in {*assigned, *book.homework}
    ]
    with tempfile.TemporaryDirectory() as folder:
        wheel["force-include"] = {}
        for name, homework in book.homework.items():
            issued = homework.issued() if homework.can_be_issued else None
            if sealed := issued and issued.metadata.mcsim.get("keys"):
                write_file(path := Path(folder, f"{name}.txt"), sealed)
                wheel["force-include"][str(path)] = f"mcsim/exercise/keys/{path.name}"
        builder = WheelBuilder(str(ROOT), config=config)
        (made,) = builder.build(directory=folder, versions=["standard"])
        return Path(made).read_bytes()


def repacked(name: str) -> tuple[str, bytes]:
    """The file name and the wheel of an installed pure package, without its tests."""
    installed = distribution(name)
    stem = f"{name}-{installed.version}"
    path = BUILD / "wheels" / f"{stem}-py3-none-any.whl"
    if not path.exists():
        files = {
            file.as_posix(): file
            for file in installed.files or []
            if not {"..", "tests", "__pycache__", *_MADE_BY_PIP} & set(file.parts)
        }
        packed, record = io.BytesIO(), f"{stem}.dist-info/RECORD"
        with zipfile.ZipFile(packed, "w") as wheel:
            for member in sorted(files):
                data = files[member].read_binary()
                wheel.writestr(zipfile.ZipInfo(member), data, zipfile.ZIP_DEFLATED)
            listed = "".join(f"{member},,\n" for member in [*files, record])
            wheel.writestr(zipfile.ZipInfo(record), listed, zipfile.ZIP_DEFLATED)
        write_file(path, packed.getvalue())
    return path.name, path.read_bytes()
