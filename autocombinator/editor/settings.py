"""Changes that move nothing on the drawing: names, lengths, sections and the like."""

from pydantic import TypeAdapter, ValidationError

from autocombinator.editor.elements import Names
from autocombinator.editor.errors import EditError
from autocombinator.editor.forms import form_of
from autocombinator.editor.reading import TABLES, Data, Reading, Thing, port_in, put
from autocombinator.editor.references import Fates, follow, follow_in_sets, rename_element
from autocombinator.editor.yaml_spans import as_read
from autocombinator.panel.diagram.geometry import along
from controller.station.description import BlockEntry, TimersEntry
from controller.station.plan import NORMAL, Element, Port
from controller.station.plan_builder import SIDES
from controller.station.values import Name

_NONE = "none"
_SIDES = {side for sides in SIDES.values() for side in sides}
_USUAL = {
    "proved": "true",
    "flank": "true",
    "buffer": "false",
    "supervision": "false",
    "aspects": "2",
}


def change(reading: Reading, data: Data, thing: Thing, key: str, given: str | list[str]) -> Thing:
    """Returns the thing, under the name that it has now."""
    kind, name = thing
    setting = next((s for s in form_of(reading, thing).settings if s.key == key), None)
    if setting is None or kind in ("joint", "route") or type(given) is not type(setting.value):
        raise EditError("It has no such setting.")
    if isinstance(given, list):
        _set_list(reading, data, name, key, given)
        return thing
    if track := key.partition("length:")[2]:
        change(reading, data, Thing("element", track), "length", given)
        return thing
    text = as_read(" ".join(given.split()))
    value = None if text in ("", _USUAL.get(key)) else text
    if kind == "station":
        if key in TimersEntry.model_fields:
            put(data, "timers", _with(data.get("timers", {}), key, value))
        else:
            put(data, key, value)
        return thing
    if key == "name":
        return Thing(kind, _rename(reading, data, thing, _name(text)))
    element = reading.plan.elements.get(name) if kind == "element" else None
    table = data[TABLES[element.kind] if element else f"{kind}s"]
    if element and key in ("section", "detected"):
        section = {"true": name, "false": _NONE}[text] if key == "detected" else text or name
        _set_section(reading, data, [element], _name(section))
    elif key in BlockEntry.model_fields:
        table[name] = _with(table[name], "block", _block(reading, name, key, text))
    elif key == "kind":
        _set_signal_kind(table[name], text)
    elif element and element.kind == "track" and value is None:
        raise EditError("A track needs a length.")
    else:
        table[name] = _with(table[name], key, value)
    return thing


def _with(entry: Data, key: str, value: str | list[str] | Data | None) -> Data:
    return {k: v for k, v in (entry | {key: value}).items() if k != key or value}


def _name(text: str) -> str:
    try:
        return TypeAdapter(Name).validate_python(text)
    except ValidationError as error:
        raise EditError(f"That cannot be used: {error.errors()[0]['ctx']['error']}.") from None


def _set_list(reading: Reading, data: Data, name: str, key: str, names: list[str]) -> None:
    if key != "coupled":
        data["devices"][name] = _with(data["devices"][name], key, names)
        return
    partners = reading.plan.devices[name].coupled
    follow_in_sets(data, key, dict.fromkeys(other for other in partners if other not in names))
    if added := [other for other in dict.fromkeys(names) if other not in (name, *partners)]:
        put(data, key, [*data.get(key, ()), [name, *added]])


def _block(reading: Reading, name: str, key: str, text: str) -> Data | None:
    """It needs both keys, so the far end starts with the name that the editor would give it."""
    if key == "station" and not text:
        return None
    _, inwards = along(reading.layout[reading.plan.ends[name].at][::-1], 0)
    new = {"station": "", "end": Names(()).for_end(inwards)}
    block: Data = reading.data["ends"][name].get("block", new)
    return block | {key: _name(text)}


def _set_signal_kind(entry: Data, kind: str) -> None:
    word, _, main = kind.partition(" ")
    for key in ("distant", "shunt", "automatic", *["aspects"] * (word in ("distant", "shunt"))):
        entry.pop(key, None)
    if word != "main":
        entry[word] = main or "true"


def _rename(reading: Reading, data: Data, thing: Thing, new: str) -> str:
    plan, (kind, old) = reading.plan, thing
    if new == old:
        return new
    element = plan.elements[old] if kind == "element" else None
    is_worked = kind == "device" or (element is not None and element.kind in ("point", "slip"))
    names_section = element is not None and element.section == old
    rivals = {
        "a track or junction": plan.elements if element else (),
        "a section": plan.sections if names_section else (),
        "points or a device": plan.devices if is_worked or kind == "signal" else (),
        "a signal": reading.description.signals if is_worked or kind in ("signal", "end") else (),
        "an end": plan.ends if kind in ("signal", "end") else (),
    }
    for what, names in rivals.items():
        if new in names:
            raise EditError(f"{new} is the name of {what} already.")
    if names_section and new.lower() == _NONE:
        raise EditError(f"A section cannot be called {new}, which stands for no detector.")
    fate = {old: new}
    if element:
        after = {*plan.elements, new} - {old}
        for port in map(port_in, after):
            if new in (str(port), port.element) and port.element in after and port.side in _SIDES:
                raise EditError(f"{port} would be taken for a port of {port.element}.")
        rename_element(data, TABLES[element.kind], old, new)
    shared = old in plan.signals and old in plan.ends
    follow(
        data,
        Fates(
            sections=fate if names_section else {},
            devices=fate if is_worked else {},
            signals=fate if kind == "signal" or (kind == "end" and shared) else {},
            ends=fate if kind == "end" or (kind == "signal" and shared) else {},
        ),
    )
    return new


def _set_section(reading: Reading, data: Data, elements: list[Element], section: str) -> None:
    """Whatever named a section that is now gone names the one that has taken its place."""
    undetected = section.lower() == _NONE
    for element in elements:
        table, name = data[TABLES[element.kind]], element.name
        table[name] = _with(table[name], "section", None if section == name else section)
        if undetected:
            table[name].pop("clear", None)
    old = elements[0].section
    if all(e in elements for e in reading.plan.elements.values() if e.section == old):
        follow(data, Fates(sections={old: elements[0].name if undetected else section}))
    for route in data.get("routes", {}).values():
        if "sections" in route:
            route["sections"] = list(dict.fromkeys(route["sections"]))


def join_sections(reading: Reading, data: Data, port: Port) -> list[str]:
    plan = reading.plan
    pair = (plan.elements[p.element] for p in (port, plan.links[port]))
    stays, goes = sorted(pair, key=lambda element: (not element.detected, element.kind != "track"))
    if stays.section == goes.section or not stays.detected:
        raise EditError("No section ends there.")
    members = [element for element in plan.elements.values() if element.section == goes.section]
    _set_section(reading, data, members, stays.section)
    return []


def change_crossing(reading: Reading, data: Data, element: Element) -> list[str]:
    """From a plain crossing to a double slip, or back."""
    name, was = element.name, TABLES[element.kind]
    now = "slips" if was == "crossings" else "crossings"
    entry = _with(data[was][name], "proved", None)
    put(data, now, {**data.get(now, {}), name: entry})
    put(data, was, {key: value for key, value in data[was].items() if key != name})
    if now == "crossings":
        return follow(data, Fates(devices={name: None}))
    if reading.description.working == "one-at-a-time":
        for group in data.get("groups", {}).values():
            group[name] = NORMAL
    return []
