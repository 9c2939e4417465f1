"""How long the editor takes to show an edit, in Chromium.

    python benchmarks/editing.py [STATION]

Give it the file of Gretz-Armainvilliers. Nothing is saved. The baseline is reading and drawing the
same file once, as `draw` does, with no browser and no edit.
"""

import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import median

from playwright.sync_api import expect, sync_playwright

from autocombinator.files.station import load_station
from autocombinator.panel.diagram.layout import lay_out
from autocombinator.panel.diagram.svg import draw

TARGET = 0.5
EDITS = 20

# From the release of the button to the frame after the one that holds the new picture.
WATCH = """() => {
    window.delays = [];
    let released;
    addEventListener("pointerup", (event) => (released = event.timeStamp), true);
    new MutationObserver(() => requestAnimationFrame(() => setTimeout(() =>
        delays.push((performance.now() - released) / 1000)))
    ).observe(document.getElementById("joints"), { childList: true });
}"""
LONGEST_TRACK_IN_SIGHT = """() => {
    const sheet = document.getElementById("sheet").getBoundingClientRect();
    const [box] = [...document.querySelectorAll(".element:has(.arrow)")]
        .map((track) => track.getBoundingClientRect())
        .filter((box) => box.height < 20 && box.left > sheet.left && box.right < sheet.right)
        .filter((box) => box.top > sheet.top && box.bottom < sheet.bottom)
        .sort((one, other) => other.width - one.width);
    return [box.left + box.width / 2, box.top + box.height / 2];
}"""


def drawing_time(name: str) -> float:
    start = time.perf_counter()
    station = load_station(name)
    draw(station, lay_out(station.plan))
    return time.perf_counter() - start


@contextmanager
def editor(name: str) -> Iterator[str]:
    words = ["-m", "autocombinator", "edit", name, "--no-browser", "--listen", "127.0.0.1:0"]
    with subprocess.Popen([sys.executable, *words], stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout is not None
            yield process.stdout.readline().split()[-1]
        finally:
            process.terminate()


def main() -> None:
    name = sys.argv[1] if len(sys.argv) > 1 else "terminus"
    baselines = []
    with sync_playwright() as playwright, editor(name) as address:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(address)
        expect(page.locator("#form h2")).to_be_visible()
        page.get_by_role("button", name="Section break").click()
        place = page.evaluate(LONGEST_TRACK_IN_SIGHT)
        page.evaluate(WATCH)
        for number in range(EDITS):
            page.mouse.click(*place)
            expect(page.locator("body")).to_have_attribute("aria-busy", "false", timeout=60_000)
            baselines.append(drawing_time(name))
            assert page.evaluate("delays.length") == 2 * number + 1
            page.get_by_role("button", name="Undo").click()
            expect(page.locator("body")).to_have_attribute("aria-busy", "false", timeout=60_000)
        delays = page.evaluate("delays")[::2]
    ours, baseline = median(delays), median(baselines)
    print(f"From a click to the new picture: median {ours:.2f} s, longest {max(delays):.2f} s")
    print(f"Reading and drawing alone: {baseline:.2f} s; ratio {ours / baseline:.1f}")
    print(
        f"Target: {TARGET:g} s or less (median of {EDITS}): {'met' if ours <= TARGET else 'missed'}"
    )


if __name__ == "__main__":
    main()
