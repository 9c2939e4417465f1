"""The line to another station, on the panel."""

import pytest
from playwright.sync_api import expect

from tests.autocombinator.panel.serving import running


@pytest.mark.slow
def test_the_line_shows_its_state_and_a_reset_is_asked_about_first(page):
    asked = []
    with running("aston") as (_, links):
        page.on("dialog", lambda dialog: (asked.append(dialog.message), dialog.accept()))
        page.goto(links.signaller)
        line = page.locator("#lines")
        expect(line).to_contain_text("Brook is not heard", timeout=60_000)
        expect(line.get_by_role("button", name="Offer")).to_have_count(0)
        line.get_by_role("button", name="Reset").click()
        expect(line).to_contain_text("waiting for Brook", timeout=60_000)
    assert asked == ["Do you know that there is no train on the line to Brook?"]
