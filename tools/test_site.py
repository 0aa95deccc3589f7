"""``make test-site``: build the site, and check every page and deck in Chromium."""

from tools import book, browser, test


def main(arguments: list[str]) -> int:
    """The arguments go to pytest."""
    browser.find()
    book.main([])
    return test.run("pytest", "-q", "-n=auto", "-m", "site", "tests/site", *arguments)
