"""The diagram as SVG. The page lights it by the `data-` attributes; the styles are diagram.css."""

import cmath
import math
import re
from collections import Counter
from collections.abc import Iterator
from importlib.resources import files

from autocombinator.panel.diagram.geometry import Layout, Line, along, length, part, through
from autocombinator.panel.diagram.marks import Marks
from autocombinator.panel.diagram.markup import Markup, number, path, place, tag
from controller.station.model import Station
from controller.station.plan import JOINS, Element, Plan, Port

_MARGIN = 30
_JOINT = 2
_BLADE = 26
_SLIP_BLADE = 42


def draw(station: Station, layout: Layout, *, alone: bool = False) -> str:
    """`alone` is for a file: it carries its own styles and paper, and needs no page."""
    plan = station.plan
    marks = Marks(plan, layout)
    beside = marks.draw()
    box = marks.room.bounds()
    left, top = box.left - _MARGIN, box.top - _MARGIN
    width, height = box.right - left + _MARGIN, box.bottom - top + _MARGIN
    sharing = Counter(element.section for element in plan.elements.values())
    paper = []
    if alone:
        paper = [
            tag("title", "", station.name),
            tag("style", "", _printed_styles()),
            tag("rect", "paper", x=left, y=top, width=width, height=height),
        ]
    elements = [
        _element(plan, layout, element, bridges=sharing[element.section] == 1)
        for element in plan.elements.values()
    ]
    return tag(
        "svg",
        "diagram",
        *paper,
        tag("g", "tracks", *elements),
        tag("g", "trains"),  # Under the marks: nothing may hide a signal.
        tag("g", "marks", *beside),
        xmlns="http://www.w3.org/2000/svg",
        viewBox=" ".join(map(number, (left, top, width, height))),
        width=width if alone else None,
        height=height if alone else None,
    )


def size_of(drawing: str) -> tuple[float, float]:
    *_, width, height = drawing.partition('viewBox="')[2].partition('"')[0].split()
    return float(width), float(height)


def _element(plan: Plan, layout: Layout, element: Element, *, bridges: bool) -> Markup:
    ports = plan.ports(element.name)
    legs = {port: _short_of_the_joint(plan, layout, port) for port in ports}
    middle, heading = along(layout[ports[1]], 0)
    if element.kind == "track":
        line = through(legs, *ports)
        pieces = [_piece(line, "a b", bridges)]
        if length(line) > 50:
            turn = f"translate({place(middle)}) rotate({math.degrees(cmath.phase(heading)):.0f})"
            pieces.append(
                tag("g", "", tag("path", "arrow", d="M-9 -12L11 0L-9 12Z"), transform=turn)
            )
    else:
        pieces = list(_junction(element, legs, bridges))
    section = "" if element.section == element.name else f", section {element.section}"
    return tag(
        "g",
        "element" if element.detected else "element undetected",
        tag("title", "", f"{element.kind} {element.name}{section}"),
        *pieces,
        data_element=element.name,
        data_section=element.section,
        data_at=place(middle),
    )


def _junction(element: Element, legs: Layout, bridges: bool) -> Iterator[Markup]:
    """Each way through its middle is a piece of its own, shown only while the points lie so."""
    longest = _SLIP_BLADE if element.kind == "slip" else _BLADE
    blade = {port: min(longest, length(leg) * 0.9) for port, leg in legs.items()}
    if element.kind == "slip":
        # While it lies normal its rails are those of a diamond, so it has a plate under them.
        ports = [Port(element.name, side) for side in ("a1", "a2", "b1", "b2", "a1")]
        yield path("slip", [along(legs[port], blade[port])[0] for port in ports])
    for port, leg in legs.items():
        start = 0 if port.side == "toe" else blade[port] - 0.5
        yield _piece(part(leg, start, length(leg)), port.side, bridges)
    inner = {port: part(leg, 0, blade[port]) for port, leg in legs.items()}
    for one, other, position in JOINS[element.kind]:
        line = through(inner, Port(element.name, one), Port(element.name, other))
        if element.kind == "slip" and one[1] != other[1]:
            line = [line[0], line[-1]]
        yield _piece(line, f"{one} {other}", bridges=False, position=position)


def _piece(line: Line, sides: str, bridges: bool, position: str | None = None) -> Markup:
    """A bridge has a margin of paper, so that what it passes over is seen not to join it."""
    whole = length(line)
    margin = [path("bridge", part(line, 16, whole - 16))] if bridges and whole > 48 else []
    rails = path("rail", line), path("pattern", line)
    return tag("g", "piece", *margin, *rails, data_sides=sides, data_position=position)


def _short_of_the_joint(plan: Plan, layout: Layout, port: Port) -> Line:
    leg, beyond = layout[port], plan.links.get(port)
    if beyond and plan.elements[beyond.element].section != plan.elements[port.element].section:
        return part(leg, 0, max(length(leg) - _JOINT, 0))
    return leg


def _printed_styles() -> str:
    """The light colours written out, since drawing programs do not know CSS variables."""
    folder = files("autocombinator.panel") / "static"
    light = (folder / "colours.css").read_text("utf-8").partition('[data-theme="light"]')[2]
    colours = dict(re.findall(r"(--[\w-]+): (#\w+);", light))
    styles = (folder / "diagram.css").read_text("utf-8")
    return re.sub(r"var\((--[\w-]+)\)", lambda found: colours[found[1]], styles)
