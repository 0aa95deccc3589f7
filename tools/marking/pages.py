"""The parts of the HTML reports. Students' text is always escaped."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Mapping
from html import escape, unescape
from pathlib import Path
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.token import Token

from tools import programs
from tools.marking.cells import Cell
from tools.myst import maths

STATIC = Path(__file__).parent / "static"
_STYLE = (STATIC / "report.css").read_text("utf-8")
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_PICTURES = ("image/png", "image/jpeg", "image/gif", "image/webp")
_FORMULA = re.compile(r'<x-tex text="(\w+)" displayed="(\d)">(.*?)</x-tex>', re.DOTALL)


def page(title: str, body: list[str], script: str = "") -> str:
    """A whole page, which needs no other file unless it is given a script."""
    policy = _POLICY + "; script-src 'self'; connect-src 'self'" * bool(script)
    return (
        '<!doctype html>\n<html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        '<meta name="referrer" content="no-referrer">'
        f"<title>{escape(title)}</title><style>{_STYLE}</style>"
        + f'<script defer src="{script}"></script>' * bool(script)
        + f"\n<main><h1>{escape(title)}</h1>\n"
        + "\n".join(body)
        + "\n</main></html>\n"
    )


def _reader(cell: Cell) -> MarkdownIt:
    """Reads Markdown with formulas and attached pictures, and no HTML of its own."""
    text = hashlib.sha256(cell.source.encode()).hexdigest()[:16]

    def formula(token: Token) -> str:
        if not token.meta["closed"]:
            return escape(token.markup)
        about = f'text="{text}" displayed="{token.meta["displayed"]:d}"'
        return f"<x-tex {about}>{escape(token.content)}</x-tex>"

    def picture(renderer: Any, tokens: Any, index: int, *_: Any) -> str:
        name = reader.normalizeLinkText(tokens[index].attrs["src"])
        stored = cell.attachments.get(name.removeprefix("attachment:"))
        for kind in _PICTURES:
            if isinstance(stored, dict) and isinstance(stored.get(kind), str | list):
                data = escape("".join(map(str, stored[kind])))
                return f'<img alt="{escape(name)}" src="data:{kind};base64,{data}">'
        return f"[a picture that is not in the notebook: {escape(name[:80])}]"

    reader = MarkdownIt("commonmark", {"html": False}).enable("table")
    reader.use(maths.plugin, formula)
    reader.add_render_rule("image", picture)
    return reader


def prose(cell: Cell) -> str:
    """A written answer. ``typeset`` draws its formulas."""
    if cell.is_code:
        return f"<pre>{escape(cell.source)}</pre>"
    return f"<blockquote>{_reader(cell).render(cell.source)}</blockquote>"


def line(markdown: str) -> str:
    """One line of Markdown, such as a heading."""
    return _reader(Cell(False, markdown)).renderInline(markdown)


def hint(text: str) -> str:
    """A check's message."""
    return re.sub(r"`(.+?)`", r"<code>\1</code>", escape(text))


def table(head: list[str], rows: list[list[object]]) -> str:
    """A table whose entries are HTML already."""
    lines = ["".join(f"<th>{name}</th>" for name in head)]
    lines += ["".join(f"<td>{entry}</td>" for entry in row) for row in rows]
    return "<table>" + "\n".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


def typeset(pages: Mapping[str, str]) -> dict[str, str]:
    """The pages with each formula as SVG. A macro applies only in its own answer."""
    texts = defaultdict[str, dict[tuple[str, str], None]](dict)
    for html in pages.values():
        for text, displayed, tex in _FORMULA.findall(html):
            texts[text][displayed, tex] = None
    asked = [[(unescape(tex), d == "1") for d, tex in each] for each in texts.values()]
    made = programs.mathjax(STATIC / "typeset.js", asked) if asked else []
    drawn = {
        (text, *formula): svg
        for (text, formulas), svgs in zip(texts.items(), made, strict=True)
        for formula, svg in zip(formulas, svgs, strict=True)
    }

    def shown(found: re.Match[str]) -> str:
        if not (svg := drawn[found[1], found[2], found[3]]):
            return f"<code>{found[3]}</code>"  # It has a mistake.
        kind = "formula displayed" if found[2] == "1" else "formula"
        return f'<span class="{kind}" role="img" aria-label="{found[3]}">{svg}</span>'

    return {name: _FORMULA.sub(shown, html) for name, html in pages.items()}
