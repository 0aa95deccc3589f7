"""The folders of tools/ import in one direction, and tests/tools/ mirrors them."""

import ast

import pytest

from tools import ROOT

TOOLS = ROOT / "tools"
# A module may import from its own folder and from any earlier line.
LAYERS = [
    {path.stem for path in TOOLS.glob("*.py")} - {"__main__"},
    {"notebooks"},
    {"myst"},
    {"exercises"},
    {"book"},
    {"slides", "students", "marking", "equations"},
    {"site"},
    {"testing"},
    {"measure"},
    {"__main__"},
]
HEIGHT = {name: k for k, layer in enumerate(LAYERS) for name in layer}
SOURCES = {p.relative_to(TOOLS).as_posix(): p for p in sorted(TOOLS.rglob("*.py"))}


def wrong_imports(source, own):
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = "tools.__main__" if node.level else node.module  # None is allowed.
            names += [f"{module}.{alias.name}" for alias in node.names]
    used = {name.split(".")[1] for name in names if name.startswith("tools.")}
    return {n for n in used - {own} if HEIGHT.get(n, 0) >= max(HEIGHT[own], 1)}


@pytest.mark.parametrize("name", SOURCES)
def test_a_module_imports_only_from_lower_layers(name):
    own = name.partition("/")[0].removesuffix(".py")
    assert wrong_imports(SOURCES[name].read_text("utf-8"), own) == set()


def test_an_upward_or_sideways_import_is_noticed():
    assert wrong_imports("from tools.site import pages", "slides") == {"site"}
    assert wrong_imports("def f():\n from tools import students", "slides")
    assert wrong_imports("import tools.notebooks", "course")
    assert not wrong_imports("from tools import ROOT, course, notebooks", "book")


def test_the_tests_have_a_folder_for_each_folder_of_tools():
    def folders(parent):
        return {path.parent.name for path in parent.glob("*/__init__.py")}

    # tools/testing only starts the tests.
    assert folders(ROOT / "tests/tools") == folders(TOOLS) - {"testing"}
