"""Lay out a plan from the coordinates in its file, in whatever unit they were written."""

from collections.abc import Mapping
from itertools import accumulate, pairwise
from statistics import median

from autocombinator.panel.diagram.geometry import Layout, Line, halves
from controller.station.plan import JOINS, Plan, Port

_PARALLEL = 72
_SHORTEST_LEG = 22
_USUAL_TRACK = 60
_WIDEST = 200_000
_ONE_SCREEN = 2400
_LONGEST_PLAIN = 110


def ports_of(plan: Plan, element: str) -> list[Port]:
    sides = (side for join in JOINS[plan.elements[element].kind] for side in join[:2])
    return [Port(element, str(side)) for side in dict.fromkeys(sides)]


def unplaced(plan: Plan) -> list[Port]:
    """Of two linked ports, one with coordinates is enough."""
    return [
        port
        for name in plan.elements
        for port in ports_of(plan, name)
        if port not in plan.diagram and plan.links.get(port) not in plan.diagram
    ]


def lay_out(plan: Plan) -> Layout:
    drawn = {
        port: complex(*plan.diagram[port if port in plan.diagram else plan.links[port]])
        for name in plan.elements
        for port in ports_of(plan, name)
    }
    scale = _scale(plan, drawn)
    at = {port: place * scale for port, place in drawn.items()}
    at = _shorten_plain_line(plan, at)
    signalled = {signal.at for signal in plan.signals.values()}

    def give(port: Port) -> tuple[bool, bool]:
        return plan.elements[port.element].kind == "track", port in signalled

    def joint(port: Port) -> complex:
        """Linked ports may be drawn apart. Plain track closes the gap, under its signal."""
        other = plan.links.get(port, port)
        if give(port) == give(other):
            return (at[port] + at[other]) / 2
        return at[other] if give(port) > give(other) else at[port]

    legs: dict[Port, Line] = {}
    for name, element in plan.elements.items():
        ports = ports_of(plan, name)
        if element.kind == "track":
            a, b = ports
            legs[a], legs[b] = halves([joint(a), at[a], at[b], joint(b)])
        else:
            middle = _middle([at[port] for port in ports])
            legs |= {port: [middle, at[port], joint(port)] for port in ports}
    return legs


def _shorten_plain_line(plan: Plan, at: dict[Port, complex]) -> dict[Port, complex]:
    """In a wide drawing, close up the columns that hold nothing but level track."""
    columns = sorted({place.real for place in at.values()})
    if not columns or columns[-1] - columns[0] <= _ONE_SCREEN:
        return at
    index = {x: number for number, x in enumerate(columns)}
    sloping: set[int] = set()
    groups = [ports_of(plan, name) for name in plan.elements] + [*map(list, plan.links.items())]
    for ports in groups:
        if len({at[port].imag for port in ports}) > 1:
            spanned = [index[at[port].real] for port in ports]
            sloping.update(range(min(spanned), max(spanned)))
    widths = (
        right - left if number in sloping else min(right - left, _LONGEST_PLAIN)
        for number, (left, right) in enumerate(pairwise(columns))
    )
    moved = list(accumulate(widths, initial=0.0))
    return {port: complex(moved[index[place.real]], place.imag) for port, place in at.items()}


def _middle(ports: list[complex]) -> complex:
    if len(ports) == 4:
        return sum(ports) / 4
    toe, *legs = ports
    # The leg that is nearer to level, or to upright, is the straight one.
    straight, branch = sorted(
        (leg - toe for leg in legs), key=lambda leg: min(abs(leg.real), abs(leg.imag))
    )
    if not straight or (straight.real and straight.imag):  # A wye, or a point on a slope.
        xs, ys = [port.real for port in ports], [port.imag for port in ports]
        return complex(min(xs) + max(xs), min(ys) + max(ys)) / 2
    ratio = branch / straight
    return toe + straight * min(0.7, max(0.3, ratio.real - abs(ratio.imag)))


def _scale(plan: Plan, at: Mapping[Port, complex]) -> float:
    """Large enough for signals between parallel tracks, and for the lie of a point to show."""
    tracks = [
        (at[Port(n, "a")], at[Port(n, "b")]) for n, e in plan.elements.items() if e.kind == "track"
    ]
    level = sorted((a.imag, *sorted((a.real, b.real))) for a, b in tracks if a.imag == b.imag)
    gaps = []
    for index, (y, left, right) in enumerate(level):
        below = (y2 - y for y2, l2, r2 in level[index:] if y2 > y and l2 < right and left < r2)
        gaps.append(next(below, 0))
    points = [
        abs(at[Port(name, "toe")] - at[Port(name, "normal")]) / 2
        for name, element in plan.elements.items()
        if element.kind == "point"
    ]
    wishes = [
        wanted / median(sizes)
        for wanted, measured in (
            (_PARALLEL, gaps),
            (_SHORTEST_LEG, points),
            (_USUAL_TRACK, [abs(a - b) for a, b in tracks]),
        )
        if (sizes := [size for size in measured if size > 1e-9])
    ]
    reach = max(map(abs, at.values()), default=0)
    return min(max(wishes, default=1.0), _WIDEST / max(reach, 1e-9))
