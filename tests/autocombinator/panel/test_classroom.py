"""The page in a classroom: many at once, on phones and projectors, with lessons and big layouts."""

import pytest
from playwright.sync_api import expect

from tests.autocombinator.panel.browsing import photograph, press, shows, visit
from tests.autocombinator.panel.serving import running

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
