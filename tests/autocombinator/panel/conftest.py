import re

import pytest
from playwright.sync_api import sync_playwright

from tests.autocombinator.panel.serving import QUIET
from tests.support import need_tool

# A server that has gone is a TypeError too, but no bug.
BUG = re.compile("Security|ReferenceError|TypeError: (?!Failed to fetch|network error)")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=need_tool("chromium"), args=QUIET)


@pytest.fixture
def screen(browser):
    """Opens a browser window of a given size, and fails the test at any error in its pages."""
    faults, windows = [], []

    def open_window(width=1280, height=800, **options):
        size = {"width": width, "height": height}
        window = browser.new_context(viewport=size, reduced_motion="reduce", **options)
        window.on("weberror", lambda error: faults.append(error.error))
        window.on("console", lambda said: BUG.search(said.text) and faults.append(said.text))
        window.on(
            "request", lambda r: r.url.startswith("http://127.0.0.1:") or faults.append(r.url)
        )
        windows.append(window)
        return window

    yield open_window
    for window in windows:
        window.close()
    assert not faults


@pytest.fixture
def page(screen):
    return screen().new_page()
