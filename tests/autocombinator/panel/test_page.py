"""The page, worked in Chromium as a signaller would work it."""

import re
import socket
import time
from contextlib import ExitStack, suppress
from itertools import combinations
from threading import Thread

import pytest
from playwright.sync_api import expect

from autocombinator.files import bundled
from autocombinator.files.station import load_station
from autocombinator.panel.diagram.layout import lay_out
from autocombinator.panel.diagram.shapes import shapes
from autocombinator.panel.diagram.svg import draw
from autocombinator.panel.server import serve
from autocombinator.session import open_session
from controller.station.build import build_station
from simulators import boxes
from simulators.emulator import Emulator
from tests.autocombinator.panel.browsing import (
    click,
    opened,
    part,
    press,
    shows,
    type_request,
    visit,
)
from tests.autocombinator.panel.serving import running, scanning, stalled
from tests.cases import wired
from tests.support import PUBLISHED, ROOT, free_port, published_layout

pytestmark = pytest.mark.xdist_group("browser")
CASES = ROOT / "tests/cases"


def test_a_crossing_worked_by_clicks(page):
    with opened(page, speed=50) as session:
        page.get_by_role("tab", name="Instructor").click()
        press(page, "Send from M")
        press(page, "Send from N")
        expect(page.locator(".train")).to_have_count(2)
        expect(part(page, "element", "west").locator(".piece")).to_have_attribute(
            "data-light", "occupied"
        )

        click(page, "signal", "D1")
        expect(page.locator("#diagram [data-exit]")).to_have_count(3)
        click(page, "element", "main")
        expect(part(page, "element", "main")).to_have_attribute("data-state", "occupied")
        expect(page.locator(".dial")).not_to_have_attribute("data-stands", "cross-a-from-M")

        press(page, "cross-a-from-N", "#dials")
        expect(part(page, "element", "loop")).to_have_attribute("data-state", "occupied")
        expect(part(page, "device", "2").locator(".lie")).to_have_text("R")
        expect(page.locator(".dial")).not_to_have_attribute("data-stands", "cross-a-from-N")

        page.locator(".handle .knob").drag_to(
            page.locator("[data-group=cross-a-leave] circle"), force=True
        )
        expect(page.locator(".dial")).to_have_attribute("data-stands", "cross-a-leave")
        expect(page.locator(".train")).to_have_count(0)
        expect(page.locator("#events")).to_contain_text("hand signal: the train on loop may leave")
        assert not session.loop.call(session.bench.view).result().accidents


def test_a_refusal_shows_its_reason_and_stop_closes_the_signal(page):
    with opened(page):
        click(page, "signal", "D1")
        expect(page.locator("#message")).to_contain_text("now choose a lit exit")
        page.keyboard.press("Escape")
        expect(page.locator("#message")).to_be_empty()
        click(page, "signal", "D1")
        click(page, "end", "N")
        press(page, "M-N-loop", "#details")
        shows(page, "D1", "proceed")
        expect(part(page, "element", "loop").locator(".piece")).to_have_attribute(
            "data-light", "locked"
        )
        expect(page.locator(".circuit")).to_have_accessible_name(re.compile("2 of 2 .*; current"))

        press(page, "N-M-main", "#dials")
        expect(page.locator("#message")).to_have_text(re.compile("✕N-M-main refused: .*M-N-loop"))
        expect(page.locator(".dial")).to_have_attribute("data-stands", "M-N-loop")
        press(page, "Rule 1", "#message")
        expect(page.locator("#details")).to_contain_text("if they share track")
        expect(page.locator("#events .rule")).to_have_text("Rule 1")
        click(page, "signal", "D2")
        expect(page.locator(".reasons")).to_contain_text("M-N-loop")
        press(page, "All signals to stop")
        shows(page, "D1", "stop")


