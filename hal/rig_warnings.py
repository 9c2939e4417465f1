"""What can go wrong on a rig when the controller, a cable or the power fails."""

from collections.abc import Iterable, Iterator, Set

from hal.channels import HAND_LAMPS, Channel
from hal.rig import Box, Rig
from hal.wiring import Wiring


def warnings(rig: Rig, wiring: Wiring) -> list[str]:
    return [
        *_without_watchdog(rig),
        *_closed_by_motor(rig, wiring),
        *_one_coil(rig),
        *_inverted(rig),
        *_divided(rig),
        *_unchecked(rig),
    ]


def _by_device(rig: Rig, channels: Set[Channel]) -> Iterator[tuple[Box, list[Channel]]]:
    for box in rig.devices.values():
        found = [c for c, at in rig.outputs.items() if c in channels and at.device == box.name]
        if found:
            yield box, found


def _listed(things: Iterable[object]) -> str:
    names = list(dict.fromkeys(map(str, things)))
    if len(names) > 8:
        names = [*names[:8], f"{len(names) - 8} more"]
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]


def _without_watchdog(rig: Rig) -> Iterator[str]:
    for box, channels in _by_device(rig, rig.permissive):
        if box.watchdog is None:
            yield (
                f"{box.name} has no watchdog: if the controller dies or the cable is pulled, "
                f"{_listed(channels)} can stay on, and show a train that it may go"
            )


def _closed_by_motor(rig: Rig, wiring: Wiring) -> Iterator[str]:
    signals = [
        signal
        for signal, aspects in wiring.signals.items()
        if Channel(signal, aspects[0]) in rig.outputs and signal not in rig.drives.lamps
    ]
    if signals:
        yield (
            f"A motor is needed to close {_listed(signals)}, and no watchdog can feed one: "
            "if the controller, a cable or the power fails, an open signal stays open"
        )


def _one_coil(rig: Rig) -> Iterator[str]:
    for box, channels in _by_device(rig, rig.one_coil):
        # The sketch's watchdog spares these outputs.
        cause = "opening its port, which resets it," if box.driver == "arduino" else "a watchdog"
        yield (
            f"One coil of {box.name} serves both positions of "
            f"{_listed(channel.element for channel in channels)}: "
            f"a power cut or {cause} throws such a point, even under a train"
        )


def _inverted(rig: Rig) -> Iterator[str]:
    inverted = {channel for channel, address in rig.outputs.items() if address.invert}
    for box, channels in _by_device(rig, inverted - rig.stop_lamps - rig.one_coil):
        # An Arduino's pins float in a reset, and the sketch's watchdog knows of inversion.
        if box.driver != "arduino":
            yield (
                f"Inverted outputs are ON whenever {box.name} loses power, restarts or trips its "
                f"watchdog: {_listed(channels)} would then open a signal or run a motor unasked"
            )


def _divided(rig: Rig) -> Iterator[str]:
    devices: dict[str, set[str]] = {}
    for channel, address in rig.outputs.items():
        if channel.position not in HAND_LAMPS:
            devices.setdefault(channel.element, set()).add(address.device)
    if divided := [element for element, names in devices.items() if len(names) > 1]:
        yield (
            f"The outputs of {_listed(divided)} are spread over several devices: "
            "if one link is slow or lost, two of them can be on together"
        )


def _unchecked(rig: Rig) -> Iterator[str]:
    for box, channels in _by_device(rig, rig.permissive):
        if box.driver == "cmri":
            yield (
                f"{box.name} speaks C/MRI, which has no checksum: noise on the line can "
                f"switch on {_listed(channels)} until the next frame"
            )
