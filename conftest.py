"""Load the figure comparison wherever nbval is installed."""

from importlib.util import find_spec

pytest_plugins = ["tools.nbval_strict", "pytester"] if find_spec("nbval") else []
