"""Lay out a plan that has no coordinates: level lines, joined at 45 degrees.

A rough placing from left to right tells which lines lie beside which. The lines are then
stacked, given their heights, and placed again with room for the slopes.
"""

import math
from collections import defaultdict
from itertools import accumulate, pairwise
from typing import NamedTuple

from autocombinator.panel.diagram.geometry import (
    GAP,
    Layout,
    Line,
    halves,
    length,
    part,
    text_width,
)
from autocombinator.panel.diagram.heights import heights
from autocombinator.panel.diagram.lines import Level, Lines
from autocombinator.panel.diagram.ovals import bend_round
from autocombinator.panel.diagram.ranks import Apart, rank
from autocombinator.panel.diagram.runs import Node, Run, Stretch, Tip, far_port, lay_runs
from autocombinator.panel.diagram.seam import cut_open
from controller.station.plan import Plan, Port

_HALF = GAP // 2
_CORNER = 30
_PAST_THE_BEND = 16


class _Claim(NamedTuple):
    """The room that something takes at one height, from two nodes."""

    left: Node
    left_offset: int
    right: Node
    right_offset: int


def lay_out(plan: Plan) -> Layout:
    return bend_round(plan, _Draughtsman(plan).layout())


class _Draughtsman:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.runs = cut_open(lay_runs(plan))
        self.lines = Lines(plan, self.runs)
        self.signals: defaultdict[Port, int] = defaultdict(int)
        for signal in plan.signals.values():
            self.signals[signal.at] += round(max(40, text_width(signal.name, 17) + 16))
        self.barriers = {s for d in plan.devices.values() if d.kind == "device" for s in d.sections}
        self.y: dict[Level, int] = {}
        self.x: dict[Node, int] = {}

    def layout(self) -> Layout:
        rough: dict[Node, float] = {}
        for number, (node, x) in enumerate(rank(self.lines.nodes, self._lengths()).items()):
            rough[node] = x + number / len(self.lines.nodes)  # No two alike.
        self.y = heights(self.plan, self.lines, rough)
        claims = self._claims()
        self.x = rank(self.lines.nodes, self._lengths() + self._clearances(claims, rough))
        self._reach_the_edges(claims)
        legs: dict[Port, Line] = {}
        for run in self.runs:
            legs |= self._legs(run)
        return legs

    # How much room things need.

    def _track_width(self, entry: Port) -> int:
        track = self.plan.elements[entry.element]
        longest = max(self.lines.longest, 1e-9)
        plain = 50 + 130 * math.sqrt((track.length or 0) / longest)
        signals = self.signals[entry] + self.signals[far_port(entry)]
        if track.section in self.barriers:
            plain = max(plain, 130)
        return round(max(plain, text_width(track.name, 15) + 20, signals + 16))

    def _rise(self, tip: Tip) -> int:
        if tip not in self.lines.branches:
            return 0
        if not self.y:
            return GAP
        return abs(self.y[self.lines.level_of[tip.node]] - self.y[self.lines.beyond(tip)])

    def _leg_width(self, tip: Tip) -> int:
        if tip.node.kind != "junction":
            return 0 if self.lines.at[tip].tracks else 24
        port = Port(tip.node.name, tip.side)
        # The head of a signal that stands at the joint reaches over it.
        signals = self.signals[port] + (46 if self.signals[self.plan.links.get(port, port)] else 0)
        if tip in self.lines.branches:
            return self._rise(tip) + _PAST_THE_BEND + signals
        if self.lines.at[tip] in self.lines.scissors:
            return 50
        least = 50 if self.plan.elements[tip.node.name].kind == "slip" else 34
        return round(max(least, text_width(tip.node.name, 16) / 2 + 22)) + signals

    def _width(self, stretch: Stretch) -> int:
        if stretch in self.lines.scissors:
            return 2 * GAP if self.y else 2
        if not self.y and "fold" in (stretch.left.node.kind, stretch.right.node.kind):
            return 2  # So that a short fold may be tucked in between two lines.
        tracks = sum(map(self._track_width, stretch.tracks))
        return self._leg_width(stretch.left) + tracks + self._leg_width(stretch.right)

    def _lengths(self) -> list[Apart[Node]]:
        return [
            Apart(s.left.node, s.right.node, self._rise(s.left) if self.y else 2, pull=200)
            if s in self.lines.crossovers
            else Apart(s.left.node, s.right.node, self._width(s), pull=1)
            for s in self.lines.stretches
        ]

    # From left to right.

    def _claims(self) -> dict[int, list[_Claim]]:
        """What lies in each band of the drawing, half a gap high."""
        bands: defaultdict[int, list[_Claim]] = defaultdict(list)
        for level in self.lines.levels:
            offsets = [0, 0]
            if level.stretches:
                tips = (level.stretches[0].left, level.stretches[-1].right)
                offsets = [self._rise(tip) - self._overhang(tip) for tip in tips]
            for band in (self.y[level] // _HALF - 1, self.y[level] // _HALF):
                bands[band].append(_Claim(level.left, offsets[0], level.right, -offsets[1]))
        for slope in self.lines.slopes:
            start, finish = self.y[slope.one], self.y[slope.other]
            for band in range(min(start, finish) // _HALF + 1, max(start, finish) // _HALF - 1):
                middle = slope.heading * abs(band * _HALF + _HALF // 2 - start)
                if not slope.heading:
                    middle = slope.left.facing * _CORNER
                run = 0 if slope.left is slope.right else abs(finish - start)
                bands[band].append(_Claim(slope.left, middle - 20, slope.right, middle - run + 20))
        return bands

    def _overhang(self, tip: Tip) -> int:
        if tip.node.kind == "end":
            return 70  # For its name.
        return _CORNER if tip.node.kind == "fold" else _HALF

    def _clearances(
        self, bands: dict[int, list[_Claim]], rough: dict[Node, float]
    ) -> list[Apart[Node]]:
        """Keep what shares a band in the order that it had in the rough placing."""
        rules = []
        for claims in bands.values():
            claims.sort(key=lambda claim: rough[claim.left])
            for index, claim in enumerate(claims):
                later = [c for c in claims[index + 1 :] if rough[claim.right] < rough[c.left]]
                rules += [
                    Apart(claim.right, other.left, claim.right_offset - other.left_offset + 10)
                    for other in later[:3]
                ]
        return list(dict.fromkeys(rules))

    def _reach_the_edges(self, bands: dict[int, list[_Claim]]) -> None:
        """Line up the ends that have nothing beyond them, as a draughtsman would."""
        edges = {-1: min(self.x.values(), default=0), 1: max(self.x.values(), default=0)}
        seams = [tip for tip in self.lines.at if tip.node.kind == "seam"]
        for tip in seams:
            if self.lines.at[tip].tracks:
                self.x[tip.node] = edges[-tip.heading]
        # Inside an oval there is no edge to line them up at.
        for level in () if seams else self.lines.levels:
            for node, way in ((level.left, -1), (level.right, 1)):
                if node.kind != "end" or abs(edges[way] - self.x[node]) > 8 * GAP:
                    continue
                band = self.y[level] // _HALF
                if not any(
                    way * (self.x[other] + offset - self.x[node]) > 0
                    for claim in bands[band - 1] + bands[band]
                    for other, offset in (claim[:2], claim[2:])
                    if other is not node
                ):
                    self.x[node] = edges[way]

    # The lines themselves.

    def _course(self, stretch: Stretch) -> list[complex]:
        """From left to right."""
        left, right = (
            complex(
                self.x[tip.node],
                self.y[self.lines.level_of[tip.node if tip in self.lines.branches else stretch]],
            )
            for tip in (stretch.left, stretch.right)
        )
        if stretch in self.lines.crossovers:
            y = left.imag + math.copysign(_HALF, right.imag - left.imag)
        else:
            y = self.y[self.lines.level_of[stretch]]
        bends = (left.real + abs(y - left.imag), right.real - abs(y - right.imag))
        return [left, complex(bends[0], y), complex(bends[1], y), right]

    def _joints(self, stretch: Stretch, course: Line) -> list[float]:
        """How far along the stretch, in the run's direction, each track starts and finishes."""
        whole, count = length(course), len(stretch.tracks)
        if not count:
            return []
        if stretch in self.lines.crossovers:
            return [whole * (0.3 + 0.4 * index / count) for index in range(count + 1)]
        spare = self.x[stretch.right.node] - self.x[stretch.left.node] - self._width(stretch)
        legs = []
        for tip in (stretch.left, stretch.right):
            leg = self._leg_width(tip) + self._rise(tip) * (math.sqrt(2) - 1)
            if tip.side == "normal":  # Level with the joint on the branch, if there is room.
                leg += max(0, min(spare / 2, GAP + _PAST_THE_BEND - leg))
            legs.append(leg)
        widths = [self._track_width(track) for track in stretch.tracks]
        scale = (whole - sum(legs)) / sum(widths)
        first = legs[0] if stretch.rightwards else legs[1]
        return list(accumulate((width * scale for width in widths), initial=first))

    def _legs(self, run: Run) -> dict[Port, Line]:
        line: list[complex] = []
        spans: list[tuple[float, float]] = []
        for stretch in run.stretches:
            course = self._course(stretch)[:: 1 if stretch.rightwards else -1]
            if line:
                out = -_CORNER if stretch.rightwards else _CORNER
                down = math.copysign(_CORNER, course[0].imag - line[-1].imag)
                line += [line[-1] + complex(out, down), course[0] + complex(out, -down)]
            before = length([*line, course[0]])
            spans += pairwise(before + joint for joint in self._joints(stretch, course))
            line += course
        whole = length(line)
        # The bend of a fold goes to a track with no signal there, so that signals stand level.
        cuts = [start for start, _ in spans] + [spans[-1][1] if spans else whole / 2]
        for index, entry in enumerate(run.tracks):
            if index and not self.signals[entry]:
                cuts[index] = spans[index - 1][1]
        if run.tracks and not run.stretches[0].tracks and not self.signals[run.tracks[0]]:
            cuts[0] = self._leg_width(run.start) + self._rise(run.start) / 2
        last_signal = run.tracks and self.signals[far_port(run.tracks[-1])]
        if run.tracks and not run.stretches[-1].tracks and not last_signal:
            cuts[-1] = whole - self._leg_width(run.finish) - self._rise(run.finish) / 2
        if run.start.node.kind != "junction":
            cuts[0] = 0
        if run.finish.node.kind != "junction":
            cuts[-1] = whole

        legs: dict[Port, Line] = {}
        for entry, (start, finish) in zip(run.tracks, pairwise(cuts), strict=True):
            legs[entry], legs[far_port(entry)] = halves(part(line, start, finish))
        if run.start.node.kind == "junction":
            legs[Port(run.start.node.name, run.start.side)] = part(line, 0, cuts[0])
        if run.finish.node.kind == "junction":
            legs[Port(run.finish.node.name, run.finish.side)] = part(line, cuts[-1], whole)[::-1]
        return legs
