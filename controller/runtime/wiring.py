"""The station as the combinator is wired for it."""

from controller.station.model import Route, Station
from hal.channels import Channel, hand_lamp
from hal.wiring import Bundle, Wiring


def lamps_of(route: Route) -> tuple[Channel, ...]:
    """The hand lamps that a group may light."""
    return (*map(hand_lamp, route.hand_signals), *(hand_lamp(*end) for end in route.ways_out))


def wiring_of(station: Station) -> Wiring:
    plan = station.plan
    return Wiring(
        devices={name: device.positions for name, device in plan.devices.items()},
        unproved=frozenset(name for name, device in plan.devices.items() if not device.proved),
        signals={name: signal.aspects for name, signal in plan.signals.items()},
        distants={name: s.distant_for for name, s in plan.signals.items() if s.distant_for},
        sections=tuple(plan.detected_sections),
        bundles={
            name: Bundle(route.positions, route.signals, lamps_of(route))
            for name, route in station.routes.items()
        },
        throw=station.timers.throw,
    )
