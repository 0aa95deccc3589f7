"""From a chapter's link to a checked answer, with Pyodide at its official address."""

import nbformat
import pytest

from tests.lite import desk
from tools.exercises import worksheets
from tools.files import write_file
from tools.students import editions, lite, pyodide

pytestmark = pytest.mark.site


@pytest.fixture(scope="module")
def site(host, small_book):
    """The edition that an empty course.toml gives, and pages with the site's links."""
    book, folder = small_book(), host.folder / "course"
    editions.write(book, folder)
    for name in book.published:
        links = [
            f'<a href="{to}">{words}</a>' for words, to in editions.links(book, name)
        ]
        write_file(folder / f"{name}.html", " ".join(links))
    return f"{host.address}/course"


def test_a_first_visit(site, host, new_profile, pyodide_folder, tmp_path):
    def official(route):
        path = pyodide_folder / route.request.url.removeprefix(pyodide.OFFICIAL)
        route.fulfill(path=path, headers={"Access-Control-Allow-Origin": "*"})

    with new_profile() as profile:
        profile.route(f"{pyodide.OFFICIAL}*", official)
        page = profile.new_page()
        page.goto(f"{site}/book/01-powers.html")
        page.get_by_role("link", name="Do the exercises in your browser").click()
        desk.opened(page, desk.EXERCISES)
        desk.strip_says(page, "first start is slow")
        desk.strip_says(page, "in this browser only")

        # An answer that is run too early waits for the set-up.
        assert "Not attempted" in desk.run(page, "def cubic")
        first = desk.answer(page, "return rng.random(size) ** 3")
        assert "Not right yet" in first
        assert "font cache" not in first
        assert "Not right yet" in desk.answer(page, "while True: pass")

        # The chapter has the same file name, and must leave this kernel alone.
        page.locator(f"{desk.SHOWN} a[href*='01-powers']").first.click()
        desk.opened(page, "book/01-powers")
        desk.cell(page, "import numpy").locator(".jp-InputPrompt").click()
        page.keyboard.press("Control+Enter")
        desk.cell(page, "import numpy").get_by_text("[*]").wait_for()
        page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
        page.locator(".lm-DockPanel-tabBar .lm-TabBar-tab").first.click()
        desk.opened(page, desk.EXERCISES)
        assert "Passed" in desk.answer(page, desk.RIGHT)

        # Outside a check nothing stops a loop but a restart.
        desk.write(page, "rate = ", "rate = 'kept'\nwhile True: pass")
        page.keyboard.press("Control+Enter")
        desk.cell(page, "rate = ").get_by_text("[*]").wait_for()
        page.locator(f"{desk.SHOWN} [data-command='notebook:interrupt-kernel']").click()
        page.locator(".jp-Dialog .jp-mod-accept").click()
        desk.write(page, "rate = ", "rate = given\nrate")
        assert "42" in desk.run(page, "rate = ")

        # One that prints leaves no way out but to close the tab.
        desk.write(page, "rate = ", "rate = 'kept'\nwhile True: print(rate)")
        page.keyboard.press("Control+Enter")
        desk.cell(page, "rate = ").locator(".jp-OutputArea-output").get_by_text(
            "kept"
        ).wait_for(state="attached")
        address = page.url
        page.close()
        page = profile.new_page()
        page.goto(address)
        desk.opened(page, desk.EXERCISES)
        page.reload()
        desk.opened(page, desk.EXERCISES)
        assert "while True: print(rate)" in desk.typed(page)

        download = desk.download(page)
        assert download.suggested_filename == "01-powers.ipynb"
        download.save_as(tmp_path / "handed-in.ipynb")

    notebook = nbformat.read(tmp_path / "handed-in.ipynb", 4)
    nbformat.validate(notebook)
    assert worksheets.is_worked_in(notebook)
    (answer,) = (cell for cell in notebook.cells if desk.RIGHT in cell.source)
    assert "Passed" in str(answer.outputs)
    assert any("scipy" in address for address in host.outside)
    assert [a for a in host.outside if not a.startswith(pyodide.OFFICIAL)] == []


def test_a_failed_download_can_be_tried_again(site, new_profile, pyodide_folder):
    """Pyodide fails in a different way for each of these files."""
    failing = ["pyodide.js", "pyodide.asm.wasm", "scipy-"]

    def official(route):
        name = route.request.url.removeprefix(pyodide.OFFICIAL)
        if failing and name.startswith(failing[0]):
            return route.abort()
        headers = {"Access-Control-Allow-Origin": "*"}
        return route.fulfill(path=pyodide_folder / name, headers=headers)

    with new_profile() as profile:
        profile.route(f"{pyodide.OFFICIAL}*", official)
        page = profile.new_page()
        desk.go(page, site, desk.EXERCISES)
        while failing:
            desk.strip_says(page, "Python could not be downloaded")
            failing.pop(0)
            page.get_by_role("button", name="Try again").click()
            desk.strip_says(page, "Loading Python")
        desk.strip_says(page, "Ready. Shift+Enter")

        # The set-up has run and shows its output, and that is not work.
        assert "given 42" in desk.cell(page, "given = ").inner_text()
        assert not page.evaluate("jupyterapp.shell.currentWidget.context.model.dirty")
        assert desk.stored(page) == {}
        assert "Not attempted" not in desk.typed(page)
        desk.write(page, "rate = ", "import sys\n'matplotlib.figure' in sys.modules")
        assert "True" in desk.run(page, "import sys")


def test_from_a_disk_the_link_explains_serving(site, host, new_profile):
    with new_profile() as profile:
        page = profile.new_page()
        page.goto((host.folder / "course" / f"{desk.EXERCISES}.html").as_uri())
        page.get_by_role("link", name="Do the exercises in your browser").click()
        page.get_by_text("make serve").wait_for()
        onward = page.get_by_role("link").get_attribute("href")
    assert onward == f"http://localhost:8000/{lite.address(desk.EXERCISES)}"