def test_a_jammed_point_keeps_the_signal_at_stop(page):
    with opened(page) as session:
        click(page, "device", "1")
        press(page, "Fault: jammed")
        expect(page.get_by_role("button", name="Mend: jammed", exact=True)).to_be_visible()
        press(page, "M-N-loop", "#dials")
        expect(page.locator("#alarms")).to_contain_text("point 1 did not reach reverse")
        shows(page, "D1", "stop")
        expect(page.locator("#events")).not_to_contain_text("goes to proceed")
        # It was sent to reverse, and must not be drawn so.
        assert (
            session.loop.call(session.controller.view).result().devices["1"].commanded == "reverse"
        )
        expect(part(page, "device", "1").locator(".lie")).not_to_have_text("R")
        reverse = part(page, "element", "1").locator("[data-position=reverse]")
        expect(reverse).not_to_have_attribute("data-lie", "proved")

        press(page, "Mend: jammed", "#details")
        expect(page.get_by_role("button", name="Fault: jammed")).to_be_visible()
        press(page, "M-N-loop", "#dials")
        shows(page, "D1", "proceed")
        expect(page.locator("#alarms")).to_contain_text("point 1 did not reach reverse")
        alarms = page.locator("#alarms .alarm")
        for left in reversed(range(alarms.count())):
            alarms.get_by_role("button", name="Acknowledge", exact=True).first.click()
            expect(alarms).to_have_count(left)


def look_of(piece):
    """Its colour, and its pattern."""
    return piece.evaluate(
        """piece => [
            getComputedStyle(piece.querySelector('.rail')).stroke,
            getComputedStyle(piece.querySelector('.pattern')).strokeDasharray,
        ]"""
    )


@pytest.mark.slow
def test_a_train_in_an_undetected_siding_is_shown_until_the_signaller_clears_it(page):
    with opened(page, load_station(CASES / "home-layout/station.yaml"), speed=10):
        expect(page.locator("#legend")).to_contain_text("remembered as occupied")
        coal, card = part(page, "element", "coal"), page.locator("#details")
        clear = card.get_by_role("button", name="Clear", exact=True)
        coal.dispatch_event("click")
        expect(card.locator("h2")).to_have_text("Section coal has no detection")
        expect(clear).to_have_count(0)

        type_request(page, "place Goods on platform-3 length 50cm")
        expect(part(page, "element", "platform-3")).to_have_attribute("data-state", "occupied")
        type_request(page, "set S3-Coal")
        expect(page.locator("#events")).to_contain_text("S3-Coal free")
        words = "coal has no detection, remembered as occupied"
        expect(coal).to_have_attribute("aria-label", f"section {words}")
        expect(card.locator("h2")).to_have_text(f"Section {words}")
        expect(page.locator("#diagram .element:has([data-light=remembered])")).to_have_count(1)

        type_request(page, "remove Goods")
        type_request(page, "place on platform-1 length 50cm")
        detected = part(page, "element", "platform-1").locator("[data-light=occupied]")
        looks = look_of(coal.locator("[data-light=remembered]")), look_of(detected)
        assert all(one != other and "none" not in one for one, other in zip(*looks, strict=True))

        clear.click()
        expect(page.locator("#message")).to_contain_text("coal cleared")
        expect(coal.locator("[data-light]")).to_have_count(0)
        expect(coal).to_have_attribute("aria-label", "section coal has no detection")
        expect(clear).to_have_count(0)


@pytest.mark.slow
def test_a_counted_section_is_reset_from_its_card(page, tmp_path):
    box = {"driver": "modbus-tcp", "host": "127.0.0.1", "port": free_port(), "timeout": "3s"}
    station, rig = wired.load("spot-detectors", tmp_path, devices={"box": box})
    with (
        boxes.serve(rig, Emulator(station, rig)),
        open_session(station, rig, tmp_path / "journal.db") as session,
        serve(session) as links,
        scanning(session),
    ):
        visit(page, links.signaller)
        expect(page.locator("#events")).to_contain_text("unknown until it is reset")
        part(page, "element", "platform").dispatch_event("click")
        press(page, "Clear", "#details")
        expect(part(page, "element", "platform")).to_have_attribute("data-state", "clear")


def points_to(page, end):
    """The point of the passing loop that the tip of a hand signal's arrow is turned to."""
    tip, tail = part(page, "hand", end).evaluate(
        "flag => [1, -1].map(x => new DOMPoint(x, 0).matrixTransform(flag.getScreenCTM()).x)"
    )
    left, right = sorted("12", key=lambda name: part(page, "device", name).bounding_box()["x"])
    return right if tip > tail else left


