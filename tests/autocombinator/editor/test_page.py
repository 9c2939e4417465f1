"""The editor in Chromium, worked with a mouse, a finger and a keyboard."""

import re

import pytest
from playwright.sync_api import expect

from autocombinator.editor.server import serve
from autocombinator.editor.workspace import open_workspace
from autocombinator.files.station import load_station
from autocombinator.table.rows import ControlTable
from tests.autocombinator.editor.browser import User, editing
from tests.autocombinator.panel import conftest
from tests.autocombinator.panel.browsing import changes_theme, photograph
from tests.autocombinator.panel.serving import eventually
from tests.support import CASES

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("browser")]
expect.set_options(timeout=60_000)


browser, screen = conftest.browser, conftest.screen


@pytest.fixture
def page(screen, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    window = screen(1366, 768, has_touch=True)
    window.set_default_timeout(60_000)
    return window.new_page()


def test_a_passing_loop_is_drawn_proved_and_run_in_few_gestures(page):
    with editing(page, "loop.yaml") as user:
        user.drag((0, 3), (11, 3)).drag((2, 3), (3, 4), (8, 4), (9, 3))
        user.press("Signal").click((1.5, 2.7), (9.5, 3.3), (8, 2.7), (8, 3.7), (3, 3.3), (3, 4.3))
        expect(page.locator("#check-page")).to_contain_text("No errors, no warnings")
        user.press("Routes", "tab").press("S1-S4", "item")
        lit = page.locator("[data-element]:has([data-preview])")
        assert lit.evaluate_all("all => all.map(e => e.dataset.element).sort()") == ["1", "track3"]
        user.press("Prove")
        expect(page.locator("#proof-page h2")).to_have_text("Proved safe")

        user.press("Save")
        with page.expect_popup() as popup:
            user.press("Run")
        panel = popup.value
        expect(panel.locator("#connection")).to_have_text("● Live")
        clicks = [
            panel.get_by_role("tab", name="Instructor"),
            panel.get_by_role("button", name="10×"),
            panel.get_by_role("button", name="Send from West"),
            panel.locator("[data-signal=S1] .halo"),
            panel.locator("[data-end=East] .halo"),
        ]
        for target in clicks:
            expect(panel.locator("#connection")).to_have_text("● Live")
            target.click(force="halo" in str(target))
        expect(panel.locator("#events")).to_contain_text("section track4 is occupied")
        expect(panel.locator(".train")).to_have_count(0)
        expect(panel.locator("#accident")).to_be_hidden()
        assert user.gestures + len(clicks) <= 30
    assert len(load_station("loop.yaml").routes) == 8


def control_table(station):
    def unordered(row):
        return row | {key: sorted(row[key]) for key in ("conflicts", "opposes")}

    return {row["name"]: unordered(row) for row in ControlTable(station).rows()}


def test_a_home_layout_is_drawn_and_has_the_same_routes(page):
    page.set_viewport_size({"width": 1700, "height": 960})
    with editing(page, "home.yaml") as user:
        user.drag((0, 3), (16, 3), (16, 10), (0, 10), (0, 3))
        user.drag((1, 4), (15, 4), (15, 9), (1, 9), (1, 4))
        user.drag((3, 3), (4, 2), (14, 2)).drag((8, 2), (9, 3)).drag((11, 2), (12, 1), (14, 1))
        user.drag((10, 3), (11, 4)).drag((13, 9), (10, 6), (2, 6), (1, 7))
        user.press("Buffers").click((14, 2)).fill("Name", "Coal").click((14, 1)).fill(
            "Name", "Shed"
        )

        user.press("Signal")
        signals = {"OH": (2.5, 2.8), "S1": (8, 2.8), "S3": (7.5, 1.8), "OE": (14, 10.2)}
        signals |= {"OB": (2, 10.2), "IH": (11.5, 4.2), "S2": (4, 4.2), "IW": (1.2, 6.5)}
        signals |= {"IB": (12, 8.8), "R": (2.1, 6.2)}
        for name, place in signals.items():
            user.click(place).fill("Name", name)
        user.press("Select")
        tracks = {"outer-west": (0, 6), "platform-1": (6, 3), "platform-3": (6, 2)}
        tracks |= {"outer-east": (16, 6), "outer-back": (8, 10), "inner-west": (1, 5)}
        tracks |= {"platform-2": (7, 4), "inner-east": (15, 6), "inner-back": (7, 9)}
        for name, place in (tracks | {"reversing": (7, 6)}).items():
            user.click(place).fill("Name", name)
        unseen = {"yard-lead": (9.7, 2), "coal": (12.7, 2), "goods-shed": (12.7, 1), "8a": (1, 7)}
        unseen |= {"7": (13, 9), "3B": (11, 4), "3A": (10, 3), "6": (11, 2), "5": (8, 2)}
        for name, place in (unseen | {"1": (3, 3), "2": (9, 3)}).items():
            user.click(place).fill("Name", name).untick("Detector")
        user.click((1, 7)).fill("Name", "8")
        user.click((8, 2)).press("Swap normal and reverse").click((10, 3))
        page.get_by_label("Moves with").select_option("3B")
        user.wait().press("Save")
    assert control_table(load_station("home.yaml")) == control_table(
        load_station(CASES / "home-layout/station.yaml")
    )


def test_a_warning_and_a_counter_example_are_shown_on_the_plan(page):
    with editing(page, "faulty-table") as user:
        pins = page.locator(".pin")
        expect(pins.first).to_be_visible()
        pins.first.click()
        expect(page.locator("#message")).to_contain_text("which it does not list")
        expect(page.locator("[data-element=diamond]")).to_have_attribute("data-remarked", "true")
        user.press("Prove")
        expect(page.locator("#proof-page h2")).to_have_text("Not safe")
        expect(page.locator(".train[data-state=wrecked]")).to_have_count(2)
        user.press("1. Train", "item")
        expect(page.locator(".train")).to_have_count(1)
        user.press("Routes", "tab").press("Derive all afresh")
        expect(page.locator(".train, .pin")).to_have_count(0)
        expect(page.locator("#prove")).to_have_text("Prove")


def test_by_keyboard_alone(page):
    with editing(page, "keys.yaml") as user:
        right, left = ["ArrowRight"], ["ArrowLeft"]
        user.keys(*left * 4, "Enter", *right * 7, "Enter", "Enter", *left * 4, "Enter")
        user.keys(*right * 3, "ArrowDown", "Enter", "Escape", "s", "ArrowUp", "ArrowUp")
        user.keys(*left * 8, "Enter")
        page.keyboard.type("<b>H")
        user.keys("Enter", "Escape", "Control+s")
        expect(page.locator("#file")).to_have_text("keys.yaml · saved")
        assert list(load_station("keys.yaml").routes) == ["<b>H-East", "<b>H-East2"]
        user.keys("Escape", "PageDown", "PageDown", "Delete")
        assert "track1" not in user.plan.elements
        expect(page.locator("#message")).to_contain_text("Erased track track1. Gone too: signal")
        user.keys("Control+z")
        expect(page.locator("[data-signal] .name")).to_have_text("<b>H")


def test_what_is_typed_names_the_chosen_thing_and_never_erases(page):
    with editing(page, "typed.yaml") as user:
        user.drag((0, 3), (9, 3)).drag((3, 3), (4, 4), (9, 4)).press("Select")
        user.click((7, 4)).keys(*"baie", "Enter")
        user.click((7, 3)).keys("Backspace", *"0 est", "Enter")
        user.click((1, 3)).keys(*"oops", "Escape")
        user.click((3, 3)).keys("W", "Enter", "End", "2", "Enter")
        assert set(user.plan.elements) == {"track1", "baie", "0 est", "W2"}

        text = user.workspace.reading.text
        user.click((7, 4)).keys("Escape", *"baie", "Enter")
        user.press("Erase").keys(*"quai ", "Enter")
        assert user.workspace.reading.text == text


@pytest.mark.parametrize(
    ("tool", "place", "more"),
    [("Select", (7, 3), ["Tab", "2", "5", "0"]), ("Signal", (7, 2.7), [])],
)
def test_a_name_can_be_typed_before_the_server_has_answered(page, tool, place, more):
    with editing(page, "quick.yaml") as user:
        user.drag((0, 3), (9, 3)).press("Signal").click((2, 2.7)).press(tool)
        held = []
        page.route(re.compile("internal/(form|edit)"), lambda route: held.append(route))
        page.mouse.click(*user.on_screen(place))
        for key in (*"voie x", "Backspace", "2", *more, "Enter"):
            page.keyboard.press(key)
        page.unroute_all()  # This lets them through.
        expect(page.locator("#form")).to_have_attribute("data-name", "voie 2")
        assert held and user.workspace.reading.description.name == "Quick"
        assert {"track1", "S1", "voie 2"} <= {*user.plan.elements, *user.plan.signals}
        eventually(lambda: not more or user.plan.elements["voie 2"].length == 250)


def test_a_counter_example_names_the_missing_detector(page):
    with editing(page, "blind.yaml") as user:
        user.drag((0, 3), (9, 3)).drag((3, 3), (4, 4), (9, 4))
        user.press("Buffers").click((9, 3), (9, 4))
        user.press("Signal").click((5, 3.3), (5, 4.3), (2.5, 2.7)).press("Select")
        user.click((1, 3)).keys(*"line", "Enter").untick("Detector")
        page.set_viewport_size({"width": 1200, "height": 480})
        user.press("Prove")
        cause = page.locator("#proof-page [data-level=warning]").first
        expect(cause).to_contain_text("Give line a detector")
        expect(cause).to_be_in_viewport(ratio=1)


def test_by_touch(page):
    page.set_viewport_size({"width": 820, "height": 1100})
    with editing(page, "touch.yaml") as user:
        glass = page.context.new_cdp_session(page)

        def touch(*frames):
            """Each frame has the place of each finger."""
            frames = [[user.on_screen(place) for place in frame] for frame in frames]
            for kind, frame in zip(["Start", *["Move"] * len(frames)], frames, strict=False):
                points = [{"x": x, "y": y} for x, y in frame]
                glass.send(
                    "Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points}
                )
            glass.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
            user.wait()

        touch([(0.1, 3.1)], [(3, 2.8)], [(6, 3.2)], [(8.1, 2.9)])
        touch([(3.1, 3)])
        touch([(7, 4.1)])
        page.get_by_role("button", name="Signal", exact=True).tap()
        touch([(2, 2.7)])
        expect(page.locator("#check-page")).to_contain_text("1 signal, 2 routes")
        page.get_by_role("button", name="Track", exact=True).tap()
        text, before = user.workspace.reading.text, user.on_screen((8, 3))
        touch([(3, 6), (5, 6)], [(2.5, 6), (5.5, 6)], [(2, 6), (6, 6)])
        assert user.on_screen((8, 3))[0] > before[0] + 100 and user.workspace.reading.text == text


def test_work_survives_a_reload_a_change_on_disk_and_the_editor_itself(page, tmp_path):
    path = tmp_path / "kept.yaml"
    with editing(page, path) as user:
        user.drag((0, 3), (8, 3))
        page.reload()
        expect(page.locator("[data-element]")).to_have_count(1)
        path.write_text("format: 1\n")
        expect(page.locator("#notices")).to_contain_text("changed on disk")
        user.press("Save")
        expect(page.locator("#message")).to_contain_text("Not saved")
        user.press("Save mine over it").press("File", "tab")
        expect(page.locator("#text")).to_have_value(path.read_text())
        page.locator("#text").fill(path.read_text().replace("track1", "typed"))
        user.press("Apply")
        port = int(re.findall(r"\d+", page.url)[-1])
    expect(page.locator("#notices")).to_contain_text("has stopped")
    with serve(workspace := open_workspace(str(path)), port=port):
        expect(page.locator("#notices")).to_contain_text("unsaved work")
        page.reload()
        assert list(User(page, workspace).press("Restore it").plan.elements) == ["typed"]


def test_things_are_moved_and_erased(page):
    with editing(page, "moved.yaml") as user:
        user.drag((0, 3), (11, 3)).drag((2, 3), (3, 4), (8, 4), (9, 3))
        user.press("Signal").click((1, 2.7)).press("Level crossing").click((10.5, 3))
        user.press("Select").drag((5, 4), (5, 5)).drag((1.3, 2.7), (6, 2.7))
        page.keyboard.down("Shift")
        user.drag((7.4, 2.4), (11.6, 5.6))
        page.keyboard.up("Shift")
        diagram = user.drag((9, 3), (10, 3)).workspace.reading.data["diagram"]
        assert (diagram["2"], diagram["track3"]) == (
            ["800", "240"],
            [["240", "400"], ["720", "400"]],
        )
        assert user.plan.signals["S1"].at == ("track2", "b")
        user.press("Erase").click((5, 5), (11.5, 3.35))
        assert not user.plan.devices
        assert list(user.press("↶ Undo").plan.devices) == ["LC1"]


def cut_names(page):
    return page.eval_on_selector_all(
        "#picture text",
        """all => all.filter(text => {
            const [box, frame] = [text, plan].map(node => node.getBoundingClientRect());
            return box.left < frame.left || box.right > frame.right
                || box.top < frame.top || box.bottom > frame.bottom;
        }).map(text => text.textContent)""",
    )


def test_no_name_is_cut_by_the_edge_of_the_sheet(page):
    with editing(page, "edges.yaml") as user:
        for line in ((-1, 3), (6, 3)), ((8, 4), (8, 0)), ((0, 0), (5, 0)):
            user.drag(*line)
            assert not cut_names(page)
        user.press("Select").click((6, 3)).fill("Name", "WWW Llanfairpwllgwyngyll")
        assert not cut_names(page)
        user.press("Signal").click((0.5, 2.8)).fill("Name", "Жмеринка, входной, чётный")
        assert not cut_names(page)
        user.press("Select").click((8, 2)).fill("Name", "the long siding behind the goods shed")
        assert not cut_names(page)
        photograph(page, "editor-edges")
        user.press("File", "tab")
        eventually(lambda: not cut_names(page))
        assert not cut_names(user.press("Zoom in").press("Fit").page)


def test_a_crossing_and_a_line_block_are_drawn_proved_and_run(page):
    with editing(page, "aston.yaml") as user:
        user.fill("Name", "Aston").drag((0, 3), (10, 3)).press("Level crossing").click((5, 3))
        user.press("Signal").click((3, 2.7), (7, 3.3)).press("Select").click((10, 3))
        user.fill("Next station", "Brook").fill("Its end", "W")
        expect(page.locator("#message")).to_contain_text("end W must lead to Aston, end East")
        expect(page.locator("#check-page")).to_contain_text("No errors, no warnings")
        photograph(page, "editor-block")
        user.press("Prove")
        expect(page.locator("#proof-page h2")).to_have_text("Proved safe")
        with page.expect_popup() as popup:
            user.press("Run")
        panel = popup.value
        expect(panel.locator(".notice.line")).to_contain_text("Brook")
        panel.locator("#line").fill("set S2-West")
        panel.locator("#line").press("Enter")
        expect(panel.locator("[data-device=LC1]")).to_have_attribute("data-lights", "true")
        expect(panel.locator("[data-signal=S2]")).to_have_attribute("data-aspect", "proceed")
        photograph(panel, "editor-run")


def test_the_theme_is_changed_and_remembered(page):
    with editing(page, "theme.yaml"):
        changes_theme(page)
