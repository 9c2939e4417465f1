"""The page in a classroom: many at once, with lessons and big layouts."""

import re

import pytest
from playwright.sync_api import expect

from autocombinator.files.station import load_station
from controller.station.names import natural
from tests.autocombinator.panel.browsing import (
    open_scenario,
    opened,
    part,
    photograph,
    press,
    shows,
    type_request,
    visit,
)
from tests.autocombinator.panel.serving import eventually, running
from tests.support import cli, published_layout

pytestmark = [pytest.mark.xdist_group("browser"), pytest.mark.slow]


def test_eight_pages_are_all_live_and_stop_acts_from_any(screen):
    window = screen(800, 600)
    with running() as (_, links):
        pages = [window.new_page() for _ in range(8)]
        for page in pages:
            visit(page, links.signaller)
        press(pages[0], "M-N-main", "#dials")
        for page in pages:
            shows(page, "D1", "proceed")
        # The page that began the shared stream may go.
        pages.pop(0).close()
        press(pages[-1], "All signals to stop")
        for page in pages:
            shows(page, "D1", "stop")
            expect(page.locator("#connection")).to_have_text("● Live")
        photograph(pages[-1], "eight-pages")


@pytest.mark.parametrize("shared", [True, False], ids=["shared worker", "none"])
def test_stop_needs_none_of_the_connections_that_other_requests_use(page, shared):
    if not shared:
        page.add_init_script("delete window.SharedWorker")
    with running() as (session, links):
        visit(page, links.signaller)
        press(page, "M-N-main", "#dials")
        shows(page, "D1", "proceed")
        # With the page's own stream these are six, and none of them ever ends.
        page.evaluate(
            """async () => {
                window.held = await Promise.all([1, 2, 3, 4, 5].map(n => fetch(`api/stream?${n}`)));
                for (const each of held) each.body.pipeTo(new WritableStream()).catch(() => {});
                fetch('api/state').then(() => window.gotThrough = true, () => {});
            }"""
        )
        press(page, "All signals to stop")
        expect(page.locator("#message")).to_contain_text("all signals are ordered to stop")
        shows(page, "D1", "stop")
        assert not page.evaluate("window.gotThrough")
        assert session.loop.call(session.controller.view).result().signals["D1"].closed


def in_sight(page, thing):
    frame, box = page.locator("#diagram").bounding_box(), thing.bounding_box()
    return all(
        frame[start] <= box[start] + box[size] / 2 <= frame[start] + frame[size]
        for start, size in (("x", "width"), ("y", "height"))
    )


LESSON = """
format: 1
title: Café lesson
steps:
  - say: A <b>train</b> comes.
  - do: send Goods from M
  - say: It is let in.
  - request: set M-N-main
  - until: signal D1 is proceed
  - say: The other way is refused.
  - request: set N-M-loop
    refused: true
  - wait: 1h
"""


def test_a_teachers_lesson_is_opened_paused_stepped_and_taken_over(page):
    with opened(page, speed=0.1) as session:
        type_request(page, "place Old on loop")
        open_scenario(page, "bad.yaml", LESSON.replace("M-N-main", "M-N-mian").encode())
        expect(page.locator("#message")).to_contain_text(re.compile("bad.yaml:8: .*M-N-main"))
        expect(part(page, "train", "Old")).to_be_visible()

        open_scenario(page, "lesson.yaml", LESSON.encode("utf-16"))
        told = page.locator("#narration-text")
        expect(told).to_have_text("A <b>train</b> comes.")
        press(page, "Pause", "#story")
        expect(page.locator("#pause")).to_have_text("Resume")
        expect(part(page, "train", "Old")).to_have_count(0)
        type_request(page, "speed 20")

        press(page, "Step", "#story")
        shows(page, "D1", "proceed")
        expect(page.locator("#pause")).to_have_text("Resume")
        expect(told).to_have_text("It is let in.")
        expect(page.locator("#place")).to_have_text("2/3")
        press(page, "Step", "#story")
        expect(page.locator("#events")).to_contain_text("N-M-loop refused")
        photograph(page, "lesson")

        press(page, "Take over")
        expect(told).to_be_hidden()
        type_request(page, "place on loop")
        assert not session.pace.paused


