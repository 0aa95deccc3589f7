"""A site with a Pyodide of its own, which is published again as the term goes on."""

import io
import json
import zipfile
from pathlib import Path

import pytest

from tests.lite import desk
from tools.exercises import worksheets
from tools.students import editions, wheels

pytestmark = pytest.mark.site
# Chromium's database, after a student had worked in the small course on a site that was
# built at that commit. Chapter 1 has answers, and chapter 2 was only read.
OLD_STORAGE = Path(__file__).parent / "stored-by-b6ed896.json"
RESTORE = """({ name, version, stores }) => new Promise((done) => {
  const request = indexedDB.open(name, version);
  request.onupgradeneeded = () => {
    for (const [store, records] of Object.entries(stores)) {
      const made = request.result.createObjectStore(store);
      for (const [key, record] of Object.entries(records)) made.put(record, key);
    }
  };
  request.onsuccess = () => done(request.result.close());
})"""


def revise(book, monkeypatch):
    """New words in every notebook, and a new wheel."""
    wheel = io.BytesIO(wheels.own(book))
    derive = worksheets.derive
    with zipfile.ZipFile(wheel, "a") as archive:
        archive.writestr("mcsim/week.py", "NUMBER = 200 + 2")

    def revised(solutions):
        notebook = derive(solutions)
        notebook.cells[0].source += "\n\nA correction."
        return notebook

    monkeypatch.setattr(wheels, "own", lambda _: wheel.getvalue())
    monkeypatch.setattr(worksheets, "derive", revised)


def test_work_outlives_a_new_edition(
    host, new_profile, small_book, pyodide_folder, monkeypatch
):
    first = small_book(solutions=frozenset(), pyodide=pyodide_folder)
    for name in ("ours", "theirs"):
        editions.write(first, host.folder / name)
    site = f"{host.address}/ours"
    with new_profile() as profile:
        page = profile.new_page()
        desk.go(page, site, "exercises/02-roots")
        page.evaluate("jupyterapp.shell.currentWidget.context.save()")  # Only read.
        desk.go(page, site, desk.EXERCISES)
        desk.write(page, "rate = ", "# mine\nimport mcsim.week")
        assert "ModuleNotFoundError" in desk.run(page, "# mine")
        desk.saved(page)
        assert "../solutions/" not in desk.typed(page)

        revise(first, monkeypatch)
        second = small_book(pyodide=pyodide_folder)
        editions.write(second, host.folder / "ours")
        page.reload()
        desk.opened(page, desk.EXERCISES)
        assert "A correction." not in desk.typed(page)
        desk.write(page, "# mine", "# mine\nimport mcsim.week\nmcsim.week.NUMBER")
        assert "202" in desk.run(page, "# mine")
        # It has its own keys and its own set-up with it.
        assert "Passed" in desk.answer(page, desk.RIGHT)
        desk.strip_says(page, "updated since you started")

        page.get_by_role("button", name="Fresh copy").click()
        page.get_by_role("paragraph").filter(has_text="A correction.").wait_for()
        assert "# mine" not in desk.typed(page)
        assert "../solutions/" in desk.typed(page)
        desk.go(page, site, f"{desk.EXERCISES} (my work 1)")
        assert "mcsim.week.NUMBER" in desk.typed(page)

        desk.go(page, site, "exercises/02-roots")
        assert "A correction." in desk.typed(page)
        desk.write(page, "Set-up", "# for our course")
        desk.saved(page)
        desk.go(page, f"{host.address}/theirs", "exercises/02-roots")
        assert "for our course" not in desk.typed(page)
        desk.go(page, site, "exercises/02-roots")
        assert "for our course" in desk.typed(page)
    assert host.outside == []


def test_work_from_an_older_site_opens_whole_and_ready(
    host, new_profile, small_book, pyodide_folder
):
    editions.write(small_book(pyodide=pyodide_folder), host.folder)
    old = json.loads(OLD_STORAGE.read_bytes())
    cells = old["stores"]["files"][f"{desk.EXERCISES}.ipynb"]["content"]["cells"]
    with new_profile() as profile:
        page = profile.new_page()
        page.goto(f"{host.address}/lite/course.css")
        page.evaluate(RESTORE, old)
        desk.go(page, host.address, desk.EXERCISES)
        assert json.loads(desk.typed(page))["cells"] == cells
        assert "from last week" in desk.stored(page)[desk.EXERCISES]
        assert list(desk.stored(page)) == [desk.EXERCISES]
        desk.strip_says(page, "not yet downloaded: 01-powers")
        desk.strip_says(page, "Ready. Shift+Enter")
        assert "Passed" in desk.run(page, "def cubic")
