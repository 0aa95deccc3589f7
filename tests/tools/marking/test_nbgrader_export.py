"""The source folder for nbgrader. tests/notebooks runs the real nbgrader on it."""

import pytest

from tests.tools.marking import homework
from tools import notebooks
from tools.marking import nbgrader_export


@pytest.mark.parametrize("magic", ["", "%%time\n", "\n%matplotlib inline\n"])
def test_each_check_moves_to_a_cell_that_is_worth_a_point(tmp_path, magic):
    solutions = notebooks.read(homework.solutions(tmp_path))
    solutions.cells[3].source = magic + solutions.cells[3].source
    notebooks.write(solutions, path := tmp_path / "mine.ipynb")
    nbgrader_export.write([path], tmp_path)
    made = notebooks.read(tmp_path / "source/mine/mine.ipynb")
    assert sum(cell.metadata.nbgrader.get("points", 0) for cell in made.cells) == 3
    answer, test = made.cells[4:6]
    assert answer.source.startswith(f"{magic}c = ...\n### BEGIN".lstrip())
    assert answer.source.endswith("### END SOLUTION")
    assert 'verdict = check("7.1", c)' in test.source


def test_the_rest_of_a_course_is_left_alone(tmp_path):
    (tmp_path / "nbgrader_config.py").write_text("mine")
    nbgrader_export.write([homework.solutions(tmp_path)], tmp_path)
    assert (tmp_path / "nbgrader_config.py").read_text() == "mine"
