"""Small notebooks to test the tools on."""

from nbformat import v4

from tools import notebooks


def code(source, **metadata):
    return v4.new_code_cell(source, metadata=metadata)


def text(source, **metadata):
    return v4.new_markdown_cell(source, metadata=metadata)


def save(path, *cells):
    notebooks.write(v4.new_notebook(cells=list(cells)), path)
    return path
