"""The state that the API tells, and how one differs from the last."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cache
from itertools import islice
from typing import Any, Literal

from autocombinator.panel import limits
from autocombinator.session import Session
from controller.runtime.field import Circuit
from controller.runtime.loop import Timing
from controller.runtime.reports.state import Event, View
from simulators.railway.state import Accident, Fault, TrainView
from simulators.transcript import Line

_TABLES = ("routes", "signals", "devices", "sections")


@dataclass(frozen=True, slots=True)
class Playing:
    title: str
    finished: bool
    failures: tuple[str, ...]
    narration: Line | None
    line: int
    """The number of that line of narration, out of `lines`."""
    lines: int


@dataclass(frozen=True, slots=True)
class Simulation:
    paused: bool
    speed: float
    scenario: Playing | None
    trains: tuple[TrainView, ...]
    faults: tuple[Fault, ...]
    accidents: tuple[Accident, ...]
    restarts: int
    """It rises when the controller is replaced. Its events are then numbered from 1 again."""


@dataclass(frozen=True, slots=True)
class State(View):
    format: Literal[1]
    uptime: float
    """Real seconds since the start, by which a viewer can tell that it is lagging."""
    circuits: Mapping[str, Circuit]
    """Of each route or group that is not free."""
    events: tuple[Event, ...]
    scan: Timing
    simulator: Simulation | None


def take_state(session: Session) -> State:
    """In the scan's thread. All that it returns is frozen, so another thread may read it."""
    controller = session.controller
    view = controller.view()
    in_hand = (name for name, route in view.routes.items() if route.state != "free")
    return State(
        **_as_dict(view),
        format=1,
        uptime=session.loop.now(),
        circuits={name: controller.field.circuit(name) for name in in_hand},
        events=tuple(islice(reversed(controller.events), limits.EVENTS))[::-1],
        scan=session.loop.timing,
        simulator=_simulation(session),
    )


def _simulation(session: Session) -> Simulation | None:
    if session.bench is None:
        return None
    railway, lesson, pace, playing = session.bench.view(), session.lesson, session.pace, None
    if lesson:
        player, place = lesson.player, (lesson.narration, lesson.line, lesson.lines)
        playing = Playing(player.scenario.title, player.finished, tuple(player.failures), *place)
    ground = railway.trains, railway.faults, railway.accidents
    return Simulation(pace.paused, pace.speed, playing, *ground, session.restarts)


def restarted(before: State, after: State) -> bool:
    one, other = before.simulator, after.simulator
    return one is not None and other is not None and one.restarts != other.restarts


def changes(before: State, after: State) -> dict[str, Any]:
    changed: dict[str, Any] = {}
    for key, value in _as_dict(after).items():
        old = getattr(before, key)
        if key in _TABLES:
            value = {n: v for n, v in value.items() if v is not old[n] and v != old[n]}
        elif key == "events":
            seen = old[-1].number if old else 0
            value = [event for event in value if event.number > seen]
        if value if key in (*_TABLES, "events") else value != old:
            changed[key] = value
    return changed


def encode(value: object) -> bytes:
    return json.dumps(value, default=_as_dict, separators=(",", ":")).encode()


def _as_dict(value: Any) -> dict[str, Any]:
    if isinstance(value, Mapping):
        return dict(value)
    return {name: getattr(value, name) for name in _field_names(value.__class__)}


@cache
def _field_names(kind: type) -> tuple[str, ...]:
    return tuple(field.name for field in fields(kind))
