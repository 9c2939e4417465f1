"""The signaller's language: one line of text becomes one request, or a clear complaint."""

import shlex
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from controller.station.model import Station
from controller.station.names import suggestion

LONGEST_LINE = 1000

USAGE: Mapping[str, tuple[str, str]] = {
    "set": ("set NAME | set FROM TO", "set a route or group, or all routes between two signals"),
    "call-on": (
        "call-on NAME",
        "let a train in on sight, though the route's last track is occupied",
    ),
    "cancel": ("cancel NAME", "put its signal to stop, and free it if that is safe"),
    "release": ("release NAME", "free it after the release time, whatever is in it"),
    "queue": ("queue NAME", "set it as soon as that can be done"),
    "auto": ("auto [NAME] [off]", "set it after each train; alone, let automatic signals work"),
    "clear": ("clear SECTION...", "say that undetected or counted track is empty, if you see it"),
    "stop": ("stop", "put all signals to stop"),
    "move": ("move POINT POSITION", "move one free point or device"),
    "block": ("block [point|section|signal] NAME", "take it out of use for maintenance"),
    "unblock": ("unblock [point|section|signal] NAME", "put it back into use"),
    "offer": ("offer END", "ask the station beyond that end to take a train"),
    "accept": ("accept END", "take the train that the station beyond it offers"),
    "withdraw": ("withdraw END", "take back an offer, if no train has left"),
    "arrived": ("arrived END", "say that its train is in, complete, if no detector saw that"),
    "reset": ("reset END", "say that the line is empty; the other signaller must do so too"),
    "ack": ("ack [NUMBER]", "acknowledge one alarm, or all"),
    "why": ("why SIGNAL", "list what holds it at stop"),
    "status": ("status", "show routes, signals, points, sections and alarms"),
}


class NotUnderstoodError(ValueError):
    pass


@dataclass(frozen=True, slots=True)
class Request:
    verb: str
    words: tuple[str, ...] = ()
    """Checked against the station. For `block` and `unblock`: the name, then what it names."""


class Language:
    def __init__(self, station: Station, counted: Collection[str] = ()) -> None:
        """`counted` are the sections that the rig makes from spot detectors or axle counts."""
        plan = station.plan
        self._station, self._counted = station, counted
        self._main_signals = plan.main_signals
        self._blockable = plan.blockable

    def parse(self, line: str) -> Request:
        if len(line) > LONGEST_LINE:
            raise NotUnderstoodError(f"a request has at most {LONGEST_LINE} characters")
        if not line.strip().replace("\t", " ").isprintable():
            raise NotUnderstoodError("a request is one line, with no control characters")
        word, *rest = line.split(maxsplit=1) or [""]
        verb = _known(word.lower(), USAGE, "request")
        match [verb, *self._words(verb, "".join(rest).strip())]:
            case ["stop" | "status" | "ack" | "auto"]:
                return Request(verb)
            case ["ack", number] if number.isascii() and number.isdigit():
                return Request(verb, (number,))
            case ["ack", "section" | "signal" as kind, name]:
                return Request(verb, (kind, _known(name, self._blockable[kind], kind)))
            case ["set" | "call-on" | "cancel" | "release" | "queue" | "auto", name]:
                return Request(verb, (self._route(name),))
            case ["auto", name, off] if off.lower() == "off":
                return Request(verb, (self._route(name), "off"))
            case ["set", start, end]:
                exits = [*self._main_signals, *self._station.plan.ends]
                entrance = _known(start, self._main_signals, "signal")
                return Request(verb, (entrance, _known(end, exits, "signal or end")))
            case ["move", name, position]:
                devices = self._station.plan.devices
                if name in self._station.plan.signals:
                    raise NotUnderstoodError(f"{name} is a signal, which only a route can open")
                device = devices[_known(name, devices, "point or device")]
                if position not in device.positions:
                    position = position.lower()
                return Request(verb, (name, _known(position, device.positions, "position")))
            case ["block" | "unblock", name]:
                _known(name, self.choices([verb, ""]), "point, section or signal")
                kinds = (kind for kind, names in self._blockable.items() if name in names)
                return Request(verb, (name, *kinds))
            case ["block" | "unblock", kind, name] if kind.lower() in self._blockable:
                kind = kind.lower()
                return Request(verb, (_known(name, self._blockable[kind], kind), kind))
            case ["clear", *names] if names:
                return Request(verb, tuple(map(self._undetected, names)))
            case ["offer" | "accept" | "withdraw" | "arrived" | "reset", name]:
                if not self._station.plan.neighbours:
                    raise NotUnderstoodError("no end of this station leads to another")
                return Request(verb, (_known(name, self._station.plan.neighbours, "block end"),))
            case ["why", name]:
                return Request(verb, (_known(name, self._station.plan.signals, "signal"),))
        raise NotUnderstoodError(f"write it as: {USAGE[verb][0]}")

    def choices(self, before: list[str]) -> list[str]:
        """The words that may follow these, for completing a line."""
        plan, routes = self._station.plan, self._station.routes
        match before:
            case []:
                return list(USAGE)
            case ["set"]:
                return [*routes, *self._main_signals]
            case ["set", start] if start in plan.signals:
                return [*self._main_signals, *plan.ends]
            case ["call-on" | "cancel" | "release" | "queue" | "auto"]:
                return list(routes)
            case ["move"]:
                return list(plan.devices)
            case ["move", name] if name in plan.devices:
                return list(plan.devices[name].positions)
            case ["block" | "unblock"]:
                return list(dict.fromkeys([*self._blockable, *self.choices(["block", ""])]))
            case ["block" | "unblock", kind]:
                kinds = [kind] if kind in self._blockable else list(self._blockable)
                return list(dict.fromkeys(name for each in kinds for name in self._blockable[each]))
            case ["clear", *_]:
                return [*(n for n, seen in plan.sections.items() if not seen), *self._counted]
            case ["offer" | "accept" | "withdraw" | "arrived" | "reset"]:
                return list(plan.neighbours)
            case ["why"]:
                return list(plan.signals)
        return []

    def _words(self, verb: str, text: str) -> list[str]:
        # A name that holds spaces or quotes needs no quoting when it stands alone.
        if text in self.choices([verb]):
            return [text]
        try:
            return shlex.split(text)
        except ValueError:
            raise NotUnderstoodError("a quotation mark or backslash is left open") from None

    def _undetected(self, name: str) -> str:
        if self._station.plan.sections.get(name) and name not in self._counted:
            raise NotUnderstoodError(f"section {name} has a detector, which alone can clear it")
        return _known(name, self.choices(["clear"]), "undetected section")

    def _route(self, name: str) -> str:
        return _known(name, self._station.routes, "route or group")


def _known(word: str, choices: Collection[str], what: str) -> str:
    if word not in choices:
        advice = suggestion(word, choices)
        raise NotUnderstoodError(f"there is no {what} called {word!r}. {advice}".strip())
    return word
