"""A plan as straight pieces of track between vertices: the form in which it is reshaped.

Each piece remembers the element that it came from, so that names and settings survive.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median_low

from autocombinator.panel.diagram.geometry import GAP, Layout, Line, through
from controller.station.plan import Plan, Port

SQUARE = GAP
"""The side of a square of the grid."""
TOUCH = 1.0
"""Two places no further apart are the same."""
FIRST_RATE = 100 / SQUARE
"""The metres for each unit of track, until the station has lengths to go by."""


@dataclass(eq=False)
class Vertex:
    place: complex
    arms: "list[Arm]" = field(default_factory=list)
    joint: bool = False
    """Two elements meet here."""
    end: str | None = None
    junction: str | None = None
    """The point, crossing or slip whose middle it was."""

    @property
    def is_junction(self) -> bool:
        return len(self.arms) > 2

    @property
    def is_bend(self) -> bool:
        return len(self.arms) == 2 and not self.joint

    @property
    def signals(self) -> list[str]:
        return [arm.signal for arm in self.arms if arm.signal]


@dataclass(eq=False)
class Arm:
    """A piece, as seen from one of its two vertices."""

    vertex: Vertex
    port: Port | None
    """Of a leg, its port. Of a track, the port to which a train is heading as it arrives here."""
    metres: float
    signal: str | None = None
    """It governs the trains that arrive at the vertex along this piece."""
    twin: "Arm" = field(init=False, repr=False)

    @property
    def far(self) -> Vertex:
        return self.twin.vertex

    @property
    def step(self) -> complex:
        return self.far.place - self.vertex.place

    @property
    def other(self) -> "Arm | None":
        """The one beyond the vertex, if there is exactly one."""
        arms = self.vertex.arms
        return arms[arms[0] is self] if len(arms) == 2 else None

    def run(self) -> "list[Arm]":
        """From here to the next joint, junction or end; or once round a ring."""
        arms = [self]
        while arms[-1].far.is_bend and (onward := arms[-1].twin.other) and onward is not self:
            arms.append(onward)
        return arms

    def heading(self) -> complex:
        step = next((arm.step for arm in self.run() if abs(arm.step) > 1e-6), 1)
        return step / abs(step)


def size(step: complex) -> float:
    """Across a square is no further than along its side, which keeps lengths round."""
    return max(abs(step.real), abs(step.imag))


def extent(arms: Iterable[Arm]) -> float:
    return sum(size(arm.step) for arm in arms)


def dot(one: complex, other: complex) -> float:
    return (one * other.conjugate()).real


def nearest_on(start: complex, finish: complex, place: complex) -> complex:
    step = finish - start
    share = dot(place - start, step) / abs(step) ** 2 if abs(step) > 1e-9 else 0
    return start + step * min(1, max(0, share))


def corners(line: Line) -> list[complex]:
    """Without the places at which it only goes straight on."""
    kept = [line[0]]
    for place, following in pairwise(line[1:]):
        if abs(nearest_on(kept[-1], following, place) - place) > 0.06:
            kept.append(place)
    return [*kept, line[-1]]


class Graph:
    def __init__(self, plan: Plan, layout: Layout) -> None:
        self.plan = plan
        self.vertices: list[Vertex] = []
        self.arriving: dict[Port, Arm] = {}
        """For each port of the plan as it was, the arm by which a train reaches it."""
        self.middles: dict[str, Vertex] = {}
        lines = _track_lines(plan, layout)
        self.rate = median_low(_rates(plan, lines).values() or [FIRST_RATE])
        """The metres for each unit of new track."""
        self._read(layout, lines)

    def _read(self, layout: Layout, lines: dict[str, list[complex]]) -> None:
        plan, joints = self.plan, dict[Port, Vertex]()

        def joint(port: Port) -> Vertex:
            if port not in joints:
                joints[port] = joints[plan.links.get(port, port)] = self.add(layout[port][-1])
                joints[port].joint = True
            return joints[port]

        def lay(first: Vertex, line: Line, back: Port, port: Port, metres: float) -> list[Arm]:
            chain = [first, *map(self.add, line[1:-1]), joint(port)]
            arms, whole = [], _drawn(line)
            for one, other in pairwise(chain):
                share = size(other.place - one.place) / whole if whole else 1
                arms.append(self.connect(one, other, metres * share, (back, port)))
            self.arriving[port] = arms[-1].twin
            return arms

        for name, element in plan.elements.items():
            if name in lines:
                a, b = plan.ports(name)
                self.arriving[a] = lay(joint(a), lines[name], a, b, element.length or 0)[0]
                continue
            ports = plan.ports(name)
            middle = self.middles[name] = self.add(layout[ports[0]][0])
            middle.junction = name
            for port in ports:
                line = corners(layout[port])
                lay(middle, line, port, port, _drawn(line) * self.rate)
        for end in plan.ends.values():
            joints[end.at].end = end.name
        for signal in plan.signals.values():
            self.arriving[signal.at].signal = signal.name
        for name in lines:
            # A ring of one track begins at no place that matters.
            if (start := joints[Port(name, "a")]) is joints[Port(name, "b")]:
                start.joint = bool(start.signals)

    def add(self, place: complex) -> Vertex:
        self.vertices.append(Vertex(place))
        return self.vertices[-1]

    def connect(
        self,
        one: Vertex,
        other: Vertex,
        metres: float,
        ports: tuple[Port | None, Port | None] = (None, None),
    ) -> Arm:
        near, far = Arm(one, ports[0], metres), Arm(other, ports[1], metres)
        near.twin, far.twin = far, near
        one.arms.append(near)
        other.arms.append(far)
        return near

    def pieces(self) -> Iterator[Arm]:
        """Each once."""
        seen: set[Arm] = set()
        for vertex in self.vertices:
            for arm in vertex.arms:
                if arm.twin not in seen:
                    seen.add(arm)
                    yield arm

    def split(self, arm: Arm, place: complex) -> Vertex:
        """The vertex at that place on the piece. `arm` stays on the near side of it."""
        for vertex in (arm.far, arm.vertex):
            if abs(vertex.place - place) <= TOUCH and not vertex.is_junction:
                return vertex
        twin, vertex = arm.twin, self.add(place)
        share = size(place - arm.vertex.place) / (size(arm.step) or 1)
        arm.metres, twin.metres = arm.metres * share, arm.metres * (1 - share)
        for outer, port in ((arm, twin.port), (twin, arm.port)):
            outer.twin = Arm(vertex, port, outer.metres)
            outer.twin.twin = outer
            vertex.arms.append(outer.twin)
        return vertex

    def cut(self, arm: Arm, distance: float) -> Arm:
        """Make a joint so far along a run. Returns the arm that arrives at it."""
        run = arm.run()
        for piece in run:
            if distance <= size(piece.step) or piece is run[-1]:
                break
            distance -= size(piece.step)
        share = min(1, distance / (size(piece.step) or 1))
        vertex = self.split(piece, piece.vertex.place + piece.step * share)
        vertex.joint = True
        return piece.twin if vertex is piece.far else piece.other or piece

    def remove(self, arms: Iterable[Arm]) -> None:
        for arm in list(arms):
            for half in (arm, arm.twin):
                if half in half.vertex.arms:
                    half.vertex.arms.remove(half)

    def detach(self, arms: Iterable[Arm], origin: Vertex) -> Vertex:
        """Give these arms a vertex of their own, at the same place."""
        vertex = self.add(origin.place)
        vertex.junction = origin.junction
        self.hand_over(arms, vertex)
        return vertex

    def hand_over(self, arms: Iterable[Arm], vertex: Vertex) -> None:
        for arm in list(arms):
            arm.vertex.arms.remove(arm)
            arm.vertex = vertex
            vertex.arms.append(arm)

    def vertex_at(self, place: complex, but: Vertex | None = None) -> Vertex | None:
        """The vertex at that place, which is made if a piece passes there."""
        near = [v for v in self.vertices if v.arms and abs(v.place - place) <= TOUCH]
        if near := [vertex for vertex in near if vertex is not but]:
            return min(near, key=lambda vertex: (vertex.is_bend, not vertex.is_junction))
        for arm in self.pieces():
            on = nearest_on(arm.vertex.place, arm.far.place, place)
            if abs(on - place) <= TOUCH and but not in (arm.vertex, arm.far):
                return self.split(arm, on)
        return None


def rates_of(plan: Plan, layout: Layout) -> dict[str, float]:
    """The metres for each unit that a track is drawn long."""
    return _rates(plan, _track_lines(plan, layout))


def _track_lines(plan: Plan, layout: Layout) -> dict[str, list[complex]]:
    return {
        name: corners(through(layout, Port(name, "a"), Port(name, "b")))
        for name, element in plan.elements.items()
        if element.kind == "track"
    }


def _rates(plan: Plan, lines: dict[str, list[complex]]) -> dict[str, float]:
    return {
        name: length / drawn
        for name, line in lines.items()
        if (length := plan.elements[name].length) and (drawn := _drawn(line)) > TOUCH
    }


def _drawn(line: Line) -> float:
    return sum(size(b - a) for a, b in pairwise(line))
