"""Every page of the book works offline, on a phone, in the dark and by keyboard."""

import functools
import re
from urllib.parse import unquote, urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe

from tools import book, notebooks

from .maths import unrendered

pytestmark = pytest.mark.site
SITE = book.SITE
PAGES = [
    *sorted(
        p
        for part in ("book", "exercises", "solutions")
        for p in SITE.glob(f"{part}/*.html")
    ),
    SITE / "search.html",
]
WCAG = {
    "runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"],
    "resultTypes": ["violations"],
}
CONTRAST = {
    "runOnly": ["color-contrast", "link-in-text-block"],
    "resultTypes": ["violations"],
}
UNFOLD = "document.querySelectorAll('article details').forEach((d) => (d.open = true))"
each_page = pytest.mark.parametrize(
    "path", PAGES, ids=lambda p: f"{p.parent.name}/{p.stem}"
)


def violations(page, options):
    # Preloading would have axe fetch the style sheets, which file:// forbids.
    found = Axe().run(page, options=options | {"preload": False}).response["violations"]
    return [
        f"{rule['id']}: {node['html'][:90]} {node['failureSummary'][-170:]}"
        for rule in found
        for node in rule["nodes"][:3]
    ]


@functools.cache
def anchors(path):
    return set(re.findall(r'\bid="([^"]+)"', path.read_text("utf-8")))


def broken_links(page):
    for link in set(page.eval_on_selector_all("a[href]", "a => a.map((e) => e.href)")):
        url = urlsplit(link)
        if url.scheme == "file":
            target = SITE / unquote(url.path).split("/_build/html/")[-1]
            missing = not target.is_file()
            if missing or (
                url.fragment and unquote(url.fragment) not in anchors(target)
            ):
                yield link


def test_every_notebook_has_its_page():
    for path in notebooks.in_folders("book", "exercises", "solutions"):
        assert SITE / path.parent.name / f"{path.stem}.html" in PAGES


@each_page
def test_a_page_on_a_desktop(visit, path):
    page, problems = visit(path)
    page.evaluate(UNFOLD)
    assert unrendered(page, "main") == []
    assert list(broken_links(page)) == []
    assert violations(page, WCAG) == []
    for alt in page.eval_on_selector_all("article img", "a => a.map((e) => e.alt)"):
        assert len(alt.split()) >= 8, f"{alt!r} does not say what the figure shows"
    assert path.stat().st_size < 2_000_000
    assert problems == []


@each_page
def test_a_page_on_a_phone_in_the_dark(visit, path):
    page, problems = visit(path, width=390, height=800, color_scheme="dark")
    assert page.evaluate("document.documentElement.dataset.theme") == "dark"
    page.evaluate(UNFOLD)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    paper = "a => a.map((e) => getComputedStyle(e).backgroundColor)"
    assert set(page.eval_on_selector_all("article img", paper)) <= {
        "rgb(255, 255, 255)"
    }
    assert violations(page, CONTRAST) == []

    link = page.get_by_role("link", name="10. Ratio of uniforms", exact=True).first
    page.locator(".primary-toggle:visible").click()
    link.click(trial=True, timeout=10_000)
    assert problems == []


def test_the_site_opens_at_its_front_page(visit):
    page, _ = visit(SITE / "index.html")
    assert (
        page.locator("article h1").inner_text().startswith("Random Variate Generation")
    )


def test_a_search_for_jacobian_finds_box_muller(visit):
    page, _ = visit(SITE / "search.html", "?q=Jacobian")
    page.locator("ul.search a[href*='book/07-box-muller']").first.wait_for()


def test_every_slider_answers_the_keyboard(visit):
    count = 0
    for path in SITE.glob("book/*.html"):
        if "mcsim-slider" in path.read_text("utf-8"):
            page, _ = visit(path)
            for slider in page.locator(".mcsim-slider").all():
                shown = []
                for key in ("Home", "ArrowRight", "End"):
                    slider.locator("input").press(key)
                    shown.append(slider.locator("img:visible").get_attribute("src"))
                assert len(set(shown)) == 3
                count += 1
    assert count >= 6
