"""The plan as runs of plain track between nodes, each laid from left to right.

A reversing loop cannot be laid so, and is folded. An oval is left for `seam` to cut open.
"""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from controller.station.plan import JOINS, Plan, Port

# Trying every run in turn is for layouts that people draw, not for vast generated ones.
_MOST_TRIALS = 150


@dataclass(eq=False)
class Node:
    kind: Literal["junction", "end", "seam", "fold"]
    name: str = ""
    facing: int = 1
    """1 if its toe or `a` side is on the left. For a fold, 1 if it bulges to the right."""


class Tip(NamedTuple):
    node: Node
    side: str

    @property
    def face(self) -> int:
        return -1 if self.side in ("toe", "a", "a1", "a2") else 1

    @property
    def heading(self) -> int:
        """1 if track leaves this port to the right."""
        return self.face * self.node.facing


@dataclass(eq=False)
class Stretch:
    """A run, or the part of one between folds."""

    left: Tip
    right: Tip
    tracks: Sequence[Port]
    """The port by which the run enters each track, in the run's order."""
    rightwards: bool


@dataclass(eq=False)
class Run:
    start: Tip
    finish: Tip
    tracks: list[Port]
    metres: float
    stretches: list[Stretch] = field(default_factory=list)

    def lay(self, *pieces: Sequence[Port]) -> None:
        """Lay it out from its start, with a fold between each piece and the next."""
        self.stretches = []
        tip, heading = self.start, self.start.heading
        for number, tracks in enumerate(pieces, start=1):
            fold = Node("fold", facing=heading)
            far = self.finish if number == len(pieces) else Tip(fold, "in")
            left, right = (tip, far) if heading > 0 else (far, tip)
            self.stretches.append(Stretch(left, right, tracks, heading > 0))
            tip, heading = Tip(fold, "out"), -heading


def far_port(entry: Port) -> Port:
    return Port(entry.element, "b" if entry.side == "a" else "a")


def lay_runs(plan: Plan) -> list[Run]:
    runs = _find_runs(plan)
    _face(runs)
    for run in runs:
        if run.start.heading == run.finish.heading:
            half = (len(run.tracks) + 1) // 2
            run.lay(run.tracks[:half], run.tracks[half:])
        else:
            run.lay(run.tracks)
    return runs


def _find_runs(plan: Plan) -> list[Run]:
    junctions = {
        name: Node("junction", name) for name, e in plan.elements.items() if e.kind != "track"
    }
    runs: list[Run] = []
    seen: set[Port] = set()

    def follow(start: Tip, port: Port | None) -> None:
        tracks: list[Port] = []
        while port is not None and port.element not in junctions and port not in seen:
            tracks.append(port)
            seen.update((port, far_port(port)))
            port = plan.links.get(far_port(port))
        if port is None:
            finish = Tip(Node("end"), "a")
        elif port.element in junctions:
            finish = Tip(junctions[port.element], port.side)
            seen.add(port)
        else:
            finish = Tip(Node("seam"), "a")
        metres = sum(plan.elements[track.element].length or 0 for track in tracks)
        runs.append(Run(start, finish, tracks, metres))

    for name, node in junctions.items():
        for join in JOINS[plan.elements[name].kind]:
            for port in (Port(name, join[0]), Port(name, join[1])):
                if port not in seen:
                    seen.add(port)
                    follow(Tip(node, port.side), plan.links.get(port))
    plain = [Port(name, side) for name in plan.elements if name not in junctions for side in "ab"]
    for port in plain:
        if port not in seen and port not in plan.links:
            follow(Tip(Node("end"), "b"), port)
    for port in plain:
        if port not in seen:  # A ring with no points on it.
            follow(Tip(Node("seam"), "b"), port)
    return runs


def _face(runs: list[Run]) -> None:
    """Turn each node so that few runs, and long ones, have to be folded."""
    last: set[Run] = set()
    folded = _spread_facing(runs, last)
    if folded > 1:
        for run in sorted(runs, key=lambda run: -run.metres)[:_MOST_TRIALS]:
            if (fewer := _spread_facing(runs, last | {run})) < folded:
                folded, last = fewer, last | {run}
        _spread_facing(runs, last)


def _spread_facing(runs: list[Run], last: set[Run]) -> int:
    """Face the nodes along the shortest runs first. Count the runs that then turn back."""
    touching: defaultdict[Node, list[tuple[bool, float, int]]] = defaultdict(list)
    for number, run in enumerate(runs):
        for tip in (run.start, run.finish):
            touching[tip.node].append((run in last, run.metres, number))
    faced: set[Node] = set()
    for root in touching:
        if root in faced:
            continue
        root.facing = 1
        group, waiting, vote = {root}, sorted(touching[root]), 0
        while waiting:
            run = runs[heapq.heappop(waiting)[2]]
            for near, far in ((run.start, run.finish), (run.finish, run.start)):
                if far.node not in group:
                    far.node.facing = -near.heading * far.face
                    group.add(far.node)
                    for entry in touching[far.node]:
                        heapq.heappush(waiting, entry)
            vote += run.start.heading * sum(1 if t.side == "a" else -1 for t in run.tracks)
        if vote < 0:  # People write their tracks with `a` on the left.
            for node in group:
                node.facing *= -1
        faced |= group
    return sum(run.start.heading == run.finish.heading for run in runs)
