"""The station as the combinator is wired for it."""

from controller.station.model import Station
from hal.wiring import Bundle, Wiring


def wiring_of(station: Station) -> Wiring:
    plan = station.plan
    return Wiring(
        devices={name: device.positions for name, device in plan.devices.items()},
        unproved=frozenset(name for name, device in plan.devices.items() if not device.proved),
        signals={name: signal.aspects for name, signal in plan.signals.items()},
        distants={name: s.distant_for for name, s in plan.signals.items() if s.distant_for},
        sections=tuple(plan.detected_sections),
        bundles={
            name: Bundle(route.positions, route.signals, route.hand_signals)
            for name, route in station.routes.items()
        },
        throw=station.timers.throw,
    )
