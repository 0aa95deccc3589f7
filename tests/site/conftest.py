"""A browser that may load nothing but local files, and notes all that goes wrong."""

import pytest

from tools import browser


@pytest.fixture(scope="session")
def chromium():
    with browser.launched() as launched:
        yield launched


@pytest.fixture
def visit(chromium):
    """``visit(path)`` gives the loaded page, and the list of its problems so far."""
    contexts = []

    def open_page(path, query="", width=1280, height=720, **options):
        viewport = {"width": width, "height": height}
        contexts.append(chromium.new_context(viewport=viewport, **options))
        problems = []

        def refuse(route):
            problems.append(f"outside request: {route.request.url}")
            route.abort()

        def console(message):
            if message.type == "error":
                problems.append(f"console error: {message.text}")

        contexts[-1].route(lambda url: url.startswith(("http", "ws")), refuse)
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: problems.append(f"script error: {error}"))
        page.on("requestfailed", lambda r: problems.append(f"failed to load: {r.url}"))
        page.on("console", console)
        page.goto(path.as_uri() + query)
        page.wait_for_selector("body[data-ready]", state="attached", timeout=30_000)
        return page, problems

    yield open_page
    for context in contexts:
        context.close()
