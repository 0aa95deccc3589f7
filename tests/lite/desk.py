"""What a student does in the browser edition, by mouse and keyboard."""

import json
import re

from tools.students import lite

EXERCISES = "exercises/01-powers"
RIGHT = "return rng.random(size) ** (1 / 3)"
SHOWN = ".jp-NotebookPanel:not(.lm-mod-hidden)"
PATIENCE = 300_000  # Milliseconds. Python is slow to start on a busy machine.

_EXECUTE = """([jobs, patience]) => Promise.all(jobs.map(async ([kernel, code]) => {
  const future = kernel.requestExecute({ code });
  const shown = { errors: [], text: "" };
  future.onIOPub = ({ content }) => {
    if (content.ename) shown.errors.push(content.traceback.join("\\n"));
    shown.text += content.data?.["text/plain"] ?? "";
  };
  const late = new Promise((_, fail) => setTimeout(fail, patience, "No answer."));
  await Promise.race([future.done, late]);
  return shown;
}))"""


def go(page, site, name):
    page.goto(f"{site}/{lite.address(name)}")
    opened(page, name)


def opened(page, name):
    """Wait until this notebook is the one in front."""
    page.wait_for_function(
        """path => { const c = window.jupyterapp?.shell.currentWidget?.context;
                     return c?.isReady && c.path === path; }""",
        arg=f"{name}.ipynb",
    )


def typed(page):
    """All that the notebook in front holds."""
    return page.evaluate("jupyterapp.shell.currentWidget.context.model.toString()")


def cell(page, holding):
    return page.locator(f"{SHOWN} .jp-CodeCell").filter(has_text=holding).first


def write(page, holding, code):
    if (folded := cell(page, holding).locator(".jp-Placeholder-content")).count():
        folded.click()
    cell(page, holding).locator(".cm-content").click()
    page.keyboard.press("Control+A")
    page.keyboard.insert_text(code)


def run(page, holding):
    """Run a cell, and return what it shows."""
    target = cell(page, holding)
    prompt = target.locator(".jp-InputPrompt")
    target.evaluate("node => node.querySelector('.jp-InputPrompt').textContent = ''")
    prompt.click()
    page.keyboard.press("Control+Enter")
    prompt.filter(has_text=re.compile(r"\d")).wait_for()
    return target.locator(".jp-OutputArea").inner_text()


def answer(page, line):
    """Put one line in the place of the placeholder of exercise 1.1, and run it."""
    issued = page.request.get(page.url.split("/lab/")[0] + f"/files/{EXERCISES}.ipynb")
    sources = ("".join(c["source"]) for c in json.loads(issued.body())["cells"])
    stub = next(source for source in sources if source.startswith("def cubic"))
    write(page, "def cubic", stub.replace("raise NotImplementedError", line))
    return run(page, "def cubic")


def saved(page):
    page.wait_for_function("!jupyterapp.shell.currentWidget.context.model.dirty")


def strip_says(page, words):
    page.locator("#mcsim-bar p").filter(has_text=words).wait_for()


def stored(page):
    """The text of each notebook in the browser's storage, by its name."""
    return page.evaluate("""async () => {
        const found = {}, drive = jupyterapp.serviceManager.contents.defaultDrive;
        await (await drive.storage).iterate(({ content }, path) => {
            found[path.slice(0, -6)] = content.cells.map((c) => c.source).join("\\n");
        });
        return found; }""")


def download(page):
    with page.expect_download() as started:
        page.get_by_role("button", name="Download", exact=True).click()
    return started.value


def new_kernel(page):
    """A kernel that belongs to no notebook. It may still be starting."""
    return page.evaluate_handle(
        "jupyterapp.serviceManager.kernels.startNew({name: 'python'})"
    )


def execute(page, *jobs):
    """Run each (kernel, code), all at once, and return their errors and their text."""
    return page.evaluate(_EXECUTE, [list(map(list, jobs)), PATIENCE])
