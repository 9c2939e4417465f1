"""The height of each level line. `rough` is where each node lies from left to right."""

from collections import Counter, defaultdict

from autocombinator.panel.diagram.geometry import GAP
from autocombinator.panel.diagram.lines import Level, Lines
from autocombinator.panel.diagram.order import Between, stack
from autocombinator.panel.diagram.ranks import Apart, rank
from autocombinator.panel.diagram.runs import Node, Tip
from controller.station.plan import Plan

_FAR = 10**9
# What the search gives up for each blemish.
_PARTING, _CROSSING, _UNCROSSED_DIAMOND = 1, 20, 60


def heights(plan: Plan, lines: Lines, rough: dict[Node, float]) -> dict[Level, int]:
    """It moves the seams in `rough`, since an oval reaches from edge to edge."""
    for tip in lines.at:
        if tip.node.kind == "seam":
            rough[tip.node] = -tip.heading * _FAR
    order = _stacked(lines, rough)
    if _is_upside_down(plan, order):
        order.reverse()
    rules = _rules(lines, order, rough)
    return _one_below_another(rank(order, rules), order, rules)


def _stacked(lines: Lines, rough: dict[Node, float]) -> list[Level]:
    number = {level: index for index, level in enumerate(lines.levels)}
    spans = [(rough[level.left], rough[level.right]) for level in lines.levels]
    neighbours: list[list[int]] = [[] for _ in lines.levels]
    costs: Counter[tuple[int, int, int]] = Counter()
    for slope in lines.slopes:
        one, other = sorted((number[slope.one], number[slope.other]))
        neighbours[one].append(other)
        neighbours[other].append(one)
        for middle, (start, finish) in enumerate(spans):
            if middle in (one, other):
                continue
            if start < rough[slope.right] and rough[slope.left] < finish:
                costs[one, middle, other] += _CROSSING
            elif all(start < spans[n][1] and spans[n][0] < finish for n in (one, other)):
                costs[one, middle, other] += _PARTING
    for node in lines.nodes:
        for pair in (("a1", "b1"), ("a2", "b2"), ("a1", "a2")):
            tips = [Tip(node, side) for side in pair]
            if lines.branches.issuperset(tips):
                one, other = sorted(number[lines.beyond(tip)] for tip in tips)
                if one != other:
                    costs[one, number[lines.level_of[node]], other] -= _UNCROSSED_DIAMOND
    terms = [Between(*three, cost) for three, cost in costs.items()]
    return [lines.levels[index] for index in stack(neighbours, terms)]


def _is_upside_down(plan: Plan, order: list[Level]) -> bool:
    """People list their tracks from the top down."""
    written = {name: index for index, name in enumerate(plan.elements)}
    listed = [
        min(tracks)
        for level in order
        if (tracks := [written[port.element] for s in level.stretches for port in s.tracks])
    ]
    return sum(1 if a > b else -1 for n, a in enumerate(listed) for b in listed[n + 1 :]) > 0


def _rules(lines: Lines, order: list[Level], rough: dict[Node, float]) -> list[Apart[Level]]:
    column = {x: index for index, x in enumerate(sorted(set(rough.values())))}
    lowest: list[Level | None] = [None] * len(column)
    rules = []
    for level in order:
        first, last = column[rough[level.left]], column[rough[level.right]] + 1
        rules += [Apart(upper, level, GAP) for upper in dict.fromkeys(lowest[first:last]) if upper]
        lowest[first:last] = [level] * (last - first)
    place = {level: index for index, level in enumerate(order)}
    scissors = {tip.node for stretch in lines.scissors for tip in (stretch.left, stretch.right)}
    for slope in lines.slopes:
        upper, lower = sorted((slope.one, slope.other), key=place.__getitem__)
        wide = {slope.left, slope.right} <= scissors
        rules.append(Apart(upper, lower, 2 * GAP if wide else GAP, pull=1))
    return rules


def _one_below_another(
    heights: dict[Level, int], order: list[Level], rules: list[Apart[Level]]
) -> dict[Level, int]:
    """For the parts of a plan that no track joins."""
    touching: defaultdict[Level, list[Level]] = defaultdict(list)
    for rule in rules:
        touching[rule.before].append(rule.after)
        touching[rule.after].append(rule.before)
    floor, placed = 0, dict[Level, int]()
    for root in order:
        group = [] if root in placed else [root]
        for level in group:
            if level not in placed:
                placed[level] = heights[level] + floor
                group += touching[level]
        floor = max((placed[level] + GAP for level in group), default=floor)
    return placed
