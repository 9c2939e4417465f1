"""The edits that the page can ask for. Each turns one reading of the file into the next."""

from typing import Annotated, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from autocombinator.editor import level_crossings, lineside, settings, tools
from autocombinator.editor.errors import EditError
from autocombinator.editor.lengths import fit_to_model
from autocombinator.editor.news import news
from autocombinator.editor.reading import Data, Reading, Thing, port_in, put
from autocombinator.editor.references import Fates, follow, swap_positions
from autocombinator.editor.writing import Writing
from autocombinator.editor.yaml_text import rewrite
from autocombinator.files.problems import InputError
from autocombinator.files.text import as_text
from controller.station.build import build_station
from controller.station.faults import StationError
from controller.station.names import listed
from controller.station.plan import Port

_Tool = Literal["draw", "erase", "move", "signal", "break", "road"]
_Button = Literal["turn", "swap", "bridge", "slip", "derive", "complete", "set", "text"]
_Number = Annotated[float, Field(ge=-1e6, le=1e6)]
_Place = tuple[_Number, _Number]


class Edit(BaseModel):
    model_config = ConfigDict(extra="forbid")
    do: _Tool | _Button
    thing: Thing = Thing("station", "")
    places: Annotated[list[_Place], Field(max_length=5000)] = []
    way: _Place = (1, 0)
    """How far to move, or the heading of a signal's trains."""
    key: str = ""
    value: str | list[str] = ""


class Outcome(NamedTuple):
    reading: Reading
    said: str = ""
    chosen: Thing | None = None


def apply(before: Reading, edit: Edit) -> Outcome:
    """Raises EditError."""
    if edit.do == "text":
        return Outcome(_typed(str(edit.value), before))
    if faults := (*before.problems, *before.tangles):
        raise EditError(f"First mend line {faults[0].line}, under File. {faults[0].cause}.")
    if not before.has(edit.thing):
        raise EditError(f"There is no {edit.thing.kind} {edit.thing.name} any more.")
    data, lost, chosen = _carry_out(before, edit)
    after = _rewritten(before, data)
    said = news(before, after, lost, edit.thing if edit.do == "erase" else None)
    if edit.do == "set" and edit.key.startswith("length"):
        data = after.draft()
        if fitted := fit_to_model(after, data, edit.key.partition(":")[2] or edit.thing.name):
            after = _rewritten(after, data)
            said = f"That is a model's length, so {listed(fitted, most=6)} shrank to its scale."
    return Outcome(after, said, chosen)


def _rewritten(before: Reading, data: Data) -> Reading:
    try:
        after = Reading(rewrite(before.text, before.data, data), before.file, before.scale)
    except InputError as error:
        raise EditError(f"{error.problems[0].cause}.") from None
    if after.problems:
        cause = after.problems[0].cause.partition(": ")[2] or after.problems[0].cause
        raise EditError(f"That cannot be used: {cause}.")
    if after.data != data:
        raise EditError("The way that the file is written prevents this. Change it under File.")
    return after


def _typed(text: str, before: Reading) -> Reading:
    try:
        after = Reading(as_text(text.encode(errors="replace"), before.file), before.file)
    except InputError as error:
        first = error.problems[0]
        raise EditError(f"Line {first.line or 1}: {first.cause}. {first.advice}") from None
    same = after.plan.diagram == before.plan.diagram
    return Reading(after.text, before.file, before.scale) if same else after


def _carry_out(before: Reading, edit: Edit) -> tuple[Data, list[str], Thing | None]:
    (kind, name), data = edit.thing, before.draft()
    element = before.plan.elements.get(name) if kind == "element" else None
    match edit.do, kind:
        case "set", _:
            return data, [], settings.change(before, data, edit.thing, edit.key, edit.value)
        case "derive", _:
            names = [*before.description.routes, *before.description.groups]
            put(data, "working", "parallel")
            return data, follow(data, Fates(routes=dict.fromkeys(names))), None
        case "complete", _:
            _add_missing_routes(before, data)
            return data, [], None
        case "slip", _ if element and element.kind in ("crossing", "slip"):
            return data, settings.change_crossing(before, data, element), edit.thing
        case "erase", "signal" | "route":
            return data, follow(data, Fates(**{f"{kind}s": {name: None}})), None
        case "erase", "joint" if not _merges(before, port_in(name)):
            return data, settings.join_sections(before, data, port_in(name)), None
    writing = Writing(before, data)
    chosen = _reshape(writing, before, edit)
    return writing.data, writing.lost, chosen


def _add_missing_routes(reading: Reading, data: Data) -> None:
    """Only from signals that have none: elsewhere a route may have been left out on purpose."""
    file = reading.description
    try:
        derived = build_station(file, derive=True).routes.values()
    except StationError:
        raise EditError("First mend the errors that are listed under Check.") from None
    served = {route.entrance for route in file.routes.values()}
    served |= {signal for route in derived if route.is_group for signal in route.signals}
    missing = {
        route.name: {"from": move.signal, "to": move.exit}
        for route in derived
        for move in route.moves
        if not route.is_group and move.signal not in served and route.name not in file.routes
    }
    if not missing:
        raise EditError("Every signal that can have a route has one.")
    put(data, "routes", data.get("routes", {}) | missing)


def _merges(reading: Reading, port: Port) -> bool:
    """Two tracks become one. Points keep their joints, and only come to share a section."""
    plan = reading.plan
    ports = (port, plan.links[port])
    for signal in plan.signals.values():
        if signal.at in ports:
            raise EditError(f"Signal {signal.name} needs this section break. Erase it first.")
    return all(plan.elements[port.element].kind == "track" for port in ports)


def _reshape(writing: Writing, before: Reading, edit: Edit) -> Thing | None:
    graph, (kind, name) = writing.graph, edit.thing
    places, way = [complex(*place) for place in edit.places], complex(*edit.way)
    shape = before.plan.elements[name].kind if kind == "element" else kind
    chosen = None
    match edit.do, shape, places:
        case "draw", _, [_, _, *_]:
            tools.draw(graph, places)
        case "move", _, _:
            tools.move(graph, places, way)
        case "signal", _, [place]:
            name = name if kind == "signal" else writing.names.new("S")
            arm = lineside.put_signal(graph, name, place, way)
            writing.finish()
            writing.end_section(arm)
            return Thing("signal", name)
        case "break", _, [place]:
            joints = {vertex for vertex in graph.vertices if vertex.joint}
            joint = lineside.put_joint(graph, place)
            writing.finish()
            if not writing.end_section(joint.arms[0]) and joint in joints:
                raise EditError("A section ends there already.")
            return None
        case "road", _, [place]:
            return level_crossings.add(writing, before, place)
        case "erase", "joint", _:
            graph.arriving[port_in(name)].vertex.joint = False
        case "erase", "device", _:
            level_crossings.erase(writing, before, name)
            return None
        case "erase", _, _ if kind == "element":
            tools.erase(graph, name, places[0] if places else None)
        case "turn", "signal", _:
            lineside.turn_signal(graph, name)
            chosen = edit.thing
        case "swap", "point", _:
            tools.swap_legs(graph, name)
            swap_positions(writing.data, name)
            chosen = edit.thing
        case "bridge", "crossing", _:
            tools.bridge(graph, name)
        case _:
            raise EditError("That cannot be done there.")
    writing.finish()
    return chosen