@pytest.mark.parametrize("track", ["main", "no. 1 <b>"])
@pytest.mark.slow
def test_a_hand_signal_points_to_the_end_that_it_is_for(page, tmp_path, track):
    text = (CASES / "hand-signal-no-direction/station.yaml").read_text(encoding="utf-8")
    (tmp_path / "station.yaml").write_text(re.sub(r"(?<= )main(?=[.:])", track, text), "utf-8")
    with opened(page, load_station(tmp_path / "station.yaml")) as session:
        expect(page.locator("#legend")).not_to_contain_text("remembered")
        type_request(page, f"place Up on '{track}'")
        type_request(page, "halt Up")
        expect(part(page, "element", track)).to_have_attribute("data-state", "occupied")
        for group, side, point in (("main-west", "a", "1"), ("main-east", "b", "2")):
            type_request(page, f"queue {group}")
            expect(part(page, "hand", f"{track}.{side}")).to_have_accessible_name(
                f"hand signal: a train may leave {track} by its end {side}"
            )
            expect(page.locator(".hand")).to_have_count(1)
            expect(page.locator(".circuit")).to_contain_text(f"may leave by end {side}")
            assert points_to(page, f"{track}.{side}") == point
            assert not session.loop.call(session.controller.view).result().hand_signals
            type_request(page, f"cancel {group}")
            expect(page.locator(".hand")).to_have_count(0)


class Cable:
    """A connection to the panel that can fall silent, or deliver slowly, without closing."""

    def __init__(self, port):
        self.port, self.silent, self.slow = port, False, False
        self.sockets = ExitStack()
        self.listener = self.sockets.enter_context(socket.create_server(("127.0.0.1", 0)))
        self.address = f"http://127.0.0.1:{self.listener.getsockname()[1]}/"
        Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while True:
                near = self.sockets.enter_context(self.listener.accept()[0])
                far = self.sockets.enter_context(socket.create_connection(("127.0.0.1", self.port)))
                for ends in ((near, far), (far, near)):
                    Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source, sink):
        with suppress(OSError):
            while data := source.recv(200 if self.slow else 65536):
                time.sleep(0.25 * self.slow)
                if not self.silent:
                    sink.sendall(data)
            sink.shutdown(socket.SHUT_RDWR)


def assert_lost(page, reason):
    expect(page.locator("#lost")).to_contain_text(reason)
    expect(page.locator("#lost")).to_be_visible()
    expect(part(page, "signal", "D1").locator(".lamp")).to_be_hidden()


@pytest.mark.slow
def test_a_stalled_scan_and_a_silent_or_slow_link_are_shown_as_lost(page):
    with running() as (session, links), (cable := Cable(links.port)).sockets:
        visit(page, cable.address)
        press(page, "M-N-main", "#dials")
        shows(page, "D1", "proceed")
        with stalled(session):
            assert_lost(page, "stalled")
        expect(page.locator("#lost")).to_be_hidden()

        cable.slow = True
        assert_lost(page, "fallen behind")
        cable.slow = False
        expect(page.locator("#lost")).to_be_hidden()

        cable.silent = True
        assert_lost(page, "silent")
        session.controller.submit("stop").result()
        cable.silent = False
        expect(page.locator("#lost")).to_be_hidden()
        shows(page, "D1", "stop")


def test_a_controller_that_ends_is_lost_and_the_next_one_is_found(page):
    port = free_port()
    with opened(page, port=port):
        pass
    assert_lost(page, "No contact")
    press(page, "All signals to stop")
    expect(page.locator("#message")).to_contain_text("do not assume that this was done")
    with running("junction", port=port):
        expect(page.locator("h1")).to_have_text("Junction")
        expect(page.locator("#lost")).to_be_hidden()


def test_names_with_markup_quotes_and_accents_stay_text(page):
    track, point, signal, end = "<b>vía</b>", "l'aiguille", '<img src=x> "Süd"', "A & <i>Ñ"
    group = """<b>d'été</b> "1" \\"""
    station = {
        "format": 1,
        "name": '<b>Gijón</b> "Norte"',
        "tracks": {name: {"length": 300} for name in (track, "__proto__", "constructor")},
        "points": {point: {}},
        "links": [
            [f"{track}.b", f"{point}.toe"],
            [f"{point}.normal", "__proto__.a"],
            [f"{point}.reverse", "constructor.a"],
        ],
        "ends": {
            end: {"at": "constructor.b"},
            "W": {"at": f"{track}.a"},
            "E": {"at": "__proto__.b"},
        },
        "signals": {signal: {"at": f"{track}.b"}},
        "groups": {group: {signal: "proceed", point: "reverse"}},
    }
    with opened(page, build_station(station)):
        expect(page.locator("h1")).to_have_text(station["name"])
        click(page, "device", point)
        press(page, "Move to reverse")
        expect(part(page, "device", point).locator(".lie")).to_have_text("R")
        click(page, "signal", signal)
        expect(page.locator(".reasons")).to_contain_text("no route is set")
        expect(page.locator("#details h2")).to_contain_text(signal)
        click(page, "end", end)
        shows(page, signal, "proceed")
        expect(page.locator("#events")).to_contain_text(f"{group} accepted")
        expect(part(page, "end", end).locator(".name")).to_have_text(end)
        press(page, "Cancel", "#desk")
        shows(page, signal, "stop")
        page.get_by_role("tab", name="Instructor").click()
        press(page, f"Send from {end}")
        expect(page.locator(".train")).to_have_count(1)
        assert page.locator("img, i, b:text-is('vía'), b:text-is('Gijón')").count() == 0


