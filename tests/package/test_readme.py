"""What the README tells a newcomer about the modules of the book's methods."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
README = " ".join((ROOT / "README.md").read_text("utf-8").split())
METHODS = sorted((ROOT / "mcsim").glob("[a-z]*.py"))


def lines_of_code(source):
    """The number of lines, without docstrings, comments and blank lines."""
    lines = source.splitlines()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            for k in range(node.lineno - 1, node.end_lineno):
                lines[k] = ""
    return sum(line.strip()[:1] not in ("", "#") for line in lines)


def test_only_code_is_counted():
    assert lines_of_code('"""One.\n\nTwo."""\n\n# Three.\nx = [\n    1,\n]\n') == 3


@pytest.mark.parametrize("path", METHODS, ids=lambda path: path.name)
def test_a_method_is_short_and_names_its_chapter(path):
    limit = re.search(r"Each has fewer than (\d+) lines of code", README)[1]
    source = path.read_text("utf-8")
    assert lines_of_code(source) < int(limit)
    assert re.search(r"chapters? \d|appendix", source.partition("\n")[0])


def test_the_modules_to_begin_with_exist():
    sentence = re.search(r"Begin with (.*?)\. ", README)[1]
    named = set(re.findall(r"`(\w+\.py)`", sentence))
    assert named
    assert named <= {path.name for path in METHODS}
