"""Giving out a module's terminals in order, and writing that down as a rig file and as a list."""

import ipaddress
import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import yaml

from autocombinator.drafting.modules import Module, Terminal
from autocombinator.drafting.needs import Choices, Need, Side, needs
from autocombinator.files import bundled
from autocombinator.files.problems import InputError, Problem
from controller.station.model import Station
from hal.channels import Channel

_SIDES: tuple[Side, ...] = ("outputs", "inputs")
_EMULATED_PORT = 5020
_HEARTBEAT = Channel("", "heartbeat")


class Row(NamedTuple):
    module: int
    side: Side
    number: int
    terminal: Terminal
    channel: Channel
    purpose: str


class Draft:
    """With `emulated`, the modules are put where `emulate` can serve them."""

    def __init__(self, station: Station, module: Module, choices: Choices, emulated: bool) -> None:
        self._station, self._module, self._choices = station, module, choices
        self._emulated = emulated
        text = bundled.path("rigs", module.example).read_text("utf-8")
        example = yaml.load(text, yaml.BaseLoader)
        self._scan, self._entry = example["scan"], next(iter(example["devices"].values()))
        self._has_heartbeat = "heartbeat" in self._entry.get("watchdog", {})
        self._used = Counter[tuple[int, str]]()
        self._current = Counter[str]()
        self._rows: list[Row] = []
        for need in sorted(needs(station, choices), key=lambda need: _SIDES.index(need.side)):
            self._place(need)
        if not self._rows:
            raise InputError(Problem(f"{station.name} has nothing to wire", ""))
        self._heartbeats = {
            number: self._take(number, "outputs", _HEARTBEAT, "timer relay in the signals' supply")
            for number in sorted({row.module for row in self._rows if row.side == "outputs"})
            if self._has_heartbeat
        }
        self.modules = 1 + max(row.module for row in self._rows)

    def rig_file(self) -> str:
        module, choices = self._module, self._choices
        lines = [
            f"# {self._station.name}, on {module.title}. Addresses count from 0.",
            "# It is for `autocombinator emulate`."
            if self._emulated
            else "# Put in your own hosts or ports.",
            f"# Its settings are the bundled rig {module.example}'s, and untried on hardware.",
            *([f"# {module.note}"] if module.note else []),
            "format: 1",
            f"scan: {self._scan}",
            "devices:",
        ]
        for number in range(self.modules):
            lines.append(f"  {self._name(number)}:")
            lines += [f"    {key}: {_flow(value)}" for key, value in self._device(number).items()]
        drives: dict[str, object] = {"points": choices.points}
        drives |= {} if choices.signals == "relay" else {"signals": choices.signals}
        many = [d.name for d in self._station.plan.devices.values() if len(d.positions) > 2]
        if many and choices.points == "one-coil":
            drives["each"] = dict.fromkeys(many, "until-proved")
        lines.append(f"drives: {_flow(drives)}")
        for side in _SIDES:
            rows = {f"{_flow(str(row.channel))}:": row for row in self._rows if row.side == side}
            width = max(map(len, rows), default=0)
            lines += [f"{side}:"] if rows else []
            for key, row in rows.items():
                entry = {"device": self._name(row.module), **row.terminal.address}
                lines.append(f"  {key:{width}} {_flow(entry)}")
        return "\n".join(lines) + "\n"

    def wiring_list(self) -> Iterator[str]:
        rows = [*self._rows, *self._heartbeats.values()]
        rows.sort(
            key=lambda r: (r.module, not self._module.pooled and r.side == "inputs", r.number)
        )
        table = [("Module", "Terminal", "Address", "Channel", "Connect")]
        for row in rows:
            address = " ".join(f"{k} {v}" for k, v in row.terminal.address.items() if k != "invert")
            name, label = self._name(row.module), row.terminal.label
            table.append((name, label, address, str(row.channel), row.purpose))
        columns = [column for column in zip(*table, strict=True) if any(column[1:])]
        widths = [max(map(len, column)) for column in columns]
        for cells in zip(*columns, strict=True):
            yield "  ".join(map(str.ljust, cells, widths)).rstrip()

    def _place(self, need: Need) -> None:
        pool = self._pool(need.side)
        room = self._module.outputs if pool == "outputs" else self._module.inputs
        room -= self._has_heartbeat and pool == self._pool("outputs")
        if len(need.wires) > room:
            owner = next(iter(need.wires)).element
            cause = (
                f"{owner} needs {len(need.wires)} {need.side} on one module, which has {room} free"
            )
            raise InputError(Problem(cause, "Choose a larger module"))
        if self._used[self._current[pool], pool] + len(need.wires) > room:
            self._current[pool] += 1
        for channel, purpose in need.wires.items():
            self._rows.append(self._take(self._current[pool], need.side, channel, purpose))

    def _take(self, module: int, side: Side, channel: Channel, purpose: str) -> Row:
        number = self._used[module, self._pool(side)]
        self._used[module, self._pool(side)] += 1
        bank = self._module.input if side == "inputs" else self._module.output
        terminal = bank(number, channel)
        if "topic" in terminal.address:  # Other stations may be on the same broker.
            station = re.sub(r"\W+", "-", self._station.name.lower())
            terminal = Terminal({key: f"{station}/{at}" for key, at in terminal.address.items()})
        return Row(module, side, number, terminal, channel, purpose)

    def _pool(self, side: Side) -> Side:
        return "inputs" if self._module.pooled else side

    def _name(self, number: int) -> str:
        return "box" if self.modules == 1 else f"box{number + 1}"

    def _device(self, number: int) -> dict[str, Any]:
        entry, key = dict(self._entry), self._module.next_by
        if self._emulated and "host" in entry:
            entry |= {"host": "127.0.0.1", "port": _EMULATED_PORT}
            key = "port" if key == "host" else key
        elif self._emulated:
            entry["port"] = "./emulated-port"
        if key == "host":
            entry[key] = str(ipaddress.ip_address(entry[key]) + number)
        elif key and str(entry[key]).isdigit():
            entry[key] = int(entry[key]) + number
        elif key and self.modules > 1:
            entry[key] += f"-{number + 1}"
        if not any(row.module == number and row.side == "outputs" for row in self._rows):
            entry.pop("watchdog", None)
        elif self._has_heartbeat:
            heartbeat = self._heartbeats[number].terminal.address
            entry["watchdog"] = entry["watchdog"] | {"heartbeat": heartbeat}
        return entry


def _flow(value: object) -> str:
    """On one line of YAML, with a name in quotes unless it is plainly a word."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_flow, value))}]"
    if isinstance(value, str) and re.fullmatch(r"[\w./][\w./-]*", value):
        return value
    return json.dumps(value, ensure_ascii=False)
