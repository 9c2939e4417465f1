"""What an edit has done that the user may not have seen, or meant."""

from autocombinator.editor.reading import Reading, Thing
from controller.station.names import listed


def news(before: Reading, after: Reading, lost: list[str], erased: Thing | None) -> str:
    old, new = _junctions(before), _junctions(after)
    sentences = []
    if erased:
        title = _title(before, after, erased)
        signals = [f"signal {n}" for n in before.plan.signals if n not in after.plan.signals]
        gone = [each for each in signals if f"distant {each}" not in lost]
        gone += [each for name, each in old.items() if name not in new]
        lost = [each for each in (*gone, *lost) if each != title]
        sentences.append(f"Erased {title}.")
    if len(new) > len(old):
        sentences.append(f"New: {listed(t for t in new.values() if t not in old.values())}.")
    if lost:
        sentences.append(f"Gone too: {listed(lost)}.")
    if erased or lost:
        sentences.append(f"Undo brings {'it all' if lost else 'it'} back.")
    known = _for_neighbours(before)
    return " ".join([*sentences, *(s for s in _for_neighbours(after) if s not in known)])


def _junctions(reading: Reading) -> dict[str, str]:
    return {n: f"{e.kind} {n}" for n, e in reading.plan.elements.items() if e.kind != "track"}


def _title(before: Reading, after: Reading, erased: Thing) -> str:
    kind, name = erased
    if kind == "joint":
        return "the section break"
    if kind == "device" and before.plan.devices[name].passable:
        return f"level crossing {name}"
    if kind != "element":
        return f"{kind} {name}"
    return f"{'a branch of ' * (name in _junctions(after))}{before.plan.elements[name].kind} {name}"


def _for_neighbours(reading: Reading) -> list[str]:
    """A line block is written in two files, and the editor has only this one."""
    return [
        f"In the file of {other.station}, end {other.end} must lead to {station}, end {end}."
        for end, other in reading.plan.neighbours.items()
        if (station := reading.description.name)
    ]
