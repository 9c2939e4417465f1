"""The shapes of signals and of a road across the track."""

from collections.abc import Iterator

from autocombinator.panel.diagram.markup import Markup, path, place, tag
from controller.station.plan import Signal

_HEAD = 12


def kind(signal: Signal) -> str:
    return "shunt signal" if signal.shunt else "automatic signal" if signal.automatic else "signal"


def face(signal: Signal) -> str:
    """A distant is pointed, and a shunt signal is small and square."""
    if signal.distant_for:
        return "M-12 -12H6L15 0L6 12H-12Z"
    if signal.shunt:
        return "M-9.5 -9.5H9.5V9.5H-9.5Z"
    return f"M{-_HEAD} 0a{_HEAD} {_HEAD} 0 1 0 {2 * _HEAD} 0a{_HEAD} {_HEAD} 0 1 0 -24 0"


def plate(elbow: complex) -> Markup:
    """An automatic signal's: a light plate with a dark bar across it."""
    plate = tag("rect", "", x=-6, y=-8, width=12, height=16), tag("path", "", d="M-6 0H6")
    return tag("g", "automatic", *plate, transform=f"translate({place(elbow)})")


def road(middle: complex, heading: complex, *, lights: bool) -> Iterator[Markup]:
    def at(along: float, across: float) -> complex:
        return middle + heading * complex(along, across)

    for side in (-1, 1):
        for edge in (-11, 11):
            yield path("road", [at(edge, side * 9), at(edge, side * 30)])
    for side in (-1, 1):
        yield path("boom", [at(-15, side * 18), at(15, side * 18)])
        if lights:
            lamp = at(side * 21, side * 24)
            yield tag("circle", "road-light", cx=lamp.real, cy=lamp.imag, r=5.5)
