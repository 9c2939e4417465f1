"""Between the HAL and the logic: the station as the HAL is told it, and bits as orders."""

from collections.abc import Mapping

from controller.logic import bits
from controller.program.expr import Bit
from controller.station.model import Route, Station
from controller.station.plan import Plan
from hal.channels import Channel, hand_lamp
from hal.wiring import Bundle, Orders, Wiring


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


class OutputTerminals:
    def __init__(self, plan: Plan, outputs: tuple[Bit, ...]) -> None:
        at_rest = {bits.aspect(s.name, s.aspects[0]) for s in plan.signals.values()}
        self._outputs = frozenset(outputs) - at_rest
        self._on: set[Bit] = set()
        self._orders = Orders()

    def orders(self, changes: Mapping[Bit, bool]) -> Orders:
        """The same object for as long as nothing changes, which spares the HAL its checks."""
        changed = self._outputs.intersection(changes)
        if changed:
            self._on ^= changed
            self._orders = Orders(
                selected=frozenset(name for (name,) in self._named("selected")),
                keyed=frozenset(Channel(*of) for of in self._named("keyed")),
                motors=frozenset(Channel(*of) for of in self._named("motor")),
                aspects={signal: aspect for signal, aspect in sorted(self._named("aspect"))},  # noqa: C416
                hand_signals=frozenset(
                    hand_lamp(*of) for of in (*self._named("hand_signal"), *self._named("hand_end"))
                ),
            )
        return self._orders

    def _named(self, kind: str) -> list[tuple[str, ...]]:
        return [bit.of for bit in self._on if bit.kind == kind]
