"""Every place in a file that names something, so that it can follow a new name, or a removal."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from autocombinator.editor.reading import TABLES, Data, port_in, put
from controller.station.description import TimersEntry
from controller.station.plan import NORMAL, REVERSE

_NUMBERS = ("format", "length", "aspects", "overlap", "warning", *TimersEntry.model_fields)

Fate = Mapping[str, str | None]
"""The new name of each thing that has one, or None if it has gone."""


@dataclass
class Fates:
    sections: Fate = field(default_factory=dict)
    devices: Fate = field(default_factory=dict)
    """Points and slips too."""
    signals: Fate = field(default_factory=dict)
    ends: Fate = field(default_factory=dict)
    routes: Fate = field(default_factory=dict)


def names_in(value: Any) -> Iterator[str]:
    """All that a file names or refers to, and some words besides; but no numbers of its own."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, list):
        for inner in value:
            yield from names_in(inner)
    else:
        for key, inner in value.items():
            yield key
            if not (key == "diagram" or (key in _NUMBERS and isinstance(inner, str))):
                yield from names_in(inner)


def rekeyed(table: Data, fate: Fate) -> Data:
    return {new: value for key, value in table.items() if (new := fate.get(key, key))}


def _followed(names: list[str], fate: Fate) -> list[str]:
    return [new for name in names if (new := fate.get(name, name))]


def _follow_key(entry: Data, key: str, fate: Fate) -> bool:
    """It holds a name or a list of them. Returns whether it has lost its last."""
    if not entry.get(key):
        return False
    several = isinstance(entry[key], list)
    left = _followed(entry[key] if several else [entry[key]], fate)
    entry[key] = left if several else "".join(left)
    if not left:
        del entry[key]
    return not left


def follow(data: Data, fates: Fates) -> list[str]:
    """Returns, in words, what else could not stay."""
    devices, routes, lost = dict(fates.devices), dict(fates.routes), []
    for table in TABLES.values():
        for entry in data.get(table, {}).values():
            _follow_key(entry, "section", fates.sections)
    for name, entry in data.get("devices", {}).items():
        _follow_key(entry, "approach", fates.sections)
        if _follow_key(entry, "section", fates.sections):
            devices[name] = None
            lost.append(name)
    signals = dict(fates.signals)
    for name, entry in data.get("signals", {}).items():
        # Left alone, it would turn into a main signal.
        if _follow_key(entry, "distant", fates.signals):
            signals[name] = None
            lost.append(f"distant signal {name}")
    # A signal at the very end of a line may share the end's name.
    exits = {**fates.ends, **signals}
    for name, entry in data.get("routes", {}).items():
        if _follow_key(entry, "from", signals) | _follow_key(entry, "to", exits):
            routes[name] = None
            lost.append(f"route {name}")
        _follow_key(entry, "sections", fates.sections)
        for key in entry.keys() & {"points", "needs"}:
            put(entry, key, rekeyed(entry[key], devices))
    for name, entry in data.get("groups", {}).items():
        data["groups"][name] = rekeyed(entry, {**devices, **signals})
        if entry and not data["groups"][name]:
            routes[name] = None
            lost.append(f"group {name}")
    for key, fate in (("coupled", devices), ("three_way", devices), ("exclusive", routes)):
        follow_in_sets(data, key, fate)
    _follow_key(data, "rest", routes)
    tables = {"devices": devices, "signals": signals, "ends": fates.ends}
    for key, table_fate in (tables | {"routes": routes, "groups": routes}).items():
        put(data, key, rekeyed(data.get(key, {}), table_fate))
    return lost


def follow_in_sets(data: Data, key: str, fate: Fate) -> None:
    """A set is a list of names, or has a position for each. One name alone is no set."""
    sets = (
        rekeyed(names, fate) if isinstance(names, dict) else _followed(names, fate)
        for names in data.get(key, ())
    )
    put(data, key, [names for names in sets if len(names) > 1])


def rename_element(data: Data, table: str, old: str, new: str) -> None:
    def port(text: str) -> str:
        return f"{new}.{port_in(text).side}" if port_in(text).element == old else text

    names = {name for each in TABLES.values() for name in data.get(each, ())}
    data[table] = rekeyed(data[table], {old: new})
    put(data, "links", [[*map(port, link)] for link in data.get("links", ())])
    for entry in (*data.get("ends", {}).values(), *data.get("signals", {}).values()):
        entry["at"] = port(entry["at"])
    keys = {key: port(key) for key in data.get("diagram", ()) if key not in names}
    put(data, "diagram", rekeyed(data.get("diagram", {}), keys | {old: new}))


def swap_positions(data: Data, point: str) -> None:
    """Its legs have changed names. Routes, groups and coupled points must mean what they did."""
    other = {NORMAL: REVERSE, REVERSE: NORMAL}
    routes = data.get("routes", {}).values()
    wanted = [route.get(key, {}) for route in routes for key in ("points", "needs")]
    coupled = data.get("coupled", [])
    for number, names in enumerate(coupled):
        if point in names and isinstance(names, list):
            coupled[number] = dict.fromkeys(names, NORMAL)
    for positions in (*wanted, *data.get("groups", {}).values(), *coupled):
        if point in positions:
            positions[point] = other.get(positions[point].lower(), positions[point])
    for number, names in enumerate(coupled):
        if point in names and len(set(names.values())) == 1:
            coupled[number] = list(names)
