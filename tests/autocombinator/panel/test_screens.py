"""The page on projectors and phones: all that matters is in sight, and large enough."""

import pytest
from playwright.sync_api import expect

from tests.autocombinator.panel.browsing import (
    changes_theme,
    click,
    open_scenario,
    opened,
    part,
    photograph,
    press,
    shows,
)
from tests.autocombinator.panel.serving import eventually

pytestmark = [pytest.mark.xdist_group("browser"), pytest.mark.slow]

TOUCH = {"has_touch": True, "is_mobile": True}
SCREENS = {
    "projector": {"width": 1024, "height": 768},
    "upright": {"width": 390, "height": 664, **TOUCH},
    "sideways": {"width": 740, "height": 340, **TOUCH},
}


def lettering(page, selector):
    """The size on the screen of the smallest of these texts in a drawing, in pixels."""
    return page.eval_on_selector_all(
        selector,
        """all => Math.min(...all.map(text => {
            const {a, b} = text.getScreenCTM();
            return Math.hypot(a, b) * parseFloat(getComputedStyle(text).fontSize);
        }))""",
    )


def covered(page, selector):
    """How many of these have something else at their middle, or are off the screen."""
    return page.eval_on_selector_all(
        selector,
        """all => all.filter(node => {
            const {x, y, width, height} = node.getBoundingClientRect();
            const top = document.elementFromPoint(x + width / 2, y + height / 2);
            return !node.closest("[role=button], button").contains(top);
        }).length""",
    )


def height(page, selector):
    """As a share of the window's."""
    return page.locator(selector).bounding_box()["height"] / page.viewport_size["height"]


def test_on_a_phone_the_diagram_fills_most_of_the_screen_and_can_be_worked(screen):
    page = screen(390, 664, has_touch=True, is_mobile=True).new_page()
    with opened(page):
        assert page.locator("#diagram").bounding_box()["height"] > 0.6 * 664
        assert page.locator("#diagram .tracks").bounding_box()["height"] > 0.5 * 664
        assert lettering(page, "#diagram .name") >= 11
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        part(page, "signal", "D1").locator(".halo").tap(force=True)
        expect(page.locator(".reasons")).to_contain_text("no route is set")
        photograph(page, "phone-entrance")
        press(page, "N", "#details")
        press(page, "M-N-loop", "#details")
        shows(page, "D1", "proceed")
        page.get_by_role("tab", name="Routes").tap()
        press(page, "N-M-main", "#dials")
        expect(page.locator("#message")).to_contain_text("N-M-main refused")
        photograph(page, "phone-routes")

        page.get_by_role("tab", name="Instructor").tap()
        press(page, "Play")
        expect(page.locator("#instructor-page")).to_be_hidden()
        press(page, "Pause", "#story")
        expect(page.locator("#pause")).to_have_text("Resume")
        assert page.locator("#diagram").bounding_box()["height"] > 0.45 * 664
        expect(page.locator("#stop")).to_be_in_viewport(ratio=1)
        photograph(page, "phone-lesson")

        with page.expect_event("load"):
            page.set_viewport_size({"width": 664, "height": 390})
        expect(page.locator("#connection")).to_have_text("● Live")
        track = page.locator("#diagram .tracks").bounding_box()
        assert track["width"] > track["height"]
        photograph(page, "phone-sideways")


@pytest.mark.parametrize(
    ("station", "least"), [("passing-loop", 20), ("junction", 14), ("terminus", 14)]
)
def test_on_a_projector_the_whole_station_has_large_names(screen, station, least):
    page = screen(1024, 768).new_page()
    with opened(page, station):
        assert lettering(page, "#diagram .name") >= least
        expect(page.locator("#diagram .marks")).to_be_in_viewport(ratio=1)
        if station == "passing-loop":
            assert lettering(page, ".stud text") >= 12
        photograph(page, f"projector-{station}")


@pytest.mark.parametrize("kind", SCREENS)
def test_a_signals_card_hides_none_of_its_exits(screen, kind):
    page = screen(**SCREENS[kind]).new_page()
    with opened(page, "terminus"):
        click(page, "signal", "HA")
        expect(page.locator("[data-exit=near]")).to_have_count(7)
        eventually(lambda: not covered(page, "[data-exit] .halo, #details .exits button"))
        photograph(page, f"{kind}-exits")
        click(page, "end", "P7")
        shows(page, "HA", "caution")


def test_a_phone_held_sideways_has_room_for_the_diagram_and_for_a_pane(screen):
    page = screen(**SCREENS["sideways"]).new_page()
    with opened(page):
        assert height(page, "#diagram") > 0.55
        assert not covered(page, "#tabs button")
        page.get_by_role("tab", name="Control table").tap()
        assert min(height(page, "#diagram"), height(page, "#table-page")) > 0.55
        photograph(page, "sideways-table")


WORDY = f"""
format: 1
steps:
  - say: {"The signaller looks along the line. " * 8}
  - do: place Coaches on platform length 100m
  - say: They vanish.
  - wait: 5s
  - do: fault blind platform
  - until: alarm platform
  - say: That is all.
  - wait: 1h
"""


@pytest.mark.parametrize("kind", SCREENS)
def test_a_lesson_leaves_room_for_the_diagram_and_its_buttons_stay_put(screen, kind):
    page = screen(**SCREENS[kind]).new_page()
    with opened(page, "branch-terminus", speed=0.1) as session:
        open_scenario(page, "wordy.yaml", WORDY.encode())
        expect(page.locator("#place")).to_have_text("1/3")
        expect(page.locator("#instructor-page")).to_be_hidden()
        press(page, "Pause", "#story")
        expect(page.locator("#pause")).to_have_text("Resume")
        # Time has stood still from the start, so the controller has yet to look at its signals.
        expect(page.locator("#waiting")).to_be_hidden()
        assert height(page, "#diagram") > 0.35
        step = page.locator("#next").bounding_box()

        session.pace.speed = 50
        press(page, "Step", "#story")
        expect(page.locator("#alarms")).to_contain_text("vanished")
        assert page.locator("#next").bounding_box() == pytest.approx(step, abs=1)
        assert page.locator("#alarms span").bounding_box()["width"] > 200
        assert not covered(page, "#alarms button")
        photograph(page, f"{kind}-lesson")

        # A pane that is asked for stays open.
        page.get_by_role("tab", name="Events").click()
        press(page, "Step", "#story")
        expect(page.locator("#place")).to_have_text("3/3")
        expect(page.locator("#events")).to_be_visible()


def test_the_theme_is_changed_and_remembered(page):
    with opened(page):
        changes_theme(page)
