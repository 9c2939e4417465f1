"""Between the HAL and the logic: the station as the HAL is told it, and bits as orders."""

from collections import defaultdict
from collections.abc import Container, Mapping
from typing import Any

from controller.logic import bits
from controller.program.expr import Bit
from controller.station.model import Route, Station
from controller.station.plan import Plan
from hal.channels import Channel, hand_lamp
from hal.wiring import Bundle, Orders, Wiring

# The other outputs of the logic are followed by the drives, and do not pass the combinator.
_ORDERS = ("selected", "keyed", "motor", "aspect", "hand_signal", "hand_end")


def lamps_of(route: Route) -> tuple[Channel, ...]:
    """The hand lamps that a group may light."""
    return (*map(hand_lamp, route.hand_signals), *(hand_lamp(*end) for end in route.ways_out))


def wiring_of(station: Station, outputs: Container[Channel] = ()) -> Wiring:
    """A signal has its call-on aspect only if that is among the `outputs`."""
    plan = station.plan
    return Wiring(
        devices={name: device.positions for name, device in plan.devices.items()},
        unproved=frozenset(name for name, device in plan.devices.items() if not device.proved),
        signals={name: signal.wired_aspects(outputs) for name, signal in plan.signals.items()},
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
        self._names = {b: _name(b) for b in outputs if b.kind in _ORDERS and b not in at_rest}
        self._on: dict[str, set[Any]] = defaultdict(set)
        """For each sort of output, the names of those that are on."""
        self._orders = Orders()

    def orders(self, changes: Mapping[Bit, bool]) -> Orders:
        """The same object for as long as nothing changes, which spares the HAL its checks."""
        if changed := self._names.keys() & changes.keys():
            on = self._on
            for bit in changed:
                on[bit.kind] ^= {self._names[bit]}
            self._orders = Orders(
                selected=frozenset(on["selected"]),
                keyed=frozenset(on["keyed"]),
                motors=frozenset(on["motor"]),
                aspects=dict(sorted(on["aspect"])),
                hand_signals=frozenset(on["hand_signal"] | on["hand_end"]),
            )
        return self._orders


def _name(output: Bit) -> str | Channel:
    if output.kind in ("hand_signal", "hand_end"):
        return hand_lamp(*output.of)
    return output.of[0] if output.kind == "selected" else Channel(*output.of)
