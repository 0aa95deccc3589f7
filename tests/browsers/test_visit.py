"""One short visit in Firefox and in WebKit: a chapter, a deck, an answer, a reload.

Each part of it leaves a screenshot in the test's temporary folder.
"""

import contextlib
import functools
import threading

import pytest

from tests.browsers import drivers
from tests.browsers.drivers import CONTROL, ENTER, RIGHT, eventually
from tools import browser
from tools.students import lite

pytestmark = pytest.mark.site

CHAPTER, EXERCISES = "book/01-powers", "exercises/01-powers"
ANSWER = "return rng.random(size) ** (1 / 3)"
GREEN = b"\x00\xff\x00"  # The background of the slider's frames.

IS_READY = "() => document.body.dataset.ready"
FORMULAS = """(within) => [...document.querySelectorAll(`${within} mjx-container`)]
  .map((f) => f.offsetWidth > 20 && !f.querySelector("[data-mjx-error]"))"""
SHOWN_FRAMES = """(slider) => [...document.querySelectorAll(`${slider} img`)]
  .filter((image) => image.offsetWidth && image.naturalWidth)
  .map((image) => image.dataset.value).join()"""
# These two find a notebook and one of its cells, and name them for the later scripts.
FIND_NOTEBOOK = """(path) => {
  window.panel = [...jupyterapp.shell.widgets("main")].find(
    (tab) => tab.context?.path === path);
  return panel.context.isReady && panel.isRevealed && panel.isVisible && panel.id;
}"""
FIND_CELL = """(words) => {
  window.cell = panel.content.widgets.find(
    ({ model }) => model.type === "code" && model.sharedModel.source.includes(words));
  return (cell.node.id = `cell-${cell.model.id}`);
}"""
SELECT = """(words) => {
  const at = cell.model.sharedModel.source.indexOf(words);
  const [start, end] = [at, at + words.length].map((k) => cell.editor.getPositionAt(k));
  cell.editor.setSelection({ start, end });
}"""
RESULT = "() => cell.model.executionCount && [cell.outputArea.node.textContent]"
IS_STORED = """async (words) => {
  const { contents } = jupyterapp.serviceManager;
  const file = await contents.get(panel.context.path, { content: true });
  return JSON.stringify(file.content).includes(words);
}"""
# Pyodide keeps the address of its wasm-gc module's function, or 0 if it has none.
USES_WASM_GC = """async () => {
  const code = "import pyodide_js; pyodide_js._module._PyEM_CountArgsPtr != 0";
  const future = panel.sessionContext.session.kernel.requestExecute({ code });
  let shown = "";
  future.onIOPub = ({ content }) => { shown += content.data?.["text/plain"] ?? "" };
  await future.done;
  return shown;
}"""


@contextlib.contextmanager
def no_flicker(screen):
    """Fail if the screen is ever seen without a frame of the slider.

    Nothing may scroll meanwhile, since WebKit can draw a scrolled page late.
    """

    def has_frame():
        pixels = screen.read_bytes()
        return any((GREEN + fourth) * 100 in pixels for fourth in (b"\x00", b"\xff"))

    def watch():
        while not done.wait(0.002):
            seen.append(has_frame())

    eventually(has_frame, "the slider to be drawn")
    seen, done = [], threading.Event()
    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()
    assert all(seen), f"The slider was blank in {seen.count(False)} of {len(seen)}."


def move_by_keyboard(page, within):
    """Go through the slider's nine frames with the arrow key."""
    slider = f"{within} .mcsim-slider"
    focus = "(s) => document.querySelector(s).focus({ preventScroll: true })"
    page.evaluate(focus, f"{slider} input")
    for k in range(2, 10):
        page.press(RIGHT)
        page.wait(f"(s) => ({SHOWN_FRAMES})(s) === '{k}'", slider)


def move_by_mouse(page, within):
    slider = f"{within} .mcsim-slider"

    def shows(k):
        page.click(f"{slider} input", across=(k - 0.5) / 9)
        return page.evaluate(SHOWN_FRAMES, slider) == str(k)

    for k in range(2, 10):
        # A click misses if the page is still being laid out.
        eventually(functools.partial(shows, k), f"frame {k}")


