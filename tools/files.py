"""Write a file so that an interrupted task never leaves half of it."""

import os
from pathlib import Path


def write_file(path: Path, content: str | bytes, durably: bool = False) -> bool:
    """Write a file atomically, unless it is unchanged. Return whether it changed.

    If ``durably``, a power cut also leaves either the old file or the new one.
    """
    data = content.encode() if isinstance(content, str) else content
    if path.exists() and path.read_bytes() == data:
        return False
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    with draft.open("wb") as file:
        file.write(data)
        if durably:
            file.flush()
            os.fsync(file.fileno())
    draft.replace(path)
    return True
