"""The instructor's vocabulary: one language for scenarios, `emulate`, the console and the panel."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain

from controller.runtime.requests import NotUnderstoodError
from controller.station.names import listed
from controller.station.plan import Plan, Port
from hal.channels import Channel
from simulators import words
from simulators.railway.lineside import all_inputs, fault_targets
from simulators.railway.state import FaultKind
from simulators.words import name_among, not_understood, word_among

_STOCK = "[length L] [speed V] [brake B] [weight W]"
USAGE = {
    "send": f"send [TRAIN] from END {_STOCK}",
    "place": f"place [TRAIN] on TRACK [facing a|b|NAME] {_STOCK}",
    "hand": "hand TRACK",
    "go": "go TRAIN",
    "halt": "halt TRAIN",
    "back": "back TRAIN",
    "reverse": "reverse TRAIN",
    "couple": "couple ENGINE to TRAIN",
    "uncouple": "uncouple ENGINE from TRAIN [length L]",
    "coast": "coast TRAIN",
    "remove": "remove TRAIN",
    "fault": "fault KIND NAME",
    "mend": "mend [KIND] [NAME]",
    "crank": "crank DEVICE|SIGNAL POSITION",
    "force": "force INPUT true|false|unknown, or force link NAME lost|good",
    "unforce": "unforce [INPUT], or unforce link NAME",
    "trains": "trains",
}
"""No verb here is one of the signaller's."""

_UNITS = {
    "length": words.LENGTH,
    "speed": words.SPEED,
    "brake": words.BRAKE,
    "weight": words.WEIGHT,
}
_VALUES = {"true": True, "false": False, "unknown": None}


@dataclass(frozen=True, slots=True)
class Instruction:
    """A line whose names have been checked against the plan. Its verb says which parts it has."""

    verb: str
    train: str | None = None
    target: str | None = None
    position: str | None = None
    fault: FaultKind | None = None
    facing: Port | None = None
    stock: Mapping[str, float] = field(default_factory=dict)
    input: Channel | None = None
    value: bool | None = None


def is_instruction(line: str) -> bool:
    """It is for the instructor's side, and not a request to the controller."""
    return next(iter(line.lower().split(maxsplit=1)), "") in USAGE