def test_a_counter_example_plays_to_its_breach_and_again(page, tmp_path):
    assert cli("prove", "faulty-table", "--save-in", tmp_path).returncode == 1
    file = sorted(tmp_path.glob("*.yaml"))[0]
    with opened(page, "faulty-table", speed=50) as session:
        open_scenario(page, file.name, file.read_bytes())
        expect(page.locator("#outcome")).not_to_be_empty()
        expect(page.locator("#diagram [data-aspect=proceed]")).to_have_count(2)
        photograph(page, "counter-example")
        first = session.lesson
        press(page, "Play again")
        eventually(lambda: (again := session.lesson) not in (first, None) and again.player.failures)


def test_the_circuit_shows_only_its_own_green_and_the_table_has_overlaps(page):
    with opened(page, "junction", speed=50) as session:
        routes = session.station.routes
        one, other = (name for name, route in routes.items() if route.signals == ("S3",))
        lamp = page.locator(".circuit [data-aspect]")
        type_request(page, f"set {one}")
        expect(lamp).to_have_attribute("data-aspect", "caution")

        # The first route is still being freed when the signal opens for the second.
        def halt_beyond_the_points():
            bench = session.bench
            assert bench.instruct("send Local from West-in length 50m").accepted
            assert bench.request("set S1-S3").accepted and bench.request(f"queue {other}").accepted
            assert bench.run_until(lambda: bench.controller.route_state(other) == "set")
            bench.run(3)
            session.pace.paused = True
            return bench.controller.route_state(one)

        stage = session.loop.call(halt_beyond_the_points).result()
        assert stage != "free"
        press(page, f"{one} {stage}", "#in-hand")
        expect(page.locator(".circuit")).to_contain_text("not for this route")
        expect(lamp).to_have_attribute("data-aspect", "dark")
        page.get_by_role("tab", name="Control table").click()
        titles = page.locator("#table-page thead th").all_inner_texts()
        row = page.locator("#table-page tr", has=page.get_by_role("button", name=one, exact=True))
        cell = row.first.locator("th, td").nth(titles.index("Overlap"))
        expect(cell).to_have_text(", ".join(step.section for step in routes[one].moves[0].overlap))
        photograph(page, "table")


def test_gretz_is_worked_by_name_and_its_overview_shows_what_happens(page):
    station = load_station(published_layout("gretz-armainvilliers"))
    with opened(page, station):
        # The route whose ends lie furthest apart.
        def across(route):
            ends = route.moves[0].signal, route.moves[0].exit
            return abs(places[ends[0]] - places.get(ends[1], places[ends[0]]))

        places = page.eval_on_selector_all(
            "[data-signal]",
            "all => Object.fromEntries(all.map(s => [s.dataset.signal, parseFloat(s.dataset.at)]))",
        )
        route = max(station.routes.values(), key=across)
        entrance, exit_ = route.moves[0].signal, route.moves[0].exit
        page.locator("#find").fill("S")
        listed = page.locator("#details .plain").all_inner_texts()
        assert listed == sorted(station.plan.signals, key=natural)[: len(listed)] != []
        page.locator("#find").clear()
        page.locator("#find").blur()
        page.keyboard.press("f")
        page.keyboard.type(entrance.lower())
        page.keyboard.press("Enter")
        expect(page.locator("#details h2")).to_contain_text(f"Signal {entrance} ")
        assert in_sight(page, part(page, "signal", entrance))
        assert not in_sight(page, part(page, "signal", exit_))
        expect(page.locator("#details")).to_contain_text(f"{route.name} {entrance} → {exit_}")
        expect(page.locator("#overview .exit")).not_to_have_attribute("d", "")
        photograph(page, "gretz-entrance")
        press(page, exit_, "#details")
        expect(part(page, "signal", entrance)).not_to_have_attribute("data-aspect", "stop")
        expect(page.locator("#overview .locked")).not_to_have_attribute("d", "")

        point = next(name for name in station.plan.devices if name not in route.positions)
        type_request(page, f"place on {route.moves[0].start.element} length 20m")
        type_request(page, f"fault jammed {point}")
        type_request(page, f"move {point} reverse")
        for layer in ("running", "occupied", "alarmed"):
            expect(page.locator(f"#overview .{layer}")).not_to_have_attribute("d", "")
        page.locator("#alarms").get_by_role("button", name="Show").first.click()
        assert in_sight(page, part(page, "device", point))

        page.locator("#find").fill(f"{entrance} {exit_}")
        press(page, route.name, "#details")
        assert all(in_sight(page, part(page, "signal", name)) for name in (entrance, exit_))
        photograph(page, "gretz-route")
