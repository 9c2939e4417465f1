"""What the page shows of the chosen thing: its settings, in a layman's words, and its buttons."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from autocombinator.editor.level_crossings import roads_of
from autocombinator.editor.reading import TABLES, Data, Reading, Thing
from controller.station.model import Timers
from controller.station.names import natural

_TITLES = {"track": "Track", "point": "Points", "crossing": "Crossing", "slip": "Double slip"}
_ASPECTS = (("2", "2: stop, proceed"), ("3", "3: with caution"), ("4", "4: with preliminary"))
_SIGNALS = (
    ("main", "Main signal"),
    ("shunt", "Shunt signal"),
    ("automatic", "Automatic block signal"),
)
_WORKING = (("parallel", "Several"), ("one-at-a-time", "Only one"))
_LENGTH = "In metres, or as 150cm or 1.2km"
_TIMERS = {
    "release": ("Release time", "A route cancelled in front of a train stays locked so long"),
    "throw": ("Throw time", "The longest that a point motor may run"),
    "gap": ("Gap time", "The longest that a train takes over track with no detector (timers.gap)"),
}


@dataclass
class Setting:
    key: str
    label: str
    control: Literal["text", "tick", "one", "several"]
    value: str | list[str]
    options: Sequence[tuple[str, str]] = ()
    hint: str = ""
    usual: str = ""
    """What holds if it is left empty."""


@dataclass
class Form:
    title: str
    settings: list[Setting]
    buttons: list[tuple[str, str]] = field(default_factory=list)
    """What each does, and says."""
    folded: str = ""
    """If given, all settings but the first are put away under this heading."""


def form_of(reading: Reading, thing: Thing) -> Form:
    if reading.problems or not reading.has(thing):
        return Form("Station", [])
    name, erase = thing.name, ("erase", "Erase")
    named = Setting("name", "Name", "text", name)
    match thing.kind:
        case "element":
            kind = reading.plan.elements[name].kind
            buttons = {
                "track": [erase],
                "point": [("swap", "Swap normal and reverse"), ("erase", "Erase the branch")],
                "crossing": [("slip", "Make it a double slip"), ("bridge", "Make it a bridge")],
                "slip": [("slip", "Make it a plain crossing")],
            }
            return Form(_TITLES[kind], [named, *_element(reading, name)], buttons[kind])
        case "signal":
            return Form("Signal", [named, *_signal(reading, name)], [("turn", "Turn round"), erase])
        case "end":
            return Form("End of the line", [named, *_end(reading, name)])
        case "device":
            title = "Level crossing" if reading.plan.devices[name].passable else "Device"
            return Form(title, [named, *_device(reading, name)], [erase])
    return Form("Station", list(_station(reading)), folded="Rules and timers")


def _tick(key: str, label: str, value: bool, hint: str) -> Setting:
    return Setting(key, label, "tick", str(value).lower(), hint=hint)


def _text(entry: Data, key: str, label: str, hint: str, usual: str = "") -> Setting:
    return Setting(key, label, "text", entry.get(key, ""), hint=hint, usual=usual)


def _names(names: Sequence[str]) -> list[tuple[str, str]]:
    return [(name, name) for name in sorted(names, key=natural)]


def _contacts(proved: bool) -> Setting:
    return _tick("proved", "Contacts", proved, "They report the position that it has reached")


def _station(reading: Reading) -> Iterator[Setting]:
    data, file = reading.data, reading.description
    yield _text(data, "name", "Name", "", file.name or "")
    yield Setting("working", "Routes at once", "one", file.working, _WORKING)
    yield _text(data, "overlap", "Overlap", "Metres kept clear beyond a signal at stop", "0")
    hint = "Keeps trains off a route's side"
    yield _tick("flank", "Flank protection", file.flank, hint)
    hint = "Alarms for runaway and vanished trains"
    yield _tick("supervision", "Supervision", file.supervision, hint)
    for key, (label, hint) in _TIMERS.items():
        usual = getattr(Timers(), key)
        yield _text(data.get("timers", {}), key, label, hint, f"{usual:g}s" if usual else "none")


def _element(reading: Reading, name: str) -> Iterator[Setting]:
    plan = reading.plan
    element, device = plan.elements[name], plan.devices.get(name)
    entry = reading.data[TABLES[element.kind]][name]
    yield _text(entry, "length", "Length", _LENGTH)
    yield _tick("detected", "Detector", element.detected, "It reports a train that stands here")
    if element.detected:
        hint = "Parts that share a detector have the same section"
        yield _text(entry, "section", "Section", hint, name)
    if device and device.kind != "device":
        yield _contacts(device.proved)
        others = [d.name for d in plan.devices.values() if d.kind != "device" and d is not device]
        hint = "Points that always move together, as in a crossover"
        yield Setting("coupled", "Moves with", "several", [*device.coupled], _names(others), hint)


def _signal(reading: Reading, name: str) -> Iterator[Setting]:
    entry = reading.description.signals[name]
    signals = reading.plan.signals
    mains = [n for n in reading.plan.main_signals if n != name and not signals[n].shunt]
    kinds = list(_SIGNALS)
    kinds += [(f"distant {main}", f"Distant for {main}") for main, _ in _names(mains)]
    kind = "shunt" if entry.shunt else "automatic" if entry.automatic else "main"
    kind = f"distant {entry.distant}" if entry.distant else kind
    yield Setting("kind", "Kind", "one", kind, kinds)
    if kind in ("main", "automatic"):
        yield Setting("aspects", "Aspects", "one", str(entry.aspects), _ASPECTS)


def _end(reading: Reading, name: str) -> Iterator[Setting]:
    end, block = reading.plan.ends[name], reading.data["ends"][name].get("block", {})
    hint = "Without them, the line goes on, and trains can come in and leave here"
    yield _tick("buffer", "Buffers", end.buffer, hint)
    if block or not end.buffer:
        hint = "A station with its own controller, which must accept each train (a line block)"
        yield _text(block, "station", "Next station", hint, "none")
    if block:
        yield _text(block, "end", "Its end", "What that station calls its end of this line")


def _device(reading: Reading, name: str) -> Iterator[Setting]:
    device, entry = reading.plan.devices[name], reading.data["devices"][name]
    if device.passable:
        hint = "How long the road lights show before the barrier moves, such as 5s"
        yield _text(entry, "warning", "Warning time", hint, "no lights")
        sections = _names([n for n in reading.plan.detected_sections if n not in device.sections])
        hint = "A train coming towards it in these sections closes it. With none, a route does"
        yield Setting("approach", "Closed from", "several", [*device.approach], sections, hint)
        # The plan has no room for the name of so short a track, so it is easily missed.
        for road in roads_of(reading, name):
            length = reading.data["tracks"][road].get("length", "")
            hint = f"The track under the road. {_LENGTH}"
            yield Setting(f"length:{road}", f"Length of {road}", "text", length, hint=hint)
    yield _contacts(device.proved)
