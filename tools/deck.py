"""Lay out an executed notebook as the HTML of a reveal.js deck."""

import base64
import html
import mimetypes
import re
import string
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote

import pygments
from markdown_it import MarkdownIt
from mdit_py_plugins.amsmath import amsmath_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin
from nbformat import NotebookNode
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from tools import ToolError, notebooks

ASSETS = Path(__file__).parent / "deck_assets"
_FORMATTER = HtmlFormatter(nowrap=True, style="xcode")


def _highlight(code: str, language: str = "python", _: str = "") -> str:
    if language not in ("python", "py"):
        return html.escape(code)
    return pygments.highlight(code, PythonLexer(), _FORMATTER)


def _maths(tex: str, options: dict[str, bool]) -> str:
    left, right = (r"\[", r"\]") if options["display_mode"] else (r"\(", r"\)")
    return left + html.escape(tex) + right


_MARKDOWN = (
    MarkdownIt("commonmark", {"highlight": _highlight})
    .enable(["table", "strikethrough"])
    .use(dollarmath_plugin, renderer=_maths, double_inline=True, allow_digits=False)
    .use(amsmath_plugin)
)


@dataclass
class Slide:
    """The HTML of each step of a slide, and of its speaker notes."""

    steps: list[str] = field(default_factory=lambda: [""])
    notes: str = ""


def _embed_images(page: str, cell: NotebookNode, folder: Path) -> str:
    """Put attached and local images into the page, so that it can be copied alone."""

    def embed(match: re.Match[str]) -> str:
        name = unquote(html.unescape(match[3]))
        if re.match(r"(https?|data):", name):
            return match[0]
        if attached := cell.get("attachments", {}).get(
            name.removeprefix("attachment:")
        ):
            kind, data = next(iter(attached.items()))
        elif (folder / name).is_file():
            kind = mimetypes.guess_type(name)[0]
            data = base64.b64encode((folder / name).read_bytes()).decode()
        else:
            raise ToolError(f"The image {name!r} is not in {folder}.")
        return f'{match[1]}"data:{kind};base64,{data}"'

    return re.sub(r"""(<img\b[^>]*?\bsrc=)(["'])(.*?)\2""", embed, page)


def _output(output: NotebookNode, alt: str) -> str:
    data = output.get("data", {"text/plain": output.get("text", "")})
    if "text/html" in data:
        return f'<div class="output">{data["text/html"]}</div>'
    if "image/svg+xml" in data:
        data = {
            "image/svg+xml": base64.b64encode(data["image/svg+xml"].encode()).decode()
        }
    for kind in ("image/png", "image/jpeg", "image/svg+xml"):
        if kind in data:
            source = f"data:{kind};base64,{data[kind]}"
            return f'<img class="figure" alt="{html.escape(alt)}" src="{source}">'
    for kind in ("text/markdown", "text/latex"):
        if kind in data:
            return f'<div class="output">{_MARKDOWN.render(data[kind])}</div>'
    text = re.sub(r"\x1b\[[\d;]*m", "", data.get("text/plain", "")).rstrip()
    if not text or output.get("name") == "stderr":
        return ""
    return f'<pre class="output">{html.escape(text)}</pre>'


def _cell(cell: NotebookNode, folder: Path) -> str:
    if cell.cell_type == "markdown":
        return _embed_images(_MARKDOWN.render(cell.source), cell, folder)
    if cell.cell_type != "code" or not cell.source.strip():
        return ""
    tags, parts = notebooks.tags(cell), []
    if not tags & {"hide-input", "remove-input"}:
        parts.append(f'<pre class="code">{_highlight(cell.source).rstrip()}</pre>')
    if not tags & {"hide-output", "remove-output"}:
        alt = cell.metadata.get("mystnb", {}).get("image", {}).get("alt", "A figure")
        parts += [_output(output, alt) for output in cell.outputs]
    return "\n".join(parts)


def slide_type(cell: NotebookNode) -> str:
    """A cell's role in Jupyter's slide metadata, or "-" if it has none."""
    return cell.metadata.get("slideshow", {}).get("slide_type") or "-"


def _split_at_headings(cells: list[NotebookNode]) -> list[NotebookNode]:
    """The cells, cut so that each heading of level 1 to 3 starts a slide."""
    start = NotebookNode(slideshow={"slide_type": "slide"})
    result = []
    for cell in cells:
        if cell.cell_type != "markdown" or slide_type(cell) != "-":
            result.append(cell)
            continue
        lines = cell.source.split("\n")
        headings = {
            token.map[0]
            for token in _MARKDOWN.parse(cell.source)
            if token.type == "heading_open" and token.tag <= "h3" and token.map
        }
        cuts = sorted({0, *headings})
        for first, last in zip(cuts, [*cuts[1:], len(lines)], strict=True):
            piece = NotebookNode(cell, source="\n".join(lines[first:last]))
            piece.metadata = start if first in headings else cell.metadata
            result.append(piece)
    return result


def slides_of(notebook: NotebookNode, folder: Path) -> list[Slide]:
    """Group the cells into slides, by their metadata or else at their headings."""
    cells = [c for c in notebook.cells if "remove-cell" not in notebooks.tags(c)]
    if not {"slide", "subslide"} & set(map(slide_type, cells)):
        cells = _split_at_headings(cells)
    slides = [Slide()]
    for cell in cells:
        kind = slide_type(cell)
        if kind in ("slide", "subslide"):
            slides.append(Slide())
        elif kind == "fragment":
            slides[-1].steps.append("")
        if kind == "notes":
            slides[-1].notes += _cell(cell, folder)
        elif kind != "skip":
            slides[-1].steps[-1] += _cell(cell, folder)
    return [slide for slide in slides if any(slide.steps)]


def render(notebook: NotebookNode, path: Path, course: list[str]) -> str:
    """The deck's page. ``course`` holds the lines to add to its first slide."""
    slides = slides_of(notebook, path.parent)
    if not slides:
        raise ToolError(f"{path} has nothing to show.")
    lines = "<br>".join(html.escape(line) for line in course if line)
    slides[0].steps[0] += f'<p class="course">{lines}</p>' if lines else ""
    sections = []
    for slide in slides:
        first, *later = slide.steps
        steps = "".join(f'<div class="step fragment">{step}</div>' for step in later)
        sections.append(
            f'<section><div class="page"><div class="step">{first}</div>{steps}</div>'
            f'<aside class="notes">{slide.notes}</aside></section>'
        )
    heading = re.search(r"<h\d>(.*?)</h\d>", slides[0].steps[0])
    return string.Template((ASSETS / "deck.html").read_text("utf-8")).substitute(
        title=re.sub("<.*?>", "", heading[1]) if heading else html.escape(path.stem),
        colours=_FORMATTER.get_style_defs(".reveal pre"),
        slides="\n".join(sections),
    )
