"""What can go wrong on a rig when the controller, a cable or the power fails."""

from collections import Counter
from collections.abc import Iterable, Iterator, Set

from hal.broker import Broker
from hal.channels import CLEAR, ENTER, HAND_LAMPS, Channel
from hal.lamps import if_a_lamp_fails
from hal.rig import Address, Box, Rig
from hal.wiring import Wiring

_GET_A_SCRIPT = ". Give it one in the rig file, and `autocombinator watchdog` writes its script"
_PINS_FLOAT = ("arduino", "dcc-ex")
"""In a reset. Their watchdogs know of inversion, and spare one-coil points."""


def warnings(rig: Rig, wiring: Wiring) -> list[str]:
    return [
        *_without_watchdog(rig),
        *_closed_by_motor(rig, wiring),
        *_one_coil(rig),
        *_servos(rig, wiring),
        *_inverted(rig),
        *_divided(rig),
        *_unchecked(rig),
        *_mqtt(rig, wiring),
        *_dcc_ex(rig, wiring),
        *unproved(rig, wiring),
    ]


def unproved(rig: Rig, wiring: Wiring) -> list[str]:
    """What this way of wiring takes on trust, whatever works it."""
    return [*_points(rig, wiring), *_lamps(rig, wiring), *_counted(rig, wiring)]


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
                + _GET_A_SCRIPT
                * (box.driver == "dcc-ex")
            )


def _is_a_command(at: Address) -> bool:
    return at.value is not None and at.area != "holding_register"


def _closed_by_motor(rig: Rig, wiring: Wiring) -> Iterator[str]:
    stops = {name: rig.outputs.get(Channel(name, each[0])) for name, each in wiring.signals.items()}
    commanded = [name for name, at in stops.items() if at and _is_a_command(at)]
    if commanded:
        yield (
            f"Only a command closes {_listed(commanded)}: "
            "if the controller, a link or the power fails, an open signal may stay open"
        )
    signals = [
        signal
        for signal, at in stops.items()
        if at
        and signal not in commanded
        and (signal not in rig.drives.lamps or at.value is not None)
    ]
    if signals:
        yield (
            f"A motor is needed to close {_listed(signals)}, and no watchdog can feed one: "
            "if the controller, a cable or the power fails, an open signal stays open"
        )


def _one_coil(rig: Rig) -> Iterator[str]:
    for box, channels in _by_device(rig, rig.one_coil):
        cause = "opening its port, which resets it," if box.driver in _PINS_FLOAT else "a watchdog"
        yield (
            f"One coil of {box.name} serves both positions of "
            f"{_listed(channel.element for channel in channels)}: "
            f"a power cut or {cause} throws such a point, even under a train"
        )


def _inverted(rig: Rig) -> Iterator[str]:
    inverted = {channel for channel, address in rig.outputs.items() if address.invert}
    for box, channels in _by_device(
        rig, inverted - rig.stop_lamps - rig.one_coil - set(rig.indicators)
    ):
        if box.driver not in _PINS_FLOAT:
            yield (
                f"Inverted outputs are ON whenever {box.name} loses power, restarts or trips its "
                f"watchdog: {_listed(channels)} would then open a signal or run a motor unasked"
            )


def _divided(rig: Rig) -> Iterator[str]:
    devices: dict[str, set[str]] = {}
    for channel, leads in rig.output_channels.items():
        for wire in (lead.wire for lead in leads if lead.wire not in rig.indicators):
            if channel.position not in HAND_LAMPS:
                devices.setdefault(channel.element, set()).add(rig.outputs[wire].device)
    if divided := [element for element, names in devices.items() if len(names) > 1]:
        yield (
            f"The outputs of {_listed(divided)} are spread over several modules: "
            "if one link is slow or lost, two of them can be on together"
        )


def _unchecked(rig: Rig) -> Iterator[str]:
    for box, channels in _by_device(rig, rig.permissive):
        if box.driver == "cmri":
            yield (
                f"{box.name} speaks C/MRI, which has no checksum: noise on the line can "
                f"switch on {_listed(channels)} until the next frame"
            )


def _mqtt(rig: Rig, wiring: Wiring) -> Iterator[str]:
    brokers = {name: box.link for name, box in rig.devices.items() if isinstance(box.link, Broker)}
    if stock := [name for name in brokers if rig.devices[name].tick is None]:
        yield (
            f"With no tick, a late message to or from {_listed(stock)} passes for a fresh one. "
            "If the network holds one up, a signal can open after its stop, a point can move "
            "under a train, or a track can read clear too long"
        )
    if names := [name for name, broker in brokers.items() if broker.password_env is None]:
        yield (
            f"The broker of {_listed(names)} is used with no password: "
            "any client of it can open a signal, or report a track clear"
        )
    topics = Counter((c.element, at.topic.name) for c, at in rig.inputs.items() if at.topic)
    if points := [name for (name, _), n in topics.items() if n > 1 and name in wiring.devices]:
        yield (
            f"One topic gives the position of {_listed(points)}. That is proof only if the node "
            "publishes what contacts show, and not its last command"
        )


