"""Stack the lines from top to bottom so that few of them have to be crossed."""

import random
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

_EFFORT = 1_500_000
_MOST_ROUNDS = 400


class Between(NamedTuple):
    """What it costs if line `middle` lies between the other two. Less than 0 is a wish."""

    one: int
    middle: int
    other: int
    cost: int


def stack(neighbours: Sequence[Sequence[int]], terms: Sequence[Between]) -> list[int]:
    """Lines are numbered, the most important first. The search is seeded, so a plan always
    gives the same drawing: take out a few joined lines, put each back where it costs least."""
    involved: list[list[Between]] = [[] for _ in neighbours]
    for term in terms:
        for line in term[:3]:
            involved[line].append(term)
    chance = random.Random(0)

    def put(order: list[int], line: int, vary: bool) -> None:
        at = {other: index for index, other in enumerate(order)}
        steps: defaultdict[int, int] = defaultdict(int)
        for one, middle, other, cost in involved[line]:
            if line == middle:
                if one in at and other in at:
                    steps[min(at[one], at[other]) + 1] += cost
                    steps[max(at[one], at[other]) + 1] -= cost
            elif middle in at and (far := other if line == one else one) in at:
                steps[at[middle] + 1] += cost if at[far] < at[middle] else -cost
        near = [at[other] for other in neighbours[line] if other in at]
        aim = sum(near) / len(near) + 0.5 if near else len(order)
        aim += chance.uniform(-1, 1) if vary else 0.1
        choices, cost = [], 0
        for index in range(len(order) + 1):
            cost += steps.get(index, 0)
            choices.append((cost, abs(index - aim), index))
        order.insert(min(choices)[2], line)

    def joined(root: int, most: int) -> list[int]:
        found, known = [root], {root}
        for line in found:
            fresh = [n for n in dict.fromkeys(neighbours[line]) if n not in known]
            known.update(fresh)
            found += fresh
        return found[:most]

    def total(order: list[int]) -> int:
        at = {line: index for index, line in enumerate(order)}
        return sum(
            t.cost for t in terms if (at[t.one] < at[t.middle]) != (at[t.other] < at[t.middle])
        )

    count = len(neighbours)
    best: list[int] = []
    for root in range(count):
        if root not in best:
            for line in joined(root, count):
                put(best, line, vary=False)
    cost, ideal = total(best), sum(min(term.cost, 0) for term in terms)
    effort = _EFFORT
    for _ in range(min(_MOST_ROUNDS, 15 * count)):
        if cost == ideal or effort < 0:
            break
        loose = joined(chance.randrange(count), chance.choice((2, 4, 8, 16, 32)))
        trial = [line for line in best if line not in loose]
        if chance.random() < 0.3:  # A whole part of the station may be upside down.
            first, last = sorted(chance.randrange(len(trial) + 1) for _ in range(2))
            trial[first:last] = reversed(trial[first:last])
        for line in loose:
            put(trial, line, vary=True)
        for line in loose:
            trial.remove(line)
            put(trial, line, vary=False)
        effort -= len(terms) + 2 * sum(count + len(involved[line]) for line in loose)
        if (trial_cost := total(trial)) <= cost:
            best, cost = trial, trial_cost
    return best
