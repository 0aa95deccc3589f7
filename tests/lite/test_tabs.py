"""One notebook in two tabs, and a narrow window. Nothing here needs Python."""

import pytest

from tests.lite import desk
from tools.students import editions

pytestmark = pytest.mark.site
COPY = f"{desk.EXERCISES} (my work 1)"
CONTEXT = "jupyterapp.shell.currentWidget.context"
# A tab that is in the background, or asleep, learns nothing until it saves.
NO_FOCUS = """addEventListener("focus", (event) => {
  if (event.isTrusted && event.target === window) event.stopImmediatePropagation();
}, true)"""


@pytest.fixture(scope="module")
def site(host, small_book):
    editions.write(small_book(), host.folder)
    return host.address


@pytest.fixture
def new_tab(site, new_profile):
    with new_profile() as profile:
        profile.add_init_script(NO_FOCUS)

        def tab(name=desk.EXERCISES):
            page = profile.new_page()
            desk.go(page, site, name)
            return page

        yield tab


def write(page, holding, code):
    desk.write(page, holding, code)
    desk.saved(page)
    assert page.locator(".jp-Dialog").count() == 0


def wake(page):
    page.evaluate("dispatchEvent(new Event('focus'))")


def test_two_tabs_keep_each_other_s_answers(new_tab):
    one, two = new_tab(), new_tab()
    write(one, "def cubic", "# first")
    one.keyboard.press("Escape")
    one.keyboard.press("b")
    one.keyboard.press("Enter")
    one.keyboard.insert_text("# added")
    desk.saved(one)
    write(two, "rate = ", "# second")
    two.keyboard.type(" and more")  # The merge has not moved the cursor.
    desk.saved(two)
    (both,) = desk.stored(two).values()
    assert "# first\n# added\n## 1.2" in both and "# second and more" in both
    wake(one)
    desk.cell(one, "# second and more").wait_for()

    # A cell is deleted in one tab, and edited in the other.
    desk.cell(one, "# added").locator(".jp-InputPrompt").click()
    one.keyboard.type("dd")
    desk.saved(one)
    write(two, "# added", "# added, and improved")
    assert list(desk.stored(two)) == [desk.EXERCISES]

    # One cell is changed in both. The tab is closed straight after the change.
    write(two, "# first", "# from two")
    desk.write(one, "# first", "# from one")
    desk.strip_says(one, "The other one is kept as “01-powers (my work 1).ipynb”")
    desk.write(one, "# second", "# last words")
    desk.saved(one)
    one.close()
    two.reload()
    desk.opened(two, desk.EXERCISES)
    assert "# from two" in desk.stored(two)[COPY]
    for words in ("# from one", "# added, and improved", "# last words"):
        assert words in desk.typed(two)


def test_tabs_that_save_at_the_same_moment_lose_nothing(new_tab):
    tabs = new_tab(), new_tab()
    add = f"""(tab) => {{ window.finished = (async () => {{
        for (let k = 0; k < 20; k++) {{
          const cell = {{ cell_type: "raw", source: `<${{tab}} ${{k}}>` }};
          {CONTEXT}.model.sharedModel.insertCell(k % 5, cell);
          await {CONTEXT}.save();
        }} }})(); }}"""
    for n, tab in enumerate(tabs):
        tab.evaluate(add, n)
    for tab in tabs:
        tab.evaluate("finished")
    (text,) = desk.stored(tabs[0]).values()
    assert [text.count(f"<{n} {k}>") for n in (0, 1) for k in range(20)] == [1] * 40


def test_renaming_and_replacing_lose_nothing(new_tab):
    one, two = new_tab(), new_tab()
    write(one, "def cubic", "# before")
    wake(two)
    desk.cell(two, "# before").wait_for()
    one.get_by_role("button", name="Fresh copy").click()
    desk.cell(one, "def cubic").wait_for()
    desk.opened(one, desk.EXERCISES)
    write(one, "def cubic", "# after")
    write(two, "rate = ", "# stale")
    found = desk.stored(one)
    assert "# before" in found[COPY]
    assert "# after" in found[desk.EXERCISES] and "# stale" in found[desk.EXERCISES]

    # What the Overwrite button does, in a tab that still runs an older site.
    one.evaluate(f"""async () => {{
        const content = await (await fetch("../files/{desk.EXERCISES}.ipynb")).json();
        content.metadata.mcsim.edition = "older";
        await jupyterapp.serviceManager.contents.save(
            {CONTEXT}.path, {{ type: "notebook", format: "json", content }}); }}""")
    one.close()
    two.reload()
    desk.strip_says(two, "(my work 2)")
    assert "# stale" in desk.stored(two)[f"{desk.EXERCISES} (my work 2)"]

    names = [f"{COPY}.ipynb", f"{desk.EXERCISES} (my work 2).ipynb"]
    two.evaluate("([a, b]) => jupyterapp.serviceManager.contents.rename(a, b)", names)
    everything = "".join(desk.stored(two).values())
    assert "# before" in everything and "# stale" in everything


def test_a_student_is_reminded_to_download(new_tab):
    page = new_tab()
    page.add_init_script("navigator.storage.persist = async () => (window.asked = 1)")
    desk.strip_says(page, "saved as you type")
    write(page, "rate = ", "# mine")
    page.goto(page.url.replace("01-powers", "02-roots"))
    desk.strip_says(page, "not yet downloaded: 01-powers.")
    assert page.evaluate("window.asked")
    page.get_by_text("01-powers.ipynb").first.dblclick()
    desk.opened(page, desk.EXERCISES)
    desk.download(page)
    desk.strip_says(page, "saved as you type")
    write(page, "# mine", "# more")
    desk.strip_says(page, "not yet downloaded: 01-powers.")


def test_on_a_phone_the_notebook_is_wide_and_a_link_lands_on_its_section(new_tab):
    page = new_tab()
    page.set_viewport_size({"width": 390, "height": 800})
    page.reload()
    desk.opened(page, desk.EXERCISES)
    page.get_by_role("link", name="Part 3").click()
    desk.opened(page, "book/01-powers")
    page.locator(f"{desk.SHOWN} .jp-Cell:last-child mjx-container").last.wait_for()
    page.evaluate("new Promise((r) => requestAnimationFrame(() => setTimeout(r)))")
    notebook = page.locator(f"{desk.SHOWN} .jp-Notebook").bounding_box()
    heading = page.locator(f"{desk.SHOWN} h2", has_text="Part 3").bounding_box()
    assert notebook["width"] >= 380
    assert 0 <= heading["y"] - notebook["y"] < 100
