"""The text of a station file, and as much of a plan as it gives, faults or no faults."""

import json
import math
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

from autocombinator.editor.yaml_spans import as_read
from autocombinator.files.document import Document, Salvaged, parse_document
from autocombinator.files.problems import Problem
from autocombinator.panel.diagram import automatic, given
from autocombinator.panel.diagram.geometry import Layout
from controller.station.description import StationFile
from controller.station.faults import Fault, Findings
from controller.station.plan import End, Plan, Port
from controller.station.plan_builder import build_plan

Data = dict[str, Any]
"""A file as maps, lists and texts."""

TABLES = {"track": "tracks", "point": "points", "crossing": "crossings", "slip": "slips"}


class Thing(NamedTuple):
    """What can be pointed at. A joint goes by one of its ports, and a point is an element."""

    kind: Literal["station", "element", "joint", "signal", "end", "device", "route"]
    name: str


class Reading:
    """It never changes. Raises InputError for a text in which no station can be made out."""

    def __init__(self, text: str, file: str, scale: float | None = None) -> None:
        self.text, self.file = text, file
        self.problems: tuple[Problem, ...] = ()
        """Unknown keys and bad values."""
        self.document: Document[StationFile]
        try:
            self.document = parse_document(text, file, StationFile)
        except Salvaged as error:
            self.document, self.problems = error.document, error.problems
        self.description = self.document.value
        if self.description.name is None and Path(file).stem.isprintable():
            self.description = self.description.model_copy(update={"name": Path(file).stem})
        findings = Findings()
        self.plan = _sound_part(build_plan(self.description, findings), findings.faults)
        self.tangles = [
            self.document.problem(fault.where, fault.cause, fault.advice)
            for fault in findings.faults
            if fault.where[0] in ("links", "ends")
        ]
        """Faults that leave it in doubt what is joined to what."""
        self.is_placed = bool(self.plan.elements) and not given.unplaced(self.plan)
        self.scale = (scale or _scale(self.plan)) if self.is_placed else 1.0
        """Pixels for each unit of `diagram`. It holds from edit to edit, so nothing jumps."""

    def has(self, thing: Thing) -> bool:
        """Of routes, it knows only those that the file declares."""
        plan, file = self.plan, self.description
        names: dict[str, Collection[str]] = {
            "station": [thing.name],
            "element": plan.elements,
            "joint": [str(port) for port in plan.links],
            "signal": plan.signals,
            "end": plan.ends,
            "device": plan.devices.keys() & file.devices.keys(),
            "route": [*file.routes, *file.groups],
        }
        return thing.name in names[thing.kind]

    @cached_property
    def data(self) -> Data:
        data: Data = _as_text(self.document.plain())
        return data

    def draft(self) -> Data:
        """A copy of `data` to change."""
        data: Data = json.loads(json.dumps(self.data))
        return data

    @cached_property
    def layout(self) -> Layout:
        plan = self.plan
        if self.is_placed or not plan.elements:
            return given.lay_out(plan, self.scale)
        ended = {end.at for end in plan.ends.values()}
        ports = (port for name in plan.elements for port in plan.ports(name))
        loose = {str(p): End("", p) for p in ports if p not in plan.links and p not in ended}
        ends = {name: replace(end, name=name) for name, end in loose.items()}
        return automatic.lay_out(replace(plan, ends={**ends, **plan.ends}))


def _scale(plan: Plan) -> float:
    """A power of two, so that numbers stay round; and 1 for whatever was drawn here."""
    wished = given.scale_of(plan)
    return 1.0 if 1 / 64 < wished <= 1.5 else float(2 ** math.ceil(math.log2(wished / 1.2)))


def _as_text(value: Any) -> Any:
    if isinstance(value, dict):
        return {as_read(key): _as_text(inner) for key, inner in value.items()}
    return [*map(_as_text, value)] if isinstance(value, list) else as_read(str(value))


def _sound_part(plan: Plan, faults: list[Fault]) -> Plan:
    """What can be drawn."""
    if not faults:
        return plan
    links = {port: other for port, other in plan.links.items() if plan.links.get(other) == port}
    ends = {end.at: end for end in plan.ends.values() if end.at.side and end.at not in links}
    signals: dict[Port, str] = {s.at: name for name, s in plan.signals.items() if s.at.side}
    astray = {f.where[1] for f in faults if f.where[0] == "devices" and "section" in f.where[2:]}
    return replace(
        plan,
        links=links,
        ends={end.name: end for end in ends.values()},
        signals={name: plan.signals[name] for name in signals.values()},
        devices={name: device for name, device in plan.devices.items() if name not in astray},
    )


def put(data: Data, key: str, value: Any) -> None:
    """Set a key of the file. A new one goes where the manual has it, and an emptied one goes."""
    if value in (None, {}, []):
        if data.get(key) not in (None, {}, []):
            del data[key]
        return
    if key not in data:
        first = ("format", "name", "working", "supervision", "flank", "overlap", "timers")
        order = list(dict.fromkeys((*first, *StationFile.model_fields)))
        entries = list(data.items())
        earlier = order[: order.index(key)]
        place = max((n for n, (name, _) in enumerate(entries, 1) if name in earlier), default=0)
        data.clear()
        data.update([*entries[:place], (key, value), *entries[place:]])
    data[key] = value


def port_in(text: str) -> Port:
    name, _, side = text.rpartition(".")
    return Port(name.strip(), side.strip().lower())