class Vocabulary:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._tracks = [name for name, element in plan.elements.items() if element.kind == "track"]
        self._inputs = {str(channel): channel for channel in all_inputs(plan)}
        self._targets = fault_targets(plan)

    def parse(self, line: str, trains: Collection[str]) -> Instruction:
        plan = self._plan
        names = chain(plan.elements, self._targets["link"], plan.ends, self._inputs, trains)
        return words.read(line, names, self._instruction)

    def _instruction(self, said: list[str]) -> Instruction:
        verb, *rest = said or [""]
        verb = word_among(verb, USAGE, "instruction")
        plan = self._plan
        match verb, rest:
            case (("send" | "place"), [_, _, *_]):
                return self._new_train(verb, rest)
            case (("go" | "halt" | "back" | "reverse" | "coast" | "remove"), [train]):
                return Instruction(verb, train)
            case "couple", [engine, to, train] if to.lower() == "to":
                return Instruction(verb, engine, train)
            case "uncouple", [engine, from_, train] if from_.lower() == "from" and engine.strip():
                return Instruction(verb, engine, train)
            case "uncouple", [*parts, key, length] if len(parts) == 3 and key.lower() == "length":
                metres = words.quantity(length, words.LENGTH, "length")
                return replace(self._instruction([verb, *parts]), stock={"length": metres})
            case "hand", [track]:
                return Instruction(verb, target=name_among(track, self._tracks, "track"))
            case "fault", [_, *more] if len(more) <= 2:
                return self._fault(verb, rest)
            case "mend", [name] if name in self._targets["link"]:
                return Instruction(verb, target=name)
            case "mend", [kind] if kind.lower() in self._targets:
                return Instruction(verb, fault=self._kind(kind))
            case "mend", [name] if name.lower() != "all":
                name_among(name, [*self._targets["link"], *self._targets], "fault or name")
            case "mend", [_, _]:
                return self._fault(verb, rest)
            case ("mend", [_]) | (("mend" | "unforce" | "trains"), []):
                return Instruction(verb)
            case "crank", [name, position]:
                device = plan.devices.get(self._machine(name))
                positions = device.positions if device else plan.signals[name].all_aspects
                position = word_among(position, positions, "position")
                return Instruction(verb, target=name, position=position)
            case "force", [name, value]:
                forced = _VALUES[word_among(value, _VALUES, "value")]
                return Instruction(verb, input=self._input(name), value=forced)
            case "unforce", [name]:
                return Instruction(verb, input=self._input(name))
            case "force", [link, name, state] if link.lower() == "link":
                lost = word_among(state, ("lost", "good"), "state of a link") == "lost"
                return Instruction(verb, target=self._machine(name), value=lost)
            case "unforce", [link, name] if link.lower() == "link":
                return Instruction(verb, target=self._machine(name), value=False)
        raise _misused(verb)

    def _new_train(self, verb: str, rest: list[str]) -> Instruction:
        name = rest.pop(0) if len(rest) % 2 else None
        where = "from" if verb == "send" else "on"
        if rest[0].lower() != where or (name is not None and not name.strip()):
            raise _misused(verb)
        keys = (where, *_UNITS, *(("facing",) if verb == "place" else ()))
        given = {
            word_among(k, keys, "setting"): v for k, v in zip(rest[::2], rest[1::2], strict=True)
        }
        if 2 * len(given) < len(rest):
            raise not_understood("a setting is given twice")
        stock = {k: words.quantity(v, _UNITS[k], k) for k, v in given.items() if k in _UNITS}
        if verb == "send":
            open_ends = [end.name for end in self._plan.ends.values() if not end.buffer]
            end = name_among(given[where], open_ends, "open end")
            return Instruction(verb, name, end, stock=stock)
        track = name_among(given[where], self._tracks, "track")
        facing = self._facing(track, given.get("facing", "b"))
        return Instruction(verb, name, track, facing=facing, stock=stock)

    def _facing(self, track: str, word: str) -> Port:
        """A side of the track, or the signal, end or neighbour that is at that side."""
        plan, sides = self._plan, (Port(track, "a"), Port(track, "b"))
        ports = {plan.links[port].element: port for port in sides if port in plan.links}
        ports |= {end.name: end.at for end in plan.ends.values() if end.at in sides}
        ports |= {signal.name: signal.at for signal in plan.signals.values() if signal.at in sides}
        ports |= {port.side: port for port in sides}
        word = word if word in ports or word.lower() not in ports else word.lower()
        return ports[name_among(word, ports, f"side of {track} called")]

    def _fault(self, verb: str, rest: list[str]) -> Instruction:
        kind = self._kind(rest[0])
        if len(rest) == 1 and kind == "link":
            return Instruction(verb, fault=kind)
        if len(rest) == 1 or (len(rest) == 3 and kind != "stuck"):
            raise _misused(verb)
        suited = [each for each, names in self._targets.items() if rest[1] in names]
        if suited and kind not in suited:
            raise not_understood(
                f"{rest[1]} cannot have the fault {kind}", f"It can have {listed(suited, 'or')}"
            )
        name = name_among(rest[1], self._targets[kind], f"place for the fault {kind} called")
        aspect = None
        if len(rest) == 3:
            aspect = word_among(rest[2], self._plan.signals[name].all_aspects, "aspect")
        return Instruction(verb, target=name, position=aspect, fault=kind)

    def _kind(self, word: str) -> FaultKind:
        known = word_among(word, self._targets, "fault")
        return next(kind for kind in self._targets if kind == known)

    def _input(self, word: str) -> Channel:
        return words.channel_among(word, self._inputs, "input")

    def _machine(self, word: str) -> str:
        return name_among(word, [*self._plan.devices, *self._plan.signals], "device or signal")


def _misused(verb: str) -> NotUnderstoodError:
    return not_understood(
        f"'{verb}' is not used like that", f"Write: {USAGE[verb]}. {words.QUOTES}"
    )
