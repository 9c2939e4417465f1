"""All that stands beside the track: signals, ends, devices and names, each where it has room."""

import cmath
import math
from collections.abc import Iterator

from autocombinator.panel.diagram import symbols
from autocombinator.panel.diagram.geometry import Layout, along, length, text_width, through
from autocombinator.panel.diagram.markup import Markup, path, place, tag
from autocombinator.panel.diagram.room import Box, Room
from controller.station.plan import Device, End, Plan, Port, Signal

# How far short of its joint a signal may stand, and on which side: the best first.
_POSTS = ((4, -1), (20, -1), (44, -1), (4, 1), (20, 1), (44, 1), (70, -1), (70, 1), (96, -1))
_PADLOCK = "M-5 -1h10v8h-10zM-3 -1v-3a3 3 0 0 1 6 0v3"


class Marks:
    def __init__(self, plan: Plan, layout: Layout) -> None:
        self.plan = plan
        self.layout = layout
        self.room = Room(layout.values())

    def draw(self) -> list[Markup]:
        """What matters most chooses first. A track's name is left out where it has no room."""
        plan = self.plan
        others = [device for device in plan.devices.values() if device.kind == "device"]
        marks = [self._barrier(device) for device in others if device.section]
        heads = [(signal, self._post(signal)) for signal in plan.signals.values()]
        marks += [self._point(d) for d in plan.devices.values() if d.kind != "device"]
        marks += [self._signal(signal, *post) for signal, post in heads]
        marks += [self._end(end) for end in plan.ends.values()]
        marks += self._track_names()
        bounds = self.room.bounds()
        row = [complex(bounds.left + 60 + 40 * step, bounds.bottom + 40) for step in range(400)]
        return marks + [self._device(device, row) for device in others if not device.section]

    def _beside(self, point: complex, width: float, side: int, *lifts: float) -> Iterator[complex]:
        """Places above and below a point, the nearest first. `side` is 1 to prefer below."""
        steps = [
            complex(shift * (width + 10) / 8, way * lift)
            for shift in range(-8, 9)
            for lift in lifts
            for way in (side, -side)
        ]
        steps.sort(key=lambda step: abs(step.real) * 0.5 + abs(step.imag) - side * step.imag / 8)
        return (point + step for step in steps)

    def _post(self, signal: Signal) -> tuple[complex, complex, complex]:
        """Its foot on the track, the direction of its trains, and its head: on their left,
        and at the joint, unless something is in the way."""
        backwards = self.layout[signal.at][::-1]
        entry = self.plan.ways_through(signal.at)[0][0]
        backwards = [*backwards, *self.layout[entry]]
        choices: list[tuple[float, int, complex, complex, complex]] = []
        for back, side in _POSTS:
            if back < 44 and signal.at not in self.plan.links:
                continue  # Its head would hang over the end of the line.
            joint, heading = along(backwards, 0)
            foot = joint + heading * back
            if back <= length(backwards):
                foot, heading = along(backwards, back)
            head = foot - heading * complex(28, side * 24)
            crowding = self.room.crowding(Box.around(head, 26, 26))
            crowding += self.room.crowding(Box.around(head + heading * 20, 18, 14))
            choices.append((crowding > 60 and crowding, len(choices), foot, -heading, head))
        *_, foot, heading, head = min(choices)
        self.room.take(Box.around(head, 28, 28))
        self.room.take(Box.around(head - heading * 20, 20, 20))
        return foot, heading, head

    def _signal(self, signal: Signal, foot: complex, heading: complex, head: complex) -> Markup:
        # After its name there is room for that of an aspect which a route names.
        shown = max((text_width(aspect, 15) + 4 for aspect in signal.named), default=0)
        width = text_width(signal.name, 17) + shown
        elbow = head - heading * 28
        out = math.copysign(1, (elbow - foot).imag)
        way = math.copysign(1, heading.real)
        above = head + complex(-way * 10, out * 25)
        behind = elbow - way * (width / 2 + (12 if signal.automatic else 6))
        places = [behind, above, head + way * (width / 2 + 18), above - way * width / 2]
        places += self._beside(foot + heading * 14, width, -int(out), 20, 50)
        name = self.room.settle(places, width, 19)
        assert name is not None
        turn = f"rotate({math.degrees(cmath.phase(heading)):.0f})"
        return tag(
            "g",
            "signal",
            tag("title", "", f"{symbols.kind(signal)} {signal.name}"),
            tag("circle", "halo", cx=head.real, cy=head.imag, r=22),
            path("post", [foot + (elbow - foot) * 0.25, elbow, head]),
            tag(
                "g",
                "",
                tag("path", "lamp", d=symbols.face(signal), transform=turn),
                tag("path", "arm", d="M-7 0H7"),
                tag("text", "doubt", y=6),
                transform=f"translate({place(head)})",
            ),
            *([symbols.plate(elbow)] if signal.automatic else []),
            _text("name", signal.name, name - shown / 2, 17),
            *([_text("shown", "", name + (width - shown) / 2, 15)] if shown else []),
            data_signal=signal.name,
            data_aspect=signal.aspects[0],
            data_at=place(head),
        )

    def _point(self, device: Device) -> Markup:
        legs = [self.layout[port] for port in self.plan.ports(device.name)]
        middle = legs[0][0]
        lean = sum(along(leg, 20)[1].imag for leg in legs)
        label = device.name if device.proved else f"{device.name}*"
        width = text_width(label, 16) + 36  # With its lie and its padlock.
        places = self._beside(middle, width, -1 if lean > 0 else 1, 22, 44, 64)
        spot = self.room.settle(places, width, 20)
        assert spot is not None
        left, right = spot - width / 2, spot + width / 2
        nearest = complex(
            min(max(middle.real, left.real + 16), right.real),
            spot.imag + math.copysign(10, (middle - spot).imag),
        )
        leader = [path("leader", [nearest, middle + (nearest - middle) * 0.3])]
        return tag(
            "g",
            "device point",
            tag(
                "title", "", device.title + ("" if device.proved else " (not proved: no contacts)")
            ),
            *(leader if abs(nearest - middle) > 24 else []),
            tag("circle", "reach", cx=middle.real, cy=middle.imag, r=20),
            tag(
                "rect", "halo", x=left.real - 3, y=spot.imag - 13, width=width + 6, height=26, rx=6
            ),
            tag("path", "padlock", d=_PADLOCK, transform=f"translate({place(left + 7)})"),
            _text("name", label, spot - 1, 16),
            _text("lie", "", right - 8, 15),
            data_device=device.name,
            data_at=place(middle),
        )

    def _barrier(self, device: Device) -> Markup:
        """A device that stands on sections is drawn across the middle of each."""
        symbol: list[Markup] = []
        middles = []
        for section in device.sections:
            names = [name for name, e in self.plan.elements.items() if e.section == section]
            leg = max((self.layout[self.plan.ports(name)[0]] for name in names), key=length)
            middle, heading = along(leg, 0)
            symbol += symbols.road(middle, heading, lights=device.is_level_crossing)
            size = (54 if device.is_level_crossing else 34, 60)
            self.room.take(Box.around(middle, *(size[::-1] if abs(heading.real) < 0.5 else size)))
            middles.append(middle)
        lowest = max(middles, key=lambda middle: middle.imag)
        places = self._beside(lowest, _device_width(device), 1, 48, 80)
        return self._device(device, list(places), *symbol)

    def _device(self, device: Device, places: list[complex], *symbol: Markup) -> Markup:
        width = _device_width(device)
        spot = self.room.settle(places, width + 8, 30)
        assert spot is not None
        left = spot - width / 2
        label = device.name if device.proved else f"{device.name}*"
        name = text_width(f"{device.name}*", 16)
        return tag(
            "g",
            "device other",
            tag("title", "", device.title),
            *symbol,
            tag("rect", "halo", x=left.real, y=spot.imag - 14, width=width, height=28, rx=6),
            tag("path", "padlock", d=_PADLOCK, transform=f"translate({place(left + 12)})"),
            _text("name", label, left + 22 + name / 2, 16),
            _text("lie", "", left + (width + name + 20) / 2, 15),
            data_device=device.name,
            data_at=place(spot),
        )

    def _end(self, end: End) -> Markup:
        tip, inwards = along(self.layout[end.at][::-1], 0)
        out = -inwards
        if end.buffer:
            corners = [tip + out * corner for corner in (8 - 12j, -12j, 12j, 8 + 12j)]
        else:
            corners = [tip + out * corner for corner in (3 - 9j, 12, 3 + 9j)]
        self.room.take(Box.around(tip + out * 5, 16, 24))
        width = text_width(end.name, 17)
        ahead = tip + complex(out.real * (width / 2 + 22), out.imag * 30)
        spot = self.room.settle([ahead, *self._beside(tip, width, 1, 26, 48)], width, 20)
        assert spot is not None
        halo = Box.around(spot, width + 14, 34)
        return tag(
            "g",
            "end",
            tag("title", "", f"end {end.name}"),
            tag("rect", "halo", x=halo.left, y=halo.top, width=width + 14, height=34, rx=17),
            path("block", corners),
            _text("name", end.name, spot, 17),
            data_end=end.name,
            data_at=place(spot),
        )

    def _track_names(self) -> Iterator[Markup]:
        for name, element in self.plan.elements.items():
            if element.kind == "crossing":
                width = text_width(name, 15)
                near = self._beside(self.layout[Port(name, "a1")][0], width, 1, 22)
                if (spot := self.room.settle(near, width + 6, 18, must=False)) is not None:
                    yield _text("track-name", name, spot, 15)
            if element.kind != "track":
                continue
            line = through(self.layout, Port(name, "a"), Port(name, "b"))
            width, whole = text_width(name, 15), length(line)
            spots = [along(line, whole * share) for share in (0.5, 0.35, 0.65, 0.2, 0.8)]
            places = [
                point + side * 22j
                for side in (1, -1)
                for point, heading in spots
                if abs(heading.imag) < 0.1 and width < whole + 10
            ]
            places += [
                point + side * (width / 2 + 14)
                for side in (1, -1)
                for point, heading in spots
                if abs(heading.real) < 0.1
            ]
            if (spot := self.room.settle(places, width + 6, 18, must=False)) is not None:
                yield _text("track-name", name, spot, 15)


def _device_width(device: Device) -> float:
    longest = max(text_width(position, 15) for position in (*device.positions, "?"))
    return text_width(f"{device.name}*", 16) + longest + 38


def _text(style: str, text: str, middle: complex, size: int) -> Markup:
    return tag("text", style, text, x=middle.real, y=middle.imag + size * 0.35)
