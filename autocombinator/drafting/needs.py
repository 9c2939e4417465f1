"""The wires that a station needs, each with what to connect to it."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from controller.station.model import Station
from hal.channels import CALL_ON, CLEAR, LIGHTS, TRACK_POWER, Channel, hand_lamp

Side = Literal["inputs", "outputs"]


class Choices(NamedTuple):
    points: str
    """Their drive."""
    signals: str
    """Their drive, or `relay` for signals that have no output at rest."""
    desk: bool
    call_on: bool = False


class Need(NamedTuple):
    """Wires that belong on one module, so that no lost link can part them."""

    side: Side
    wires: dict[Channel, str]


def needs(station: Station, choices: Choices) -> Iterator[Need]:
    plan = station.plan
    for name, device in plan.devices.items():
        positions = device.positions
        if choices.points == "one-coil" and len(positions) == 2:
            relay = f"relay of {device.title}: on for {positions[1]}, off for {positions[0]}"
            yield Need("outputs", {Channel(name, positions[1]): relay})
        else:
            yield Need(
                "outputs", {Channel(name, p): f"throws {device.title} to {p}" for p in positions}
            )
        if device.proved:
            made = {
                Channel(name, p): f"contact, made while {device.title} is {p}" for p in positions
            }
            yield Need("inputs", made)
        if device.is_level_crossing:
            yield Need("outputs", {Channel(name, LIGHTS): f"road lights of {name}"})
    for name, signal in plan.signals.items():
        aspects = signal.aspects[1:] if choices.signals == "relay" else signal.aspects
        aspects += (CALL_ON,) * (choices.call_on and signal.calls_on)
        what = {"relay": "relay", "lamps": "lamp", "motors": "motor", "pulse": "coil"}[
            choices.signals
        ]
        yield Need("outputs", {Channel(name, a): f"{a} {what} of signal {name}" for a in aspects})
        if choices.signals == "motors":
            made = {
                Channel(name, a): f"contact, made while signal {name} shows {a}" for a in aspects
            }
            yield Need("inputs", made)
    for track, end in dict.fromkeys(end for r in station.routes.values() for end in r.ways_out):
        yield Need(
            "outputs", {hand_lamp(track, end): f"hand-signal lamp at the end {end} of {track}"}
        )
    for name in plan.detected_sections:
        yield Need(
            "inputs", {Channel(name, CLEAR): f"detector, made while section {name} is clear"}
        )
    if station.supervision:
        yield Need("outputs", {TRACK_POWER: "relay, on while the track may have power"})
    if choices.desk:
        yield from _desk(station)


def _desk(station: Station) -> Iterator[Need]:
    for name in station.routes:
        for verb in ("set", "cancel"):
            yield Need("inputs", {Channel(name, verb): f"push-button: {verb} {name}"})
        yield Need("outputs", {Channel(name, "set"): f"desk lamp: {name} is set"})
    yield Need("inputs", {Channel("", "stop"): "push-button: all signals to stop"})
    yield Need("inputs", {Channel("", "ack"): "push-button: acknowledge the alarms"})
    yield Need("outputs", {Channel("", "alarm"): "desk lamp: there is an alarm"})
