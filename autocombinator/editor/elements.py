"""The elements of a reshaped graph, each under its old name if it has one, or else a new one."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count

from autocombinator.editor.graph import Arm, Graph, Vertex, corners, size
from autocombinator.editor.junctions import is_automatic, ports_at
from controller.station.plan import Kind, Port
from controller.station.plan_builder import SIDES


@dataclass
class Shape:
    name: str
    kind: Kind
    origin: str | None
    """The old element that most of it is made of, whose settings it takes."""
    arriving: dict[str, Arm]
    """For each port, the arm by which a train reaches it."""
    lines: dict[str, list[complex]]
    """A track has one, from `a` to `b`, under `b`. A junction has one from its middle to each."""
    metres: float = 0.0


class Names:
    """Gives out names that nothing in the station has, and nothing in it refers to."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = {name.casefold() for name in taken}

    def new(self, stem: str, *, bare_first: bool = False) -> str:
        names = (stem if bare_first and n == 1 else f"{stem}{n}" for n in count(1))
        name = next(name for name in names if name.casefold() not in self._taken)
        self._taken.add(name.casefold())
        return name

    def for_end(self, outwards: complex) -> str:
        level = abs(outwards.real) > 0.5
        way = (
            ("West", "East")[outwards.real > 0] if level else ("North", "South")[outwards.imag > 0]
        )
        return self.new(way, bare_first=True)


def shapes_of(graph: Graph, names: Names) -> list[Shape]:
    junctions = sorted((v for v in graph.vertices if v.is_junction), key=_from_the_left)
    return [*_tracks(graph, names), *(_junction(graph, v, names) for v in junctions)]


def _from_the_left(vertex: Vertex) -> tuple[float, float]:
    return vertex.place.real, vertex.place.imag


def _line(run: list[Arm]) -> list[complex]:
    return corners([run[0].vertex.place, *(arm.far.place for arm in run)])


def _plain_runs(graph: Graph) -> Iterator[list[Arm]]:
    seen: set[Arm] = set()
    for vertex in sorted(graph.vertices, key=_from_the_left):
        for arm in () if vertex.is_bend or vertex.is_junction else vertex.arms:
            if arm not in seen and not (run := arm.run())[-1].far.is_junction:
                seen.add(run[-1].twin)
                yield run


def _tracks(graph: Graph, names: Names) -> Iterator[Shape]:
    """A name that someone gave goes to the longest part of its track. An automatic one goes to
    the first, so that they are numbered along the line."""
    runs = list(_plain_runs(graph))
    firsts: set[tuple[int, str]] = set()
    shares: Counter[tuple[int, str]] = Counter()
    for number, run in enumerate(runs):
        for arm in run:
            if arm.port and graph.plan.elements[arm.port.element].kind == "track":
                name = arm.port.element
                shares[number, name] += round(size(arm.step)) + 1
                if graph.arriving[Port(name, "a")] in (arm, arm.twin):
                    firsts.add((number, name))

    def claim(part: tuple[int, str]) -> tuple[bool, bool, int]:
        automatic = is_automatic(part[1])
        return not automatic, automatic and part in firsts, shares[part]

    origins: dict[int, str] = {}
    kept: dict[int, str] = {}
    used: set[str] = set()
    for number, name in sorted(shares, key=claim, reverse=True):
        origins.setdefault(number, name)
        if number not in kept and name not in used:
            kept[number] = origins[number] = name
            used.add(name)
    for number, run in enumerate(runs):
        origin = origins.get(number)
        if origin and any(arm.port == Port(origin, "b") for arm in run):
            run = [arm.twin for arm in reversed(run)]
        yield Shape(
            kept.get(number) or names.new("track"),
            "track",
            origin,
            {"a": run[0], "b": run[-1].twin},
            {"b": _line(run)},
            sum(arm.metres for arm in run),
        )


def _junction(graph: Graph, vertex: Vertex, names: Names) -> Shape:
    name = vertex.junction
    was = graph.plan.elements[name].kind if name else None
    arms = {arm.port.side: arm for arm in vertex.arms if arm.port and arm.port.element == name}
    if was and len(arms) == len(vertex.arms) == len(SIDES[was]):
        kind = was
    else:
        kind, arms = ports_at(vertex, was)
    if name is None or (kind == "crossing") != (was == "crossing"):
        name = names.new("X" if kind == "crossing" else "")
    runs = {side: arms[side].run() for side in SIDES[kind]}
    origin = vertex.junction or next((arm.port.element for arm in vertex.arms if arm.port), None)
    return Shape(
        name,
        kind,
        origin,
        {side: run[-1].twin for side, run in runs.items()},
        {side: _line(run) for side, run in runs.items()},
    )
