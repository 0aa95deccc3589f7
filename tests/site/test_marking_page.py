"""An instructor marks written answers in a browser, and the run is killed half-way."""

import contextlib
import os
import re
import signal
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from tests.tools.conftest import book  # noqa: F401
from tests.tools.marking import classroom
from tools import ROOT

pytestmark = pytest.mark.site
MARK = """
import sys
from pathlib import Path
from tools.book.model import Book
from tools.marking import marks

root = Path(sys.argv[1])
homework = Book.load(root).homework["week"]
options = marks.Options(homework, edit=True, marks=root / "marks")
marks.mark(root.parent / "in", [], root / "out", marks.Limits(), options)
"""


@contextlib.contextmanager
def marking(root):
    """The process, and the address of its page."""
    with subprocess.Popen(
        [sys.executable, "-c", MARK, root],
        env=os.environ | {"PYTHONPATH": str(ROOT), "BROWSER": "true"},
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            found = (re.search(r"http://\S+", line) for line in process.stdout)
            yield process, next(filter(None, found))[0]
        finally:
            process.kill()


def test_entries_outlive_a_killed_run_and_reach_the_feedback(book, chromium):  # noqa: F811
    classroom.small_class(book)
    expect.set_options(timeout=30_000)
    with contextlib.closing(chromium.new_page()) as page:
        ann = page.locator("section").first
        with marking(book) as (process, address):
            page.goto(address)
            expect(ann.get_by_role("img", name=r"\frac{a}{b} < 1")).to_be_visible()
            expect(ann).to_contain_text("<script>alert(1)</script>")
            ann.get_by_label("Written answer").fill("good")
            expect(ann.get_by_role("status")).to_contain_text("Not saved")
            ann.get_by_label("Written answer").fill("1.5")
            ann.get_by_label("Comment").press_sequentially("Why is $b > 0$?")
            expect(ann.get_by_role("status")).to_have_text("Saved.")
            process.send_signal(signal.SIGKILL)
            process.wait()
            ann.get_by_label("Override").fill("0")
            expect(ann.get_by_role("status")).to_contain_text("Not saved")

        page.on("dialog", lambda dialog: dialog.accept())
        with marking(book) as (process, address):
            page.goto(address)
            expect(ann.get_by_label("Comment")).to_have_value("Why is $b > 0$?")
            page.get_by_role("link", name="4.10").first.click()
            ann.get_by_label("Override").fill("2")
            expect(ann.get_by_role("status")).to_have_text("Saved.")
            page.get_by_role("button", name="Finish").click()
            assert process.wait() == 0
        assert classroom.table(book / "out/gradebook.csv")["leeann"]["total"] == "7.5"

        (sent,) = book.glob("out/feedback/leeann*")
        page.goto(sent.rename(book.parent / "alone.html").as_uri())
        assert page.get_by_role("img", name="b > 0").bounding_box()["width"] > 20
