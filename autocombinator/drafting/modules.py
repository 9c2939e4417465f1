"""The kinds of I/O module that a rig can be drafted for. To add one, add a row to `MODULES`."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import quote

from hal.channels import TRACK_POWER, Channel


class Terminal(NamedTuple):
    address: Mapping[str, object]
    """The keys that a channel has in the rig file, besides its device."""
    label: str = ""
    """As it is marked on the module, if that differs."""


Bank = Callable[[int, Channel], Terminal]
"""Gives a module's nth input or output, counted from 0, to a channel."""


@dataclass(frozen=True)
class Module:
    title: str
    example: str
    """The bundled rig whose scan and first device it copies."""
    input: Bank
    output: Bank
    inputs: int
    outputs: int
    fixed: bool = True
    """Every module of the kind has just so many terminals."""
    pooled: bool = False
    """Any terminal can be an input or an output, and `inputs` counts them all."""
    next_by: str = "host"
    """The key in which a further module differs from the one before, if any."""
    note: str = ""


def _bank(key: str, label: str = "", first: int = 0, **more: object) -> Bank:
    return lambda n, _: Terminal(
        {key: first + n, **more}, label.format(n=n, nth=n + 1, byte=n // 8, bit=n % 8)
    )


def _pins(first_analogue: int) -> Bank:
    """Pins 0 and 1 are the serial port, and pin 13 flashes at every reset."""

    def terminal(n: int, _: Channel) -> Terminal:
        pin = n + 2 + (n + 2 >= 13)
        return Terminal(
            {"pin": pin}, f"A{pin - first_analogue}" if pin >= first_analogue else f"D{pin}"
        )

    return terminal


def _arduino(title: str, first_analogue: int, pins: int) -> Module:
    bank = _pins(first_analogue)
    note = "Each contact joins its pin to ground. `autocombinator sketch` writes the program."
    return Module(
        title, "arduino-uno", bank, bank, pins, pins, pooled=True, next_by="port", note=note
    )


def _vpin(n: int, channel: Channel) -> Terminal:
    """The Mega's pins that no shield uses, and then those of one expander after another."""
    if channel == TRACK_POWER:
        return Terminal({"power": "main"})
    if n < 28:
        return Terminal({"vpin": 22 + n}, f"D{22 + n}")
    chip, pin = divmod(n - 28, 16)
    return Terminal({"vpin": 164 + n - 28}, f"0x{0x20 + chip:X} {'AB'[pin // 8]}{pin % 8}")


def _topic_level(name: str) -> str:
    """A name as one level of an MQTT topic. Different names stay different."""
    return re.sub(r"[^\w.-]", lambda found: quote(found[0], safe=""), name)


def _topics(**ends: str) -> Bank:
    def terminal(_: int, channel: Channel) -> Terminal:
        path = "/".join(_topic_level(part) for part in channel if part)
        return Terminal({key: f"{path}/{end}" for key, end in ends.items()})

    return terminal


_INPUT, _COIL = _bank("input"), _bank("coil")
_WAVESHARE = (_bank("input", "DI{nth}"), _bank("coil", "CH{nth}"), 8, 8)
_UNLINK = "Switch off the board's setting by which its inputs drive its relays."

MODULES: Mapping[str, Module] = {
    "modbus-tcp": Module(
        "a Modbus TCP module", "passing-loop", _INPUT, _COIL, 256, 256, fixed=False, next_by="port"
    ),
    "modbus-rtu": Module(
        "a Modbus RTU module", "waveshare-rtu", _INPUT, _COIL, 32, 32, fixed=False, next_by="unit"
    ),
    "adam-6060": Module(
        "the Advantech ADAM-6060",
        "adam-6060",
        _bank("coil", "DI{n}", invert=True),
        _bank("coil", "RL{n}", first=16),
        6,
        6,
        note="Set its host idle time to 1 s with the maker's tool, with no fail-safe value ticked.",
    ),
    "arduino-uno": _arduino("the Arduino Uno", 14, 17),
    "arduino-mega": _arduino("the Arduino Mega", 54, 67),
    "cmri-smini": Module(
        "the C/MRI SMINI",
        "cmri-smini",
        _INPUT,
        _bank("output"),
        24,
        48,
        next_by="node",
    ),
    "dcc-ex": Module(
        "a DCC-EX command station on a Mega",
        "dcc-ex",
        _vpin,
        _vpin,
        156,
        156,
        fixed=False,
        pooled=True,
        next_by="port",
        note="Vpins from 164 are on MCP23017s. `autocombinator watchdog` writes the script.",
    ),
    "mqtt": Module(
        "an MQTT node",
        "mqtt",
        _topics(topic="input"),
        _topics(topic="set", state="state"),
        2000,
        2000,
        fixed=False,
        next_by="",
        note="The node must publish every input and state at least three times in its timeout.",
    ),
    "moxa-e1214": Module(
        "the Moxa ioLogik E1214", "moxa-e1214", _bank("input", "DI{n}"), _bank("coil", "R{n}"), 6, 6
    ),
    "openplc": Module(
        "OpenPLC v3",
        "openplc",
        _bank("input", "%IX{byte}.{bit}"),
        _bank("coil", "%QX{byte}.{bit}"),
        800,
        800,
        fixed=False,
    ),
    "wago-750": Module("the WAGO 750-352", "wago-750", _INPUT, _COIL, 512, 512, fixed=False),
    "waveshare-eth": Module(
        "the Waveshare Modbus POE ETH Relay (B)", "waveshare-eth", *_WAVESHARE, note=_UNLINK
    ),
    "waveshare-rtu": Module(
        "the Waveshare Modbus RTU Relay (D)",
        "waveshare-rtu",
        *_WAVESHARE,
        next_by="unit",
        note=_UNLINK,
    ),
}
