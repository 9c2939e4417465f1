"""What a scenario can wait for or expect: `signal D1 is stop`, `train Up is standing on main`."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import chain
from typing import get_args

from controller.runtime.controller import Controller
from controller.runtime.reports.state import RouteState
from controller.runtime.requests import NotUnderstoodError
from controller.station.model import Station
from hal.channels import CLEAR, Channel
from simulators import words
from simulators.railway.lineside import all_outputs
from simulators.railway.railway import Railway
from simulators.railway.state import AccidentKind, TrainState
from simulators.words import name_among, not_understood, word_among

ACCIDENTS = ("accident", *get_args(AccidentKind))
_COUNTED = (*ACCIDENTS, "alarm", "trains")
_SAME_AS = {"point": "device", "slip": "device", "group": "route"}
_NAMED = ("signal", "device", "section", "route", "output", "train", *_SAME_AS)
_VERBS = ("is", "shows", "lies")


@dataclass(frozen=True, slots=True)
class Condition:
    text: str
    kind: str
    name: str = ""
    states: frozenset[str] = frozenset({"there"})
    """It holds if the thing is in all of these."""
    negated: bool = False
    needs_controller: bool = False


class Conditions:
    """Reads conditions, and checks their names against a station."""

    def __init__(self, station: Station) -> None:
        self._station, self._plan = station, station.plan
        self._outputs = {str(channel): channel for channel in all_outputs(station.plan)}

    def parse(self, text: str, trains: Collection[str]) -> Condition:
        plan = self._plan
        places = chain(plan.elements, plan.sections, plan.devices, plan.signals, plan.ends)
        names = chain(places, self._station.routes, self._outputs, trains)
        return words.read(text, names, lambda said: self._condition(text, said or [""], trains))

    def _condition(self, text: str, said: list[str], trains: Collection[str]) -> Condition:
        negated = said[0].lower() == "no" and len(said) > 1
        kind, *rest = said[negated:]
        kind = word_among(kind, _COUNTED if negated else (*_NAMED, *_COUNTED), "condition on")
        if kind == "alarm" and len(rest) == 1:
            subjects = (*self._plan.devices, *self._plan.signals, *self._plan.sections)
            name = name_among(rest[0], (*subjects, *self._station.routes), "name")
            return Condition(text, kind, name, negated=negated, needs_controller=True)
        if kind in _COUNTED and not rest:
            return Condition(text, kind, negated=negated, needs_controller=kind == "alarm")

        negated = len(rest) > 3 and rest[2].lower() == "not"
        if kind in _COUNTED or len(rest) < 3 or rest[1].lower() not in _VERBS:
            raise _malformed(text)
        kind, name, state = _SAME_AS.get(kind, kind), rest[0], rest[2 + negated :]
        if kind == "train":
            states = self._train_states(text, state)
            return Condition(text, kind, name_among(name, trains, kind), states, negated)
        if len(state) != 1:
            raise _malformed(text)
        name, physical, known = self._choices(kind, name)
        word = word_among(state[0], (*physical, *known), f"state of {kind} {name} called")
        return Condition(text, kind, name, frozenset({word}), negated, word not in physical)

    def _choices(self, kind: str, name: str) -> tuple[str, tuple[str, ...], tuple[str, ...]]:
        """The name, the states that anyone can see, and those that only the controller knows."""
        plan = self._plan
        if kind == "signal":
            aspects = plan.signals[name_among(name, plan.signals, kind)].all_aspects
            return name, (*aspects, "open"), ("closed", "blocked")
        if kind == "device":
            positions = plan.devices[name_among(name, plan.devices, "point or device")].positions
            return name, (*positions, "moving"), ("proved", "locked", "blocked")
        if kind == "section":
            name_among(name, plan.sections, kind)
            return name, ("occupied", "clear", "unknown"), ("locked", "blocked")
        if kind == "route":
            return name_among(name, self._station.routes, kind), (), get_args(RouteState)
        return str(words.channel_among(name, self._outputs, kind)), ("on", "off"), ()

    def _train_states(self, text: str, said: list[str]) -> frozenset[str]:
        plan, states = self._plan, set()
        if len(said) % 2:
            states.add(word_among(said[0], (*get_args(TrainState), "gone"), "state of a train"))
            said = said[1:]
        if len(said) == 2 and said[0].lower() == "on":
            places = (*plan.elements, *plan.sections)
            states.add(f"on {name_among(said[1], places, 'track or section')}")
        elif len(said) == 2 and said[0].lower() == "at":
            places = (*plan.signals, *plan.elements, *plan.ends)
            states.add(f"at {name_among(said[1], places, 'signal, point or end')}")
        elif said:
            raise _malformed(text)
        return frozenset(states)


def judge(
    condition: Condition, railway: Railway, controller: Controller | None
) -> tuple[bool, str]:
    """Whether it holds, and how things really are, in words."""
    kind, name = condition.kind, condition.name
    if kind in _COUNTED:
        found = _count(condition, railway, controller)
        states, truth = {"there"} if found else set(), "; ".join(found) or "there is none"
    elif kind == "train":
        states, truth = _train(name, railway)
        exits = {f"at {end.name}" for end in railway.plan.ends.values() if not end.buffer}
        if "gone" in states and condition.states & exits:
            truth += ". A train does not stop at an open end, so write 'is gone'"
    else:
        told = _states(condition, railway, controller)
        title = railway.plan.devices[name].title if kind == "device" else f"{kind} {name}"
        states, truth = set(told), f"{title} is {', '.join(told)}"
    return (condition.states <= states) != condition.negated, truth


def _count(condition: Condition, railway: Railway, controller: Controller | None) -> list[str]:
    if condition.kind == "trains":
        return [railway.describe(train) for train in railway.trains.values()]
    if condition.kind == "alarm":
        alarms = controller.view().alarms if controller else ()
        return [alarm.text for alarm in alarms if condition.name in ("", alarm.subject)]
    return [str(each) for each in railway.accidents if condition.kind in ("accident", each.kind)]


def _train(name: str, railway: Railway) -> tuple[set[str], str]:
    train = railway.trains.get(name)
    if train is None:
        return {"gone"}, f"train {name} is not in the station"
    ground, port = railway.ground, train.front.exit
    states = {train.state, f"on {port.element}", f"on {ground.section_of[port.element]}"}
    if train.speed == 0:
        states.add("standing")
    if train.drawn_up:
        if port in ground.signal_at:
            states.add(f"at {ground.signal_at[port]}")
        end = ground.end_at.get(port)
        states.add(f"at {end.name if end else railway.plan.links[port].element}")
    return states, railway.describe(train)


def _states(condition: Condition, railway: Railway, controller: Controller | None) -> list[str]:
    kind, name, lineside = condition.kind, condition.name, railway.lineside
    if kind == "output":
        on = any(str(output) == name and lineside.is_on(output) for output in railway.outputs)
        return ["on" if on else "off"]
    if kind == "route":
        return [controller.route_state(name)] if controller else []

    view = controller.view() if controller else None
    if kind == "section":
        reading = lineside.reading(Channel(name, CLEAR))
        state = "unknown" if reading is None else "clear" if reading else "occupied"
        if view is None:
            return [state]
        # The controller's word, so that a request that follows finds the section as expected.
        # Of undetected track it has none, and there the truth is given.
        section = view.sections[name]
        state = state if section.state == "undetected" else section.state
        return [state, *_true(locked=section.locked_by, blocked=section.blocked)]

    machine = lineside.machines[name]
    states = [machine.at or ("moving" if machine.heading else "between positions")]
    if kind == "signal":
        states += _true(open=railway.driving.shows_open(name))
        if view is not None:
            states += _true(closed=view.signals[name].closed, blocked=view.signals[name].blocked)
    elif view is not None:
        device = view.devices[name]
        states += _true(proved=device.detected, locked=device.locked_by, blocked=device.blocked)
    return states


def _true(**facts: object) -> list[str]:
    return [word for word, fact in facts.items() if fact]


def _malformed(text: str) -> NotUnderstoodError:
    advice = "Write it like 'signal D1 is stop', 'train Up is standing on main' or 'no accident'"
    return not_understood(f"'{text[:80]}' is not a condition", f"{advice}. {words.QUOTES}")
