"""Parse a code cell, which may have IPython's magics and shell commands, as Python."""

import ast
import contextlib
import re
import symtable
from collections.abc import Callable, Iterator

# These magics run ordinary code in the notebook's namespace, so they are unwrapped.
_CELL_WRAPPERS = re.compile(r"\A(?:\s*%%(?:time|capture|prun)\b.*\n?)+")
_LINE_WRAPPER = re.compile(
    r"(?m)^([ \t]*(?:[\w, .]+= *)?)%(?:time|prun) +(?!-[a-zA-Z] )"
)
_CONTINUED_MAGIC = re.compile(r"(?m)^[ \t]*[%!](?:.*\\\n)+.*")
_SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)


class _NoShell:
    """A stub for IPython, so that a line such as ``!pip install`` does nothing."""

    def __getattr__(self, name: str) -> Callable[..., None]:
        return lambda *arguments, **keywords: None


# What the result of ``parse`` needs in its namespace, to run outside IPython.
BUILTINS = {"get_ipython": _NoShell, "display": print}


def split_wrappers(source: str) -> tuple[str, str]:
    """A cell's first lines such as ``%%time``, which must stay first, and the rest."""
    body = _CELL_WRAPPERS.sub("", source)
    return source.removesuffix(body), body


def to_python(source: str) -> str:
    """The cell with its magics turned into calls. Every line keeps its number."""
    with contextlib.suppress(SyntaxError):
        ast.parse(source)
        return source
    from IPython.core.inputtransformer2 import TransformerManager  # Slow to load.

    def one_line(magic: re.Match[str]) -> str:
        return magic[0].replace("\\\n", " ") + "\n" * magic[0].count("\n")

    body = re.sub(r"\A\s*\n", "", split_wrappers(source)[1])
    above = "\n" * (source.count("\n") - body.count("\n"))
    body = _CONTINUED_MAGIC.sub(one_line, _LINE_WRAPPER.sub(r"\1", body))
    return above + TransformerManager().transform_cell(body)


def parse(source: str) -> ast.Module:
    """The syntax tree of a cell. Use ``segment`` to get the text of a node."""
    return ast.parse(to_python(source))


def segment(source: str, node: ast.AST) -> str:
    """The text of a node of ``parse(source)``."""
    return ast.get_source_segment(to_python(source), node) or ""


def bindings(node: ast.AST) -> Iterator[tuple[str, ast.AST]]:
    """Each global name that the code binds, in order, with the node that binds it."""
    match node:
        case ast.Name(name, ast.Store()) | ast.MatchAs(_, str(name)):
            yield name, node
        case ast.MatchStar(str(name)) | ast.MatchMapping(rest=str(name)):
            yield name, node
        case ast.alias(name, alias) if name != "*":
            yield alias or name.partition(".")[0], node
    if isinstance(node, _SCOPES):
        yield node.name, node
        for inner in ast.walk(node):
            if isinstance(inner, ast.Global):
                yield from ((name, inner) for name in inner.names)
    elif not isinstance(node, ast.Lambda | ast.comprehension):
        for child in ast.iter_child_nodes(node):
            yield from bindings(child)


def bound(source: str) -> set[str]:
    """The global names that a cell binds, or none if it has a syntax error."""
    try:
        return set(dict(bindings(parse(source))))
    except SyntaxError:
        return set()


def used(source: str) -> set[str]:
    """The global names that a cell reads, including those in its functions."""
    tables, found = [symtable.symtable(to_python(source), "<cell>", "exec")], set()
    for table in tables:
        tables += table.get_children()
        symbols = table.get_symbols()
        found |= {s.get_name() for s in symbols if s.is_global() and s.is_referenced()}
    return found
