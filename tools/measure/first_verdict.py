"""Time a student's first verdict in the browser edition, against a repeat of it.

``python -m tools bench-lite [SOLUTIONS]`` opens that notebook's exercises in a new
browser profile, waits as a reader would, and runs the solution to the first exercise.
"""

import statistics
import tempfile
import threading
import time
from pathlib import Path

from playwright.sync_api import Page

from tools import ToolError, browser, notebooks
from tools.book.model import Book
from tools.course import Course
from tools.exercises import keys, worksheets
from tools.students import editions, lite, serve
from tools.testing import pyodide_data

READING_SECONDS = 30
REPEATS = 5
GOAL = 5
_RUN = """async (source) => {
  const notebook = jupyterapp.shell.currentWidget.content, start = performance.now();
  notebook.activeCellIndex = notebook.widgets.findIndex(
    ({ model }) => model.getMetadata("mcsim")?.role === "code");
  const { model } = notebook.activeCell;
  model.sharedModel.setSource(source);
  await jupyterapp.commands.execute("notebook:run-cell");
  return [(performance.now() - start) / 1000, JSON.stringify(model.outputs.toJSON())];
}"""


def _seconds(page: Page, answer: str) -> float:
    seconds, shown = page.evaluate(_RUN, answer)
    if "Passed" not in shown:
        raise ToolError(f"The first exercise's solution did not pass: {shown[:500]}")
    return float(seconds)


def main(arguments: list[str]) -> None:
    """Build the edition in a temporary folder, measure, and print the result."""
    path = Path(arguments[0] if arguments else "solutions/03-inversion.ipynb")
    roles = worksheets.roles(notebooks.read(path))
    answers = [keys.without_options(c.source) for c, _, role in roles if role == "code"]
    book = Book.load(course=Course(pyodide=pyodide_data.folder()))
    if not answers or (name := f"exercises/{path.stem}") not in book.published:
        raise ToolError(f"{path} is not the solutions of a chapter's exercises.")
    with tempfile.TemporaryDirectory() as site, browser.launched() as chromium:
        editions.write(book, Path(site))
        with serve.server(Path(site), 0) as server:
            threading.Thread(target=server.serve_forever, daemon=True).start()
            page = chromium.new_page()
            page.goto(f"http://127.0.0.1:{server.server_port}/{lite.address(name)}")
            page.locator(".jp-CodeCell").first.wait_for(state="attached")
            time.sleep(READING_SECONDS)
            state = page.inner_text("#mcsim-python")
            first, *later = (_seconds(page, answers[0]) for _ in range(1 + REPEATS))
            server.shutdown()
    ratio = first / (repeat := statistics.median(later))
    print(f"After {READING_SECONDS} s in {name}, the bar said: {state}")
    print(f"First verdict {first:.2f} s; median of {REPEATS} repeats {repeat:.2f} s.")
    print(f"Ratio {ratio:.1f} (goal {GOAL}, {'met' if ratio <= GOAL else 'missed'}).")
