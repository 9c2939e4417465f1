"""Working the page as a signaller would."""

import os
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect

from tests.autocombinator.panel.serving import running

expect.set_options(timeout=40_000)


@contextmanager
def opened(page, *station, **options):
    with running(*station, **options) as (session, links):
        visit(page, links.signaller)
        yield session


def visit(page, address):
    page.goto(address)
    expect(page.locator("#connection")).to_have_text("● Live")


def part(page, kind, name):
    quoted = name.replace('"', '\\"')
    return page.locator(f'#diagram [data-{kind}="{quoted}"]')


def click(page, kind, name):
    """Where a finger would go: on the lamp, the name or the lit ring."""
    part(page, kind, name).locator(".halo").click(force=True)


def press(page, name, within="body"):
    page.locator(within).get_by_role("button", name=name, exact=True).click()


def type_request(page, line):
    page.locator("#line").fill(line)
    page.locator("#line").press("Enter")
    expect(page.locator("#line")).to_have_value("")


def open_scenario(page, name, content):
    page.get_by_role("tab", name="Instructor").click()
    with page.expect_file_chooser() as chooser:
        press(page, "Open a file …")
    chooser.value.set_files({"name": name, "mimeType": "text/yaml", "buffer": content})


def shows(page, signal, aspect):
    expect(part(page, "signal", signal)).to_have_attribute("data-aspect", aspect)


def changes_theme(page):
    """To light, which outlasts a reload, and back."""
    body = page.locator("body")
    for before, after in (("11, 17, 24", "255, 255, 255"), ("255, 255, 255", "11, 17, 24")):
        expect(body).to_have_css("background-color", f"rgb({before})")
        press(page, "Light or dark")
        expect(body).to_have_css("background-color", f"rgb({after})")
        page.reload()
        page.wait_for_selector("html[data-theme]")


def photograph(page, name):
    """With SCREENSHOTS set to a folder, keep a picture there for a person to look at."""
    if folder := os.environ.get("SCREENSHOTS"):
        page.screenshot(path=Path(folder) / f"{name}.png")
