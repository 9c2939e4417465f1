"""Lay out a plan from the coordinates in its file, in whatever unit they were written."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from statistics import median

from autocombinator.panel.diagram.geometry import Layout, Line, halves, length, text_width
from controller.station.plan import MIDDLE, Plan, Port

_PARALLEL = 72
_SHORTEST_LEG = 22
_USUAL_TRACK = 60
_SYMBOL = 30
_TRACK_TO_A_NAME = 1.3
_WIDEST = 200_000
_ONE_SCREEN = 2400
_LONGEST_PLAIN = 110


def unplaced(plan: Plan) -> list[Port]:
    ports = (port for name in plan.elements for port in plan.ports(name))
    return [port for port in ports if not _written(plan, port)]


def _written(plan: Plan, port: Port) -> list[complex]:
    """Its bends and its place. Of two linked ports, one with coordinates is enough."""
    if port in plan.diagram:
        return [complex(*place) for place in plan.diagram[port]]
    if (other := plan.links.get(port)) is None:
        return []
    if other in plan.diagram:
        return [complex(*plan.diagram[other][-1])]
    middles = [plan.diagram.get(Port(end.element, MIDDLE)) for end in (port, other)]
    known = [complex(*middle[0]) for middle in middles if middle]
    return [sum(known) / 2] if len(known) == 2 else []


def _drawn(plan: Plan) -> dict[Port, list[complex]]:
    middles = [port for port in plan.diagram if port.side == MIDDLE]
    ports = [port for name in plan.elements for port in plan.ports(name)]
    return {port: _written(plan, port) for port in ports + middles}


def scale_of(plan: Plan) -> float:
    return _scale(plan, _drawn(plan))


def lay_out(plan: Plan, scale: float | None = None) -> Layout:
    """With a `scale`, each place is the file's own times that, so that it can be written back."""
    drawn = _drawn(plan)
    # Whoever gives bends or middles has drawn the very shape that they want.
    exact = scale or any(port.side == MIDDLE or len(line) > 1 for port, line in drawn.items())
    scale = scale or _scale(plan, drawn)
    lines = {port: [place * scale for place in line] for port, line in drawn.items()}
    at = {port: line[-1] for port, line in lines.items()}
    if not exact:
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
        outer = {port: [*lines[port][:-1], at[port], joint(port)] for port in plan.ports(name)}
        if element.kind == "track":
            a, b = outer
            legs[a], legs[b] = halves([*reversed(outer[a]), *outer[b]])
        else:
            middle = at.get(Port(name, MIDDLE), _middle([line[0] for line in outer.values()]))
            legs |= {port: [middle, *line] for port, line in outer.items()}
    return legs


def _shorten_plain_line(plan: Plan, at: dict[Port, complex]) -> dict[Port, complex]:
    """In a wide drawing, close up the columns that hold nothing but level track."""
    columns = sorted({place.real for place in at.values()})
    if not columns or columns[-1] - columns[0] <= _ONE_SCREEN:
        return at
    index = {x: number for number, x in enumerate(columns)}
    sloping: set[int] = set()
    groups = [plan.ports(name) for name in plan.elements] + [*map(list, plan.links.items())]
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


def _scale(plan: Plan, drawn: Mapping[Port, Line]) -> float:
    """Large enough for signals between parallel tracks, for names, and for a point's lie."""
    tracks = [
        [*reversed(drawn[Port(name, "a")]), *drawn[Port(name, "b")]]
        for name, element in plan.elements.items()
        if element.kind == "track"
    ]
    upright = [[place * 1j for place in track] for track in tracks]
    points = [
        abs(drawn[Port(name, "toe")][-1] - drawn[Port(name, "normal")][-1]) / 2
        for name, element in plan.elements.items()
        if element.kind == "point"
    ]
    gaps = sorted(gap for gap in (*_gaps(tracks), *_gaps(upright)) if gap > 1e-9)
    names = sum(text_width(name, 17) + _SYMBOL for name in (*plan.signals, *plan.devices))
    wishes = [
        wanted / median(sizes)
        for wanted, measured in (
            (_PARALLEL, gaps),
            # Round an oval, the usual gap is the one across its middle.
            (_PARALLEL / 2, gaps[: (len(gaps) + 1) // 2]),
            (names * _TRACK_TO_A_NAME, [sum(map(length, tracks))]),
            (_SHORTEST_LEG, points),
            (_USUAL_TRACK, [length(track) for track in tracks]),
        )
        if (sizes := [size for size in measured if size > 1e-9])
    ]
    reach = max((abs(place) for line in drawn.values() for place in line), default=0)
    return min(max(wishes, default=1.0), _WIDEST / max(reach, 1e-9))


def _gaps(tracks: Sequence[Line]) -> Iterator[float]:
    """From each level piece of track to the next one below it."""
    pieces = (piece for track in tracks for piece in pairwise(track))
    level = sorted((a.imag, *sorted((a.real, b.real))) for a, b in pieces if a.imag == b.imag)
    for index, (y, left, right) in enumerate(level):
        below = (y2 - y for y2, l2, r2 in level[index:] if y2 > y and l2 < right and left < r2)
        yield next(below, 0)
