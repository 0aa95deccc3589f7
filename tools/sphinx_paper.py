"""A Sphinx extension that gives the typeset book the numbers and boxes of the site."""

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.environment.collectors.toctree import TocTreeCollector
from sphinx.util.images import get_image_size

# The colours of book.css, by the class of the box.
_TINTS = {
    "algorithm": "E69F00",
    "definition": "009E73",
    "example": "009E73",
    "slip": "CC79A7",
}


def _number_by_chapter(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Jupyter Book counts a part as a level, which makes Theorem 7.2 into 7.2.2."""
    if app.builder.name == "latex":
        depth, app.config.numfig_secnum_depth = app.config.numfig_secnum_depth, 1
        TocTreeCollector().assign_figure_numbers(env)
        app.config.numfig_secnum_depth = depth
    return []


def _tex(source: str) -> nodes.raw:
    return nodes.raw("", source, format="latex")


def _unbox(proof: nodes.Element) -> None:
    """Set a proof as running text, where it would be a box with an empty title."""
    first = proof[0]
    assert isinstance(first, nodes.paragraph)
    rest = nodes.Text(first[0].astext().removeprefix("Proof."))
    first[0:1] = [nodes.emphasis(text="Proof."), rest]
    last, mark = proof[-1], _tex(r"\proofmark{}")
    if isinstance(last, nodes.paragraph):
        last.append(mark)
    else:
        proof.append(nodes.paragraph("", "", mark))
    proof.parent.replace(proof, proof.children)


def _tint(box: nodes.Element, colour: str) -> None:
    at = box.parent.index(box)
    box.parent.insert(at + 1, _tex(r"\endgroup"))
    box.parent.insert(at, _tex(rf"\begingroup\tintboxes{{{colour}}}"))


def _make_room(box: nodes.Element) -> None:
    """Keep a box's title, and any heading just above it, on the page of its text."""
    opens_section = isinstance(box.previous_sibling(), nodes.title)
    start, lines = (box.parent, 12) if opens_section else (box, 7)
    room = _tex(rf"\Needspace{{{lines}\baselineskip}}")
    start.parent.insert(start.parent.index(start), room)


def _run_in(title: nodes.rubric) -> None:
    """Make "Hint" or "Answer" the first word of its paragraph."""
    text = next(title.parent.findall(nodes.paragraph))
    text[0:0] = [nodes.strong(text=f"{title.astext()}."), nodes.Text(" ")]
    title.parent.remove(title)


def _lay_out(app: Sphinx, tree: nodes.document, _: str) -> None:
    if app.builder.name != "latex":
        return
    for node in list(tree.findall(nodes.Element)):
        if isinstance(node, nodes.Admonition) and node["classes"] == ["proof", "proof"]:
            _unbox(node)
        elif isinstance(node, nodes.Admonition):
            _make_room(node)
            if kinds := _TINTS.keys() & node["classes"]:
                _tint(node, _TINTS[kinds.pop()])
        elif isinstance(node, nodes.rubric) and node.astext() in ("Hint", "Answer"):
            _run_in(node)
        elif isinstance(node, nodes.image):
            # At the full width of the text, a square figure would fill its page.
            width, height = get_image_size(app.srcdir / node["uri"]) or (2, 1)
            node["width"] = f"{min(100, 62 * width // height)}%"


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the changes."""
    app.connect("env-get-updated", _number_by_chapter, priority=900)
    app.connect("doctree-resolved", _lay_out, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
