"""Place things on an axis, no closer than they may be and otherwise as close as they can be.

This is the network simplex method, as used for drawing graphs (Gansner and others, 1993).
It serves for both axes of the diagram.
"""

import heapq
from collections.abc import Hashable, Iterable, Sequence
from graphlib import TopologicalSorter
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T", bound=Hashable)

# Every step leaves a valid drawing, so a vast station may stop short of the tightest one.
_EFFORT = 600_000


class Apart(NamedTuple, Generic[T]):
    before: T
    after: T
    least: int
    pull: int = 0
    """The cost of each unit of distance between them."""


def rank(things: Iterable[T], rules: Sequence[Apart[T]]) -> dict[T, int]:
    """The rules must form no cycle. The result is in an order that they allow."""
    touching: dict[T, list[int]] = {thing: [] for thing in things}
    sorter: TopologicalSorter[T] = TopologicalSorter(dict.fromkeys(touching, ()))
    surplus = dict.fromkeys(touching, 0)
    for number, rule in enumerate(rules):
        sorter.add(rule.after, rule.before)
        touching[rule.before].append(number)
        touching[rule.after].append(number)
        surplus[rule.before] += rule.pull
        surplus[rule.after] -= rule.pull
    place: dict[T, int] = {}
    for thing in sorter.static_order():
        behind = (rules[n] for n in touching[thing] if rules[n].after == thing)
        place[thing] = max((place[rule.before] + rule.least for rule in behind), default=0)

    done: set[T] = set()
    for root in touching:
        if root not in done:
            members, tree = _tight_tree(root, rules, touching, place)
            done |= members
            for _ in range(_EFFORT // (len(members) + len(rules))):
                if not _exchange(root, tree, rules, touching, surplus, place):
                    break
            lowest = min(place[thing] for thing in members)
            for thing in members:
                place[thing] -= lowest
    return place


def _slack(rule: Apart[T], place: dict[T, int]) -> int:
    return place[rule.after] - place[rule.before] - rule.least


def _tight_tree(
    root: T, rules: Sequence[Apart[T]], touching: dict[T, list[int]], place: dict[T, int]
) -> tuple[set[T], set[int]]:
    """Grow a tree of rules with no slack, sliding it up to the nearest thing outside it."""
    members: set[T] = set()
    tree: set[int] = set()
    slid = 0  # Members' places are kept less this, so that a slide costs nothing.
    ahead: list[tuple[int, int]] = []
    behind: list[tuple[int, int]] = []
    newcomer = root
    while True:
        members.add(newcomer)
        place[newcomer] -= slid
        for number in touching[newcomer]:
            heap = ahead if rules[number].before == newcomer else behind
            heapq.heappush(heap, (_slack(rules[number], place), number))
        for heap in (ahead, behind):
            while heap and {rules[heap[0][1]].before, rules[heap[0][1]].after} <= members:
                heapq.heappop(heap)
        if ahead and (not behind or ahead[0][0] - slid <= behind[0][0] + slid):
            slid, number = ahead[0]
            newcomer = rules[number].after
        elif behind:
            slid, number = -behind[0][0], behind[0][1]
            newcomer = rules[number].before
        else:
            return members, tree
        tree.add(number)


def _exchange(
    root: T,
    tree: set[int],
    rules: Sequence[Apart[T]],
    touching: dict[T, list[int]],
    surplus: dict[T, int],
    place: dict[T, int],
) -> bool:
    """Let go of the branch that pulls hardest away from the tree, until another rule stops it."""
    parent: dict[T, tuple[T, int]] = {root: (root, -1)}
    order = [root]
    for thing in order:
        for number in touching[thing]:
            if number in tree and number != parent[thing][1]:
                rule = rules[number]
                child = rule.after if rule.before == thing else rule.before
                parent[child] = (thing, number)
                order.append(child)
    pull = {thing: surplus[thing] for thing in order}
    strongest, top = 0, root
    for thing in reversed(order[1:]):
        above, number = parent[thing]
        pull[above] += pull[thing]
        away = pull[thing] if rules[number].after == thing else -pull[thing]
        if away > strongest:
            strongest, top = away, thing
    if not strongest:
        return False
    branch = {top}
    for thing in order[1:]:
        if parent[thing][0] in branch:
            branch.add(thing)
    forwards = pull[top] > 0
    distance, stopper = min(
        (_slack(rules[number], place), number)
        for thing in branch
        for number in touching[thing]
        if (rules[number].after if forwards else rules[number].before) not in branch
    )
    for thing in branch:
        place[thing] += distance if forwards else -distance
    tree.remove(parent[top][1])
    tree.add(stopper)
    return True
