"""Several notebooks in one tab, and the Pythons that they get."""

import pytest

from tests.lite import desk
from tools.students import editions

pytestmark = pytest.mark.site
KERNELS = "[...jupyterapp.serviceManager.kernels.running()].length"
# A kernel's files are in the page, so each of these steps is a request to it.
OWN_FILE = """
import pathlib
file, wrong = pathlib.Path("/drive/{name}.txt"), 0
for k in range(100):
    file.write_text(f"{name} {{k}}")
    wrong += file.read_text() != f"{name} {{k}}"
wrong
"""


@pytest.fixture(scope="module")
def site(host, small_book, pyodide_folder):
    editions.write(small_book(pyodide=pyodide_folder), host.folder)
    return host.address


def test_two_kernels_do_not_get_each_other_s_files(site, new_profile):
    with new_profile() as profile:
        page = profile.new_page()
        desk.go(page, site, "start")
        kernels = {name: desk.new_kernel(page) for name in ("one", "two")}
        desk.execute(page, *((kernel, "") for kernel in kernels.values()))
        jobs = [(kernel, OWN_FILE.format(name=n)) for n, kernel in kernels.items()]
        assert desk.execute(page, *jobs) == [{"errors": [], "text": "0"}] * 2


def test_a_solution_gets_its_python_when_it_is_first_run(site, new_profile):
    with new_profile() as profile:
        page = profile.new_page()
        desk.go(page, site, "solutions/01-powers")
        page.evaluate("jupyterapp.shell.currentWidget.sessionContext.ready")
        assert page.evaluate(KERNELS) == 0

        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.get_by_role("menuitem", name="Run All Cells", exact=True).click()
        counts = """[...jupyterapp.shell.currentWidget.model.cells]
            .filter(cell => cell.type === "code").map(cell => cell.executionCount)"""
        page.wait_for_function(f"{counts}.at(-1) === null")
        page.wait_for_function(f"{counts}[0] === 1")
        page.wait_for_function(f"{counts}.every((count, k) => count === k + 1)")
        assert page.evaluate(KERNELS) == 1


def test_a_student_s_own_set_up_runs_only_when_asked(site, new_profile):
    with new_profile() as profile:
        page = profile.new_page()
        desk.go(page, site, desk.EXERCISES)
        desk.write(page, "given = ", "given = 2 * int(input())  # asks\ngiven")
        desk.write(page, "rate = ", "rate = given\nrate")
        desk.saved(page)
        page.reload()
        desk.strip_says(page, "To use your changes to the set-up")
        assert desk.cell(page, "rate = ").locator(".jp-OutputArea").inner_text() == ""
        assert "42" in desk.run(page, "rate = ")  # From the set-up as it was issued.

        # input() must reach the kernel that asked.
        desk.cell(page, "# asks").locator(".jp-InputPrompt").click()
        page.keyboard.press("Control+Enter")
        page.locator(".jp-Stdin-input").fill("111")
        page.keyboard.press("Enter")
        desk.cell(page, "# asks").get_by_text("222").wait_for()
        desk.strip_says(page, "Ready. Shift+Enter")