def _dcc_ex(rig: Rig, wiring: Wiring) -> Iterator[str]:
    stations = {box.name for box in rig.devices.values() if box.driver == "dcc-ex"}
    inverted = [
        channel
        for channel, at in rig.inputs.items()
        if at.device in stations
        and at.invert
        and (channel.position == CLEAR or channel.element in (*wiring.devices, *wiring.signals))
    ]
    if inverted:
        yield (
            "A command station reads a broken wire, a failed expander or a wrong vpin as inactive: "
            f"being inverted, {_listed(inverted)} would then read as clear or proved"
        )
    unseen = [
        name
        for name, aspects in wiring.signals.items()
        if (at := rig.outputs.get(stop := Channel(name, aspects[0])))
        and at.device in stations
        and at.value is not None
        and stop not in rig.input_channels
    ]
    if unseen:
        yield (
            f"A decoder does not answer, so nothing shows that {_listed(unseen)} has closed. "
            "Give each a stop contact"
        )
    if wiring.sections and any(at.area == "power" for at in rig.outputs.values()):
        yield (
            "A detector that senses current sees no train while the track has no power: "
            "wire it so that it reads occupied then"
        )


def _servos(rig: Rig, wiring: Wiring) -> Iterator[str]:
    servos = {c for c, at in rig.outputs.items() if at.value is not None}
    for box, channels in _by_device(rig, {c for c in servos if c.element in wiring.devices}):
        names = _listed(channel.element for channel in channels)
        if box.driver in ("mqtt", "dcc-ex"):
            yield f"One command throws {names}: a throw cannot be cut short, even under a train"
            continue
        yield (
            f"A register of {box.name} holds the position of {names}: "
            "a throw cannot be cut short, and a restart or a watchdog that clears the register "
            "may move such a point, even under a train"
        )


def _points(rig: Rig, wiring: Wiring) -> Iterator[str]:
    drives = rig.drives
    if names := drives.one_contact:
        yield (
            f"One contact serves both positions of {_listed(names)}. It is believed only after "
            f"{wiring.throw:g} s of a throw, but blades that stick half-way are not noticed"
        )
    readers: dict[Channel, dict[str, None]] = {}
    for channel, leads in drives.inputs.items():
        if channel.position in wiring.devices.get(channel.element, ()):
            readers.setdefault(leads[0].wire, {})[channel.element] = None
    for pair in dict.fromkeys(tuple(each) for each in readers.values() if len(each) > 1):
        yield f"{_listed(pair)} share their contacts: each is proved only if those are in series"
    if names := drives.by_hand(wiring.devices):
        yield (
            f"With no outputs, {_listed(names)} can be worked only by hand. Nothing locks such "
            "a point: if it is thrown, its signals go to stop, perhaps too late for a train"
        )


def _lamps(rig: Rig, wiring: Wiring) -> Iterator[str]:
    channels, contacts = rig.output_channels, rig.input_channels
    for signal, aspects in wiring.signals.items():
        leads = {aspect: channels.get(Channel(signal, aspect), ()) for aspect in aspects}
        lamps = {aspect: {lead.wire for lead in each} for aspect, each in leads.items()}
        for aspect, better in if_a_lamp_fails(lamps):
            extra = [lead for lead in leads[aspect] if lead.wire not in lamps[better]]
            when = "Between two flashes" if all(lead.flash for lead in extra) else "If a lamp fails"
            yield f"{when}, {signal}.{aspect} looks like {signal}.{better}"
    if names := [s for s in rig.drives.solenoids if (s, wiring.signals[s][0]) not in contacts]:
        yield f"With no stop contact, nothing shows that a pulse has really closed {_listed(names)}"


def _counted(rig: Rig, wiring: Wiring) -> Iterator[str]:
    inputs = rig.input_channels
    if names := [name for name in wiring.sections if (name, ENTER) in inputs]:
        yield (
            f"Only a count tells whether {_listed(names)} is clear. A broken wire, a pulse shorter "
            "than two scans or a vehicle put on by hand is not seen. After a start or a missed "
            "reply, such a section is unknown until you clear it"
        )
