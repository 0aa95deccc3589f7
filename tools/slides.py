"""``make slides``: build the lecture decks, or any one notebook, for reveal.js."""

import tomllib
from pathlib import Path

from tools import BUILD, ROOT, ToolError, assets, deck, execution, notebooks

FOLDER = BUILD / "html" / "slides"


def _course() -> list[str]:
    """The title, lecturer and date of course.toml."""
    try:
        settings = tomllib.loads((ROOT / "course.toml").read_text("utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise ToolError(f"course.toml cannot be read: {error}") from None
    return [str(settings.get(name, "")) for name in ("title", "lecturer", "date")]


def build(paths: list[Path], folder: Path = FOLDER) -> list[Path]:
    """Execute the notebooks and write their decks. A failure replaces no deck."""
    course, lectures = _course(), notebooks.in_folders("lectures")
    ours = [path for path in paths if path in lectures]
    done = dict(zip(ours, execution.executed(ours), strict=True))
    pages = {}
    for path in paths:
        name = path.stem
        if path not in done:  # It may read files of its own, so it is never cached.
            done[path] = execution.execute(notebooks.read(path), path)
            taken = name.lower() in (lecture.stem.lower() for lecture in lectures)
            name += "-own" if taken else ""
        pages[folder / f"{name}.html"] = deck.render(done[path], path, course)

    assets.copy_mathjax(folder / "assets")
    assets.copy_reveal(folder / "assets")
    for name in ("deck.css", "deck.js"):
        notebooks.write_file(
            folder / "assets" / name, (deck.ASSETS / name).read_bytes()
        )
    for page, text in pages.items():
        notebooks.write_file(page, text)
    return list(pages)


def chosen(arguments: list[str]) -> list[Path]:
    """The notebooks named on the command line, or else all of the lectures."""
    paths = [Path(argument).expanduser().resolve() for argument in arguments]
    return paths or notebooks.in_folders("lectures")


def main(arguments: list[str]) -> None:
    """Build the decks, and say where they are."""
    for page in build(chosen(arguments)):
        print(page)
