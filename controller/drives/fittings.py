"""What any rig may have and none needs: outputs that follow the logic, and push-buttons."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from controller.drives import bits
from controller.drives.book import DriveBook, When, in_reach
from controller.logic import bits as logic
from controller.logic.life_cycles import FREE, SET
from controller.logic.moves import machine_keys
from controller.program.expr import Bit, Expr, all_of, any_of, no
from controller.station.model import Station
from hal.channels import LIGHTS, TRACK_POWER, Channel

RESET = "reset"
_BOUNCE = 0.05


class Fittings(NamedTuple):
    indicators: Mapping[Channel, Expr]
    """Each output is on while its bits hold, and goes off at the exit."""
    buttons: Mapping[Channel, Bit]
    """The request that each input makes."""


NO_FITTINGS = Fittings({}, {})


def _indicators(station: Station) -> Iterator[tuple[str, str, Expr]]:
    yield "", "alarm", bits.ALARM
    yield (*TRACK_POWER, logic.TRACK_POWER if station.supervision else True)
    for name, route in station.routes.items():
        keys = machine_keys(route)
        yield name, "set", any_of(*(logic.route(*key, SET) for key in keys))
        yield name, "locked", any_of(*(no(logic.route(*key, FREE)) for key in keys))
    for name, device in station.plan.devices.items():
        yield name, "held", any_of(*(logic.device_locked(name, p) for p in device.positions))
        if device.is_level_crossing:
            yield name, LIGHTS, logic.road_lights(name)
        for position in device.positions:
            yield name, f"lies-{position}", logic.proved(name, position)
    for name, detected in station.plan.sections.items():
        yield name, "occupied", no(logic.clear(name)) if detected else logic.remembered(name)


def _buttons(station: Station) -> Iterator[tuple[str, str, Bit]]:
    yield "", "stop", logic.ASK_STOP
    yield "", "ack", logic.ASK_ACK
    for name, route in station.routes.items():
        yield name, "set", logic.ask_set(name)
        if route.can_be_called_on:
            yield name, "call-on", logic.ask_call_on(name)
        yield name, "cancel", logic.ask_cancel(name)
    for name in station.plan.sections:
        yield name, RESET, logic.ask_clear(name)


def fittings_of(station: Station) -> Fittings:
    """All that the station can have. A position or an aspect of the same name comes first."""
    plan = station.plan
    taken = {(name, word) for name, each in plan.devices.items() for word in each.positions}
    taken |= {(name, word) for name, each in plan.signals.items() for word in each.all_aspects}
    return Fittings(
        {Channel(n, word): e for n, word, e in _indicators(station) if (n, word) not in taken},
        {Channel(n, word): e for n, word, e in _buttons(station) if (n, word) not in taken},
    )


def unlit_crossings(station: Station, outputs: Collection[Channel]) -> Iterator[str]:
    for name, device in station.plan.devices.items():
        if device.is_level_crossing and Channel(name, LIGHTS) not in outputs:
            yield f"{name}.{LIGHTS} is not wired, so the barrier falls with no warning to the road"


def write_fittings(book: DriveBook, fittings: Fittings) -> None:
    for output in sorted(book.outputs & fittings.indicators.keys()):
        book.feed(output, all_of(book.follow(fittings.indicators[output]), no(bits.SWITCHED_OFF)))
        if fittings.indicators[output] == logic.road_lights(output.element):
            lost = no(in_reach(book.wires(output)))
            book.report(When.READ, logic.lights_lost(output.element), lost)
    for button in sorted(book.inputs & fittings.buttons.keys()):
        # One that is held at start-up, or while its link comes back, has not been seen released.
        up = all_of(book.fresh([button]), no(book.on(button)))
        released = book.timer(When.PRESS, bits.released(*button), up, _BOUNCE)
        book.let(When.PRESS, bits.pressed(*button), all_of(released, book.on(button)))