def open_deck(page, site):
    page.go(f"{site}/slides/01-powers.html")
    page.wait(IS_READY)
    page.press(RIGHT)
    page.wait("() => Reveal.getIndices().h === 1")


def open_chapter(page, site):
    page.go(f"{site}/{CHAPTER}.html")
    page.wait(IS_READY)


def notebook(page, name):
    """Wait until this notebook is in front, and return its selector."""
    return f"#{page.wait(FIND_NOTEBOOK, f'{name}.ipynb')}"


def run(page, words):
    """Run the cell that holds these words, and return what it shows."""
    cell = page.wait(FIND_CELL, words)
    page.evaluate("() => { cell.model.clearExecution() }")

    # While a notebook is opening, the list of files can take the keyboard from it.
    def start():
        page.click(f"#{cell} .jp-InputPrompt")
        page.press(CONTROL, ENTER)
        return page.evaluate("() => panel.node.contains(document.activeElement)")

    eventually(start, "the notebook to keep the keyboard")
    return page.wait(RESULT)[0]


@pytest.fixture(params=[drivers.firefox, drivers.webkit])
def page(request, site, tmp_path):
    home = tmp_path / "home"
    home.mkdir()
    with request.param(home, site.removeprefix("http://")) as page:
        yield page
        page.screenshot(tmp_path / "last.png")


def test_a_visit(page, site, tmp_path):
    open_deck(page, site)
    assert page.evaluate(FORMULAS, ".present") == [True, True]
    move_by_keyboard(page, ".present")
    page.screenshot(tmp_path / "deck.png")

    open_chapter(page, site)
    assert page.evaluate(FORMULAS, "main") == [True, True]
    move_by_keyboard(page, "main")
    page.screenshot(tmp_path / "chapter.png")

    page.click(f"a[href$='{lite.address(EXERCISES)}']")
    notebook(page, EXERCISES)
    assert run(page, "Checker(") == ""
    page.click(f"#{page.wait(FIND_CELL, 'def cubic')} .cm-content")
    page.evaluate(SELECT, "raise NotImplementedError")
    page.type(ANSWER)
    assert "Passed" in run(page, ANSWER)
    page.screenshot(tmp_path / "answer.png")

    # The iPad workaround applies to a browser without this feature, as WebKit 2.50 is.
    can_suspend = page.evaluate("() => 'Suspending' in WebAssembly")
    assert page.evaluate(USES_WASM_GC) == str(can_suspend)

    page.wait(IS_STORED, "Passed")
    page.wait("() => !panel.context.model.dirty")
    page.reload()
    notebook(page, EXERCISES)
    assert run(page, "Checker(") == ""
    assert "Passed" in run(page, ANSWER)


def test_a_slider_is_never_blank_in_webkit(site, tmp_path):
    proxy = site.removeprefix("http://")
    with drivers.webkit(tmp_path, proxy, compositing=True) as page:
        open_chapter(page, site)
        with no_flicker(page.screen):
            move_by_keyboard(page, "main")

        open_deck(page, site)
        with no_flicker(page.screen):
            move_by_keyboard(page, ".present")

        # JupyterLab scrolls, so check only that the copy keeps what stops the flicker.
        page.go(f"{site}/{lite.address(CHAPTER)}")
        move_by_mouse(page, notebook(page, CHAPTER))
        frames = "[...panel.node.querySelectorAll('.mcsim-slider img')]"
        assert page.evaluate(f"() => {frames}.map((f) => f.decoding)") == ["sync"] * 9


def test_chromium_is_not_taken_for_an_ipad(site):
    with browser.launched() as chromium:
        page = chromium.new_page(proxy={"server": site, "bypass": "127.0.0.1"})
        page.set_default_timeout(1000 * drivers.PATIENCE)
        with page.expect_worker() as started:
            page.goto(f"{site}/{lite.address(EXERCISES)}")
        worker = started.value
        eventually(lambda: worker.evaluate("'loadPyodide' in self"), "Pyodide")
        platforms = [place.evaluate("navigator.platform") for place in (page, worker)]
    assert platforms[0] == platforms[1]
