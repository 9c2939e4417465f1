"""Join stretches into the level lines of the diagram, and find the slopes between the lines.

A line runs straight through points from toe to normal, and through one road of a crossing or
slip. The other ports are branches, and leave at 45 degrees.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from autocombinator.panel.diagram.runs import Node, Run, Stretch, Tip
from controller.station.plan import Plan

_ACROSS = {"a1": "b1", "b1": "a1", "a2": "b2", "b2": "a2"}
_STRAIGHT_ON = {"toe": "normal", "normal": "toe", **_ACROSS}


@dataclass(eq=False)
class Level:
    """One level line. The middle of a scissors crossover is a line with no stretches."""

    left: Node
    right: Node
    stretches: list[Stretch] = field(default_factory=list)


class Slope(NamedTuple):
    """Track that goes from one line to another: a branch, a crossover or a fold."""

    one: Level
    other: Level
    left: Node
    right: Node
    heading: int
    """1 if it leaves `one` to the right, -1 to the left, 0 for a fold."""


class Lines:
    def __init__(self, plan: Plan, runs: Sequence[Run]) -> None:
        self.stretches = [stretch for run in runs for stretch in run.stretches]
        self.at = {tip: s for s in self.stretches for tip in (s.left, s.right)}
        self.nodes = list(dict.fromkeys(tip.node for tip in self.at))
        self._plan = plan
        self._signalled = {signal.at.element for signal in plan.signals.values()}
        self.longest = max((element.length or 0 for element in plan.elements.values()), default=0)
        self.branches = {tip for tip in self.at if self._is_branch(tip)}
        self._onward: defaultdict[Node, list[Stretch]] = defaultdict(list)
        for stretch in self.stretches:
            self._onward[stretch.left.node].append(stretch)
        self.crossovers = {stretch for stretch in self.stretches if self._is_crossover(stretch)}
        self.scissors = {stretch for stretch in self.stretches if self._is_beside_scissors(stretch)}
        self.level_of: dict[Node | Stretch, Level] = {}
        self.levels = self._join()
        self.slopes = self._find_slopes()

    def beyond(self, tip: Tip) -> Level:
        """The line to which this port leads."""
        stretch = self.at[tip]
        return self.level_of[self._far(tip).node if stretch in self.crossovers else stretch]

    def _far(self, tip: Tip) -> Tip:
        stretch = self.at[tip]
        return stretch.right if stretch.left == tip else stretch.left

    def _is_slight(self, stretch: Stretch) -> bool:
        """It can lie on a slope, having nothing that needs room."""
        tracks = [self._plan.elements[port.element] for port in stretch.tracks]
        return (
            len(tracks) <= 2
            and sum(track.length or 0 for track in tracks) <= min(120, 0.35 * self.longest)
            and not any(track.name in self._signalled for track in tracks)
        )

    def _turns_off(self, tip: Tip) -> int:
        """2 if this road of a crossing comes straight from a branch, 1 if over other crossings."""
        score = 2
        while self._is_slight(self.at[tip]):
            far = self._far(tip)
            if far.side not in _ACROSS:
                return score if far.side == "reverse" else 0
            tip, score = Tip(far.node, _ACROSS[far.side]), 1
        return 0

    def _is_branch(self, tip: Tip) -> bool:
        if tip.side not in _ACROSS:
            return tip.side == "reverse"
        one, two = (
            sum(self._turns_off(Tip(tip.node, end + road)) for end in "ab") for road in "12"
        )
        return one == two == 4 or tip.side[1] == ("1" if one > two else "2")

    def _is_crossover(self, stretch: Stretch) -> bool:
        if not ({stretch.left, stretch.right} <= self.branches and self._is_slight(stretch)):
            return False
        # With another way between the same two points, it has to be as long as that way.
        reached, waiting = set(), [stretch.left.node]
        while waiting:
            for other in self._onward[waiting.pop()]:
                if other is not stretch and other.right.node not in reached:
                    reached.add(other.right.node)
                    waiting.append(other.right.node)
        return stretch.right.node not in reached

    def _is_beside_scissors(self, stretch: Stretch) -> bool:
        """It lies between two points whose crossovers cross, and so must be no longer than they."""
        if not (stretch.left.side == stretch.right.side == "normal" and self._is_slight(stretch)):
            return False
        out, back = (self.at[Tip(tip.node, "reverse")] for tip in (stretch.left, stretch.right))
        opposite = self.at.get(Tip(back.left.node, "normal"))
        return {out, back} <= self.crossovers and out.right.node in (
            back.left.node,
            opposite and opposite.right.node,
        )

    def _straight_on(self, tip: Tip) -> Stretch | None:
        if tip in self.branches:
            return None
        return self.at.get(Tip(tip.node, _STRAIGHT_ON.get(tip.side, "")))

    def _join(self) -> list[Level]:
        levels = []
        for first in self.stretches:
            if first in self.crossovers or self._straight_on(first.left):
                continue
            level = Level(first.left.node, first.right.node)
            stretch: Stretch | None = first
            while stretch:
                level.stretches.append(stretch)
                level.right = stretch.right.node
                self.level_of[stretch] = level
                for tip in (stretch.left, stretch.right):
                    if tip not in self.branches:
                        self.level_of[tip.node] = level
                stretch = self._straight_on(stretch.right)
            levels.append(level)
        for node in self.nodes:
            if node not in self.level_of:
                self.level_of[node] = Level(node, node)
                levels.append(self.level_of[node])
        return sorted(levels, key=lambda level: -len(level.stretches))

    def _find_slopes(self) -> list[Slope]:
        slopes = []
        for tip, stretch in self.at.items():
            node = tip.node
            if stretch in self.crossovers:
                if tip == stretch.left:
                    slopes.append(
                        Slope(self.level_of[node], self.beyond(tip), node, stretch.right.node, 1)
                    )
            elif tip in self.branches:
                slopes.append(Slope(self.level_of[node], self.beyond(tip), node, node, tip.heading))
            elif tip.side == "in":
                slopes.append(Slope(self.beyond(tip), self.beyond(Tip(node, "out")), node, node, 0))
        return slopes
