"""``make handouts``: print each deck to PDF, one page a slide."""

from pathlib import Path

from playwright.sync_api import Browser

from tools import BUILD, browser, notebooks, slides


def print_deck(chromium: Browser, deck: Path) -> bytes:
    """The PDF of a built deck, with every step of each slide shown."""
    page = chromium.new_page()
    page.goto(f"{deck.as_uri()}?print-pdf")
    page.wait_for_selector("body[data-ready] .pdf-page", state="attached")
    pdf = page.pdf(prefer_css_page_size=True, print_background=True)
    page.close()
    return pdf


def main(arguments: list[str]) -> None:
    """Build the decks and print them into _build/handouts."""
    browser.find()  # Fail before the work, not after it.
    decks = slides.build(slides.chosen(arguments))
    with browser.launched() as chromium:
        for deck in decks:
            path = BUILD / "handouts" / f"{deck.stem}.pdf"
            notebooks.write_file(path, print_deck(chromium, deck))
            print(path)
