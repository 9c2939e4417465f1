"""Shunting, call-on, automatic signals, level crossings and supervision, on the page."""

import pytest
from playwright.sync_api import expect

from autocombinator.files.station import load_station
from tests.autocombinator.panel.browsing import (
    click,
    opened,
    part,
    photograph,
    press,
    shows,
    type_request,
)
from tests.autocombinator.panel.serving import eventually
from tests.support import CASES

pytestmark = [pytest.mark.xdist_group("browser"), pytest.mark.slow]


def case(name):
    return load_station(CASES / name / "station.yaml")


def step_to(page, session, line):
    press(page, "Step", "#story")
    eventually(lambda: session.lesson.line == line and session.lesson.player.before_line)
    expect(page.locator("#place")).to_contain_text(f"{line}/")
    expect(page.locator("#pause")).to_have_text("Resume")


def test_the_branch_terminus_lesson_is_stepped_through(page):
    with opened(page, "branch-terminus", speed=0.1) as session:
        # H's route runs past G1, but does not begin there.
        click(page, "signal", "G1")
        expect(page.locator("#details h2")).to_contain_text("Shunt signal G1")
        press(page, "Q", "#details")
        shows(page, "G1", "shunt")
        square = part(page, "signal", "G1").locator(".lamp").get_attribute("d")
        expect(page.locator(".circuit .lamp")).to_have_attribute("d", square)
        photograph(page, "shunt-circuit")

        page.get_by_role("tab", name="Instructor").click()
        press(page, "Play")
        press(page, "Pause", "#story")
        type_request(page, "speed 50")
        barrier = part(page, "device", "barrier")
        expect(barrier).not_to_have_attribute("data-lights", "true")

        def until_the_signal_clears():
            while session.controller.view().signals["H"].detected != "proceed":
                session.lesson.advance(0)
                session.bench.step()

        session.loop.call(until_the_signal_clears).result()
        expect(barrier).to_have_attribute("data-lights", "true")
        expect(barrier.locator(".boom").first).to_have_css("display", "inline")
        shows(page, "H", "proceed")
        photograph(page, "branch-crossing")
        for line in (2, 3):
            step_to(page, session, line)
        expect(part(page, "train", "Engine")).to_be_visible()
        photograph(page, "branch-uncoupled")
        press(page, "Resume", "#story")
        expect(page.locator("#take-over")).to_have_text("Try it yourself")
        expect(page.locator("#outcome")).to_be_empty()
        expect(page.locator(".train")).to_have_count(0)


def test_a_barrier_that_moves_by_itself_leaves_a_refusal_to_be_read(page):
    with opened(page, "branch-terminus") as session:
        session.loop.call(lambda: session.bench.request("block signal H")).result()
        session.loop.call(lambda: session.bench.request("set H-Q")).result()
        expect(page.locator("#message .rule")).to_have_text("Rule 10")
        page.wait_for_timeout(400)  # Sooner than this, the page takes any answer for an echo.
        session.loop.call(lambda: session.bench.instruct("send from Branch")).result()
        expect(page.locator("#events")).to_contain_text("barrier to down accepted")
        expect(page.locator("#message")).to_contain_text("H-Q refused")


def test_a_standing_trains_name_keeps_clear_of_other_names(page):
    page.set_viewport_size({"width": 1024, "height": 768})
    with opened(page, "branch-terminus"):
        page.get_by_role("tab", name="Events").click()
        type_request(page, "place Shunter on headshunt facing G2 length 20m")
        type_request(page, "place Railcar on platform facing P length 40m")
        expect(page.locator(".train")).to_have_count(2)
        assert not page.evaluate(
            """() => {
                const boxes = (selector) => [...diagram.querySelectorAll(selector)]
                    .map((node) => node.getBoundingClientRect());
                return boxes(".train rect").some((a) => boxes(".name, .lie").some((b) =>
                    a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom));
            }"""
        )


def test_an_engine_is_called_on_coupled_and_uncoupled(page):
    with opened(page, case("call-on"), speed=50) as session:
        for line in ("place Coaches on platform length 100m", "send Pilot from Main length 20m"):
            type_request(page, line)
        expect(part(page, "element", "platform")).to_have_attribute("data-state", "occupied")
        type_request(page, "halt Pilot")
        click(page, "signal", "H")
        page.locator("#details").get_by_title("H-Platform").get_by_text("Call on").click()
        shows(page, "H", "call-on")
        expect(page.locator(".circuit [data-aspect]")).to_have_attribute("data-aspect", "call-on")
        photograph(page, "call-on")
        page.keyboard.press("Escape")
        type_request(page, "go Pilot")
        page.get_by_role("tab", name="Instructor").click()
        expect(page.locator("#events")).to_contain_text("H-Platform free")
        eventually(lambda: not session.loop.call(session.bench.view).result().trains[1].speed)
        press(page, "Couple to Coaches")
        expect(page.locator(".train")).to_have_count(1)
        press(page, "Uncouple")
        expect(part(page, "train", "Engine")).to_be_visible()
        photograph(page, "uncoupled")


def test_an_aspect_that_a_route_names_is_written_and_is_not_green(page):
    with opened(page, case("diverging-aspect")):
        type_request(page, "set in")
        shows(page, "H", "named")
        expect(part(page, "signal", "H").locator(".shown")).to_have_text("slow")
        expect(part(page, "signal", "H").locator(".lamp")).to_have_css("fill", "rgb(255, 255, 255)")
        photograph(page, "named-aspect")


def test_automatic_signals_have_plates_and_are_given_back_after_a_stop(page):
    with opened(page, case("auto-after-flicker")):
        expect(page.locator("#diagram .automatic")).to_have_count(4)
        shows(page, "A", "proceed")
        press(page, "All signals to stop")
        shows(page, "A", "stop")
        photograph(page, "automatic")
        press(page, "Let them work again")
        shows(page, "A", "proceed")
        expect(page.locator("#automatic")).to_be_hidden()


def test_a_crossing_is_drawn_over_each_of_its_tracks(page):
    with opened(page, case("crossing-two-tracks")):
        type_request(page, "set A-E")
        shows(page, "A", "proceed")
        expect(part(page, "device", "barrier").locator(".boom")).to_have_count(4)
        photograph(page, "two-tracks")


def test_a_vanished_train_cuts_the_track_power_until_it_is_acknowledged(page):
    with opened(page, case("vanishing-train"), speed=50):
        for line in ("send T from Main length 100m", "set H-Platform"):
            type_request(page, line)
        expect(page.locator("#events")).to_contain_text("H-Platform free")
        expect(page.locator("#no-power")).to_be_hidden()
        type_request(page, "fault blind platform")
        expect(page.locator("#no-power")).to_be_visible()
        photograph(page, "no-power")
        press(page, "Acknowledge")
        expect(page.locator("#no-power")).to_be_hidden()
