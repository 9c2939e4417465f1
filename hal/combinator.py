"""The combinator: a small second check, between the logic and the wires.

It stands for the commutator and the series contacts of the M.D.M. autocombinator. A motor has
current only through a selected bundle, and a signal only through that bundle's contacts. It
knows no track and no train, and shares no code with the logic, so that one mistake cannot be
in both.
"""

from collections.abc import Iterator, Mapping

from hal.channels import Channel
from hal.wiring import Bundle, Orders, Wiring

Contacts = Mapping[Channel, bool | None]


def disagreement(wiring: Wiring, orders: Orders, contacts: Contacts) -> str | None:
    """Why the wires would not carry these orders, in words. None if they would."""
    for name in orders.selected:
        if name not in wiring.bundles:
            return f"{name} is selected, but has no wires"
    selected = [wiring.bundles[name] for name in sorted(orders.selected)]
    faults = [
        *_motors(wiring, orders, selected),
        *_signals(wiring, orders, selected, contacts),
        *_hand_signals(wiring, orders, selected, contacts),
    ]
    return faults[0] if faults else None


def lies(wiring: Wiring, contacts: Contacts, device: str, position: str) -> bool:
    """This position's contact is made, and the others are known to be open."""
    return all(
        contacts.get(Channel(device, each)) is (each == position) for each in wiring.devices[device]
    )


def _motors(wiring: Wiring, orders: Orders, selected: list[Bundle]) -> Iterator[str]:
    fed: set[str] = set()
    for motor in sorted(orders.motors):
        device, position = motor
        if position not in wiring.devices.get(device, ()):
            yield f"there is no motor {motor}"
        if device in fed:
            yield f"two motors of {device} are ordered at once"
        fed.add(device)
        if motor not in orders.keyed and all(b.positions.get(device) != position for b in selected):
            yield f"motor {motor} is ordered, but nothing selected feeds it"


def _signals(
    wiring: Wiring, orders: Orders, selected: list[Bundle], contacts: Contacts
) -> Iterator[str]:
    for signal, aspect in orders.aspects.items():
        if aspect not in wiring.signals.get(signal, ()):
            yield f"there is no aspect {signal}.{aspect}"
        elif _is_open(wiring, orders, signal):
            if signal in wiring.distants:
                main = wiring.distants[signal]
                gap = None if _is_open(wiring, orders, main) else f"signal {main} is at stop"
            else:
                gap = _gap(wiring, orders, [b for b in selected if signal in b.signals], contacts)
            if gap:
                yield f"signal {signal} is ordered to {aspect}, but {gap}"


def _hand_signals(
    wiring: Wiring, orders: Orders, selected: list[Bundle], contacts: Contacts
) -> Iterator[str]:
    for lamp in sorted(orders.hand_signals):
        if gap := _gap(wiring, orders, [b for b in selected if lamp in b.hand_signals], contacts):
            yield f"a hand signal is ordered on {lamp.element}, but {gap}"


def _is_open(wiring: Wiring, orders: Orders, signal: str) -> bool:
    at_rest = wiring.signals[signal][0]
    return orders.aspects.get(signal, at_rest) != at_rest


def _gap(wiring: Wiring, orders: Orders, bundles: list[Bundle], contacts: Contacts) -> str | None:
    """Where the circuit is open. None if it is closed through one of these bundles."""
    gap: str | None = "nothing selected feeds it"
    for bundle in bundles:
        gap = next(_open_contacts(wiring, orders, bundle, contacts), None)
        if gap is None:
            break
    return gap


def _open_contacts(
    wiring: Wiring, orders: Orders, bundle: Bundle, contacts: Contacts
) -> Iterator[str]:
    for device, position in bundle.positions.items():
        if device not in wiring.unproved and not lies(wiring, contacts, device, position):
            yield f"the contacts of {device} do not show {position}"
        for other in wiring.devices[device]:
            if other != position and Channel(device, other) in orders.motors:
                yield f"{device} is being sent to {other}"