def test_the_keyboard_sets_a_chain_of_routes_and_a_timer_counts_down(page):
    with opened(page, "junction") as session:
        page.keyboard.press("Tab")
        expect(page.locator("#stop")).to_be_focused()
        page.keyboard.press("Tab")
        page.keyboard.press("Tab")
        expect(part(page, "signal", "S1")).to_be_focused()
        page.keyboard.press("Enter")
        expect(part(page, "signal", "S5")).to_have_attribute("data-exit", "far")
        for _ in range(8):
            page.keyboard.press("ArrowRight")
            if page.evaluate("document.activeElement.dataset.signal") == "S5":
                break
        page.keyboard.press("Enter")
        expect(page.locator("#message")).to_contain_text("S1 to S5 accepted: S1-S3, S3-S5")
        shows(page, "S3", "caution")

        page.keyboard.press("/")
        expect(page.locator("#line")).to_be_focused()
        for line in ("pause", "release S1-S3"):
            type_request(page, line)
        session.loop.call(lambda: session.bench.run(3)).result()
        timer = page.get_by_role("timer")
        expect(timer).to_contain_text("S1-S3 is free in")
        left = int(timer.locator("b").inner_text().split()[0])
        session.loop.call(lambda: session.bench.run(5)).result()
        expect(timer).to_contain_text(f"{left - 5} s")

        drawing = page.locator("#diagram > svg")
        whole = drawing.get_attribute("viewBox")
        press(page, "Zoom in")
        zoomed = drawing.get_attribute("viewBox")
        page.locator("#diagram").drag_to(page.locator("#legend"))
        assert len({whole, zoomed, drawing.get_attribute("viewBox")}) == 3
        press(page, "Fit")
        expect(drawing).to_have_attribute("viewBox", whole)


def test_the_class_can_look_and_ask_why_but_only_the_token_commands(page):
    with running(token="secret") as (_, links):
        visit(page, links.viewer)
        expect(page.locator("#view-only")).to_be_visible()
        click(page, "signal", "D1")
        expect(page.locator(".reasons")).to_contain_text("no route is set")
        expect(page.locator(".acts:visible, #stop:visible, #line:visible")).to_have_count(0)

        page.goto(links.signaller)
        expect(page.locator("#stop")).to_be_visible()
        expect(page.locator("#connection")).to_have_text("● Live")
        press(page, "M-N-main", "#dials")
        shows(page, "D1", "proceed")
        assert "secret" not in page.url


@pytest.mark.parametrize("name", [*bundled.names("stations"), *PUBLISHED])
@pytest.mark.slow
def test_no_name_or_signal_is_drawn_over_another(page, name):
    station = load_station(published_layout(name) if name in PUBLISHED else name)
    for shape, layout in shapes(station.plan, lay_out(station.plan)).items():
        page.set_content(draw(station, layout, alone=True))
        assert_nothing_overlaps(page, station, shape)


def assert_nothing_overlaps(page, station, shape):
    boxes = page.eval_on_selector_all(
        ".name, .track-name, .lamp",
        "all => all.map(one => [one.textContent, one.getBoundingClientRect().toJSON()])",
    )
    assert len(boxes) >= 2 * len(station.plan.signals) + len(station.plan.devices)
    for (one, a), (other, b) in combinations(boxes, 2):
        width = min(a["right"], b["right"]) - max(a["left"], b["left"])
        height = min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])
        assert min(width, height) < 2, f"{one!r} and {other!r} overlap in the {shape} shape"
