"""The bundled passing loop and its rig, made fit for tests in real time."""

import re

from autocombinator.files.bundled import locate
from tests.support import free_port


def quick_station(folder):
    path = folder / "station.yaml"
    timers = "timers: {release: 300ms, throw: 3s, clear: 100ms}\n"
    path.write_text(locate("stations", "passing-loop").read_text("utf-8") + timers, "utf-8")
    return path


def rig_on_a_free_port(folder):
    path = folder / "rig.yaml"
    text = locate("rigs", "passing-loop").read_text("utf-8").replace("5020", str(free_port()))
    # A busy machine must not pass for a lost link.
    path.write_text(re.sub(r"(timeout|watchdog): \w+", r"\1: 2s", text), "utf-8")
    return path
