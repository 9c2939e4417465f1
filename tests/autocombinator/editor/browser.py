"""A person at the editor's page, whose gestures are counted. Places are in squares of the grid."""

from contextlib import contextmanager

from playwright.sync_api import expect

from autocombinator.editor.graph import SQUARE
from autocombinator.editor.server import serve
from autocombinator.editor.workspace import open_workspace

_ON_SCREEN = """([x, y]) => {
    const place = new DOMPoint(x, y).matrixTransform(plan.getScreenCTM());
    return [place.x, place.y];
}"""


@contextmanager
def editing(page, station):
    workspace = open_workspace(str(station))
    with serve(workspace) as address:
        page.goto(address)
        user = User(page, workspace)
        expect(page.locator("#form h2")).to_be_visible()
        yield user.wait()


class User:
    def __init__(self, page, workspace):
        self.page, self.workspace, self.gestures = page, workspace, 0

    def wait(self):
        expect(self.page.locator("body")).to_have_attribute("aria-busy", "false")
        return self

    def _done(self):
        self.gestures += 1
        return self.wait()

    def on_screen(self, place):
        return self.page.evaluate(_ON_SCREEN, [value * SQUARE for value in place])

    def press(self, name, role="button"):
        """An `item` is a line of a list, and goes by its first words."""
        exact = role == "button"
        self.page.get_by_role(role.replace("item", "button"), name=name, exact=exact).first.click()
        return self._done()

    def click(self, *places):
        for place in places:
            self.page.mouse.click(*self.on_screen(place))
            self._done()
        return self

    def drag(self, *places):
        mouse = self.page.mouse
        mouse.move(*self.on_screen(places[0]))
        mouse.down()
        for place in places[1:]:
            mouse.move(*self.on_screen(place), steps=3)
        mouse.up()
        return self._done()

    def keys(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self._done()
        return self

    def fill(self, label, text):
        box = self.page.locator("#form").get_by_label(label, exact=True)
        box.fill(text)
        box.press("Enter")
        self._done()
        assert box.get_attribute("aria-invalid") is None, self.page.inner_text("#message")
        return self

    def untick(self, label):
        self.page.locator("#form").get_by_label(label, exact=True).uncheck()
        return self._done()

    @property
    def plan(self):
        return self.workspace.reading.plan
