"""Bend a plan that was cut open at a seam, and laid as a strip, round into an oval.

The first part of the strip is the top of the drawing, and the rest runs back underneath, turned
half round. So lines that ran side by side come to lie one inside the other.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from autocombinator.panel.diagram.geometry import GAP, Layout, Line, halves, text_width, through
from controller.station.plan import Plan, Port

_CORNER = 50
_CLEARANCE = 24
_ONE_MORE_LINE = 700
"""How much longer one side may be than the other, to keep one more line out of the bend."""

Span = tuple[float, float]


def bend_round(plan: Plan, strip: Layout) -> Layout:
    seam = [
        (left, right)
        for left, right in plan.links.items()
        if strip[left][-1].real < strip[right][-1].real - 1
    ]
    if not seam:
        return strip
    if _is_inside_out(plan, strip, [strip[port][-1].imag for pair in seam for port in pair]):
        strip = {port: [place.conjugate() for place in line] for port, line in strip.items()}
    taken = sorted(_taken(plan, strip))
    reach = [p.real for line in strip.values() for p in line] + [x for span in taken for x in span]
    first, last = min(reach) - 2, max(reach) + 2

    # The cut lines are drawn out to the edges, and later joined there.
    signalled = {signal.at for signal in plan.signals.values()}
    lines = dict(strip)
    for left, right in seam:
        lines[left] = [*strip[left], complex(first, strip[left][-1].imag)]
        lines[right] = [*strip[right], complex(last, strip[right][-1].imag)]
    bend = _where_to_bend(lines, taken, first, last)
    passing = _passing(lines, bend)
    places = [place for line in lines.values() for place in line]
    top = max(passing[0], *(place.imag for place in places if place.real < bend))
    bottom = max(passing[0], *(place.imag for place in places if place.real >= bend))
    edge = max(bend - first, last - bend) / 2

    def moved(place: complex) -> complex:
        if place.real < bend:
            return place - (first + bend) / 2
        return complex((bend + last) / 2, top + bottom + 2 * GAP) - place

    def bent(line: Line) -> list[complex]:
        points = [moved(line[0])]
        for a, b in pairwise(line):
            if (a.real < bend) != (b.real < bend):
                points += _turn(moved(a), moved(b), edge, passing.index(round(a.imag)))
            points.append(moved(b))
        return points

    legs: dict[Port, Line] = {port: bent(line) for port, line in strip.items()}
    seam.sort(key=lambda pair: -strip[pair[0]][-1].imag)
    for rank, pair in enumerate(seam):
        # The curve goes to a track with no signal there, so that signals stand level.
        one, other = sorted(
            pair, key=lambda p: (plan.elements[p.element].kind != "track", p in signalled)
        )
        out, back = bent(lines[one]), bent(lines[other][-2:])[::-1]
        legs[one] = [*out, *_turn(out[-1], back[0], -edge, rank), *back]
    for name, element in plan.elements.items():
        if element.kind == "track":
            a, b = Port(name, "a"), Port(name, "b")
            legs[a], legs[b] = halves(through(legs, a, b))
    return legs


def _turn(start: complex, finish: complex, edge: float, rank: int) -> list[complex]:
    """The corners from one side of the oval to the other. Rank 0 is the innermost line."""
    out, down = (1 if edge > 0 else -1), (1j if finish.imag > start.imag else -1j)
    x = edge + out * (_CORNER + rank * GAP)
    # Each is cut off more than the one inside it, so that they keep their distance.
    corner = min(_CORNER + rank * GAP * 0.6, abs(finish.imag - start.imag) / 2)
    one, other = complex(x, start.imag), complex(x, finish.imag)
    return [one - out * corner, one + down * corner, other - down * corner, other - out * corner]


def _is_inside_out(plan: Plan, strip: Layout, heights: Sequence[float]) -> bool:
    """The top of the strip will be the outside. That is for lines that lead away, or else for
    the longer oval, or else for the side with less on it."""

    def claim(y: float, outwards: int) -> tuple[int, float, int]:
        def beyond(port: Port) -> float:
            return outwards * (strip[port][-1].imag - y)

        leaving = sum(beyond(end.at) > 1 for end in plan.ends.values() if not end.buffer)
        on_it = {port.element for port in strip if abs(beyond(port)) < 1}
        metres = sum(e.length or 0 for name, e in plan.elements.items() if name in on_it)
        return leaving, metres, -sum(beyond(port) > 1 for port in strip)

    return claim(max(heights), 1) > claim(min(heights), -1)


def _taken(plan: Plan, strip: Layout) -> Iterator[Span]:
    """From left to right, where the strip is more than plain, level track."""
    for port, line in strip.items():
        slopes = [(a.real, b.real) for a, b in pairwise(line) if abs(a.imag - b.imag) > 0.01]
        if plan.elements[port.element].kind != "track":
            slopes.append((line[0].real, line[-1].real))
        yield from ((min(xs) - _CLEARANCE, max(xs) + _CLEARANCE) for xs in slopes)
    for signal in plan.signals.values():
        x = strip[signal.at][-1].real
        yield x - 2 * _CLEARANCE, x + 2 * _CLEARANCE
    for end in plan.ends.values():
        x, room = strip[end.at][-1].real, text_width(end.name, 17) + _CLEARANCE
        yield x - room, x + room


def _where_to_bend(lines: Layout, taken: Sequence[Span], first: float, last: float) -> float:
    """Near the middle. The right edge is always free, and leaves the far side plain."""
    middle, free, reached = (first + last) / 2, [], first + 1
    for start, finish in (*taken, (last - 1, last)):
        if reached < start:
            free.append(min(max(middle, reached), start))
        reached = max(reached, finish)
    free.sort(key=lambda x: abs(x - middle))
    return min(
        (*free[:50], last - 1),
        key=lambda x: 2 * abs(x - middle) + _ONE_MORE_LINE * len(_passing(lines, x)),
    )


def _passing(lines: Layout, x: float) -> list[int]:
    """The heights of the lines there, the lowest first."""
    pieces = (piece for line in lines.values() for piece in pairwise(line))
    return sorted({round(a.imag) for a, b in pieces if (a.real < x) != (b.real < x)}, reverse=True)
