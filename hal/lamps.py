"""Lamps that several aspects of a signal share: in what order they may change.

Lamps are switched one at a time, and the mixtures on the way must not read as a better aspect. So
a lamp does not change towards such an aspect until another lamp has ruled that aspect out.
"""

from collections.abc import Iterator, Mapping, Set
from typing import NamedTuple

from hal.channels import Channel

_USUAL_ORDER = ("stop", "caution", "preliminary", "proceed")

Aspects = Mapping[str, Set[Channel]]
"""The lamps of each aspect of one signal. The first is the one at rest, and may have none."""


class Wait(NamedTuple):
    """On the way to `aspect`, `lamp` waits, lest the signal read as `danger`."""

    aspect: str
    lamp: Channel
    danger: str
    witnesses: frozenset[Channel]
    """The lamps in which the two aspects differ. It waits until one is as `aspect` wants it."""


def may_be_better(aspects: Aspects, one: str, than: str) -> bool:
    """Only the usual aspects are ranked. Any other may allow what its neighbour does not."""
    if one in (than, next(iter(aspects))):
        return False
    if one in _USUAL_ORDER and than in _USUAL_ORDER:
        return _USUAL_ORDER.index(one) > _USUAL_ORDER.index(than)
    return True


def waits(aspects: Aspects) -> Iterator[Wait]:
    every = sorted(set().union(*aspects.values()))
    for danger, shown in aspects.items():
        if not shown <= set().union(*(each for name, each in aspects.items() if name != danger)):
            continue  # It has a lamp of its own, which only an order for it can light.
        worse = [name for name in aspects if may_be_better(aspects, danger, name)]
        for aspect in worse:
            wanted = aspects[aspect]
            witnesses = frozenset(wanted ^ shown)
            for lamp in every if witnesses else ():
                # One that is going out matters only if an aspect that is no better has lit it.
                if lamp not in witnesses and any(lamp in aspects[name] for name in worse):
                    yield Wait(aspect, lamp, danger, witnesses)


def deadlock(aspects: Aspects) -> Wait | None:
    """A wait that might never end, because all its witnesses wait too."""
    left = list(waits(aspects))
    while True:
        held = {(wait.aspect, wait.lamp) for wait in left}
        stuck = [w for w in left if all((w.aspect, lamp) in held for lamp in w.witnesses)]
        if len(stuck) == len(left):
            return next(iter(stuck), None)
        left = stuck


def if_a_lamp_fails(aspects: Aspects) -> Iterator[tuple[str, str]]:
    """Each aspect that holds all the lamps of one that may be better, with that one."""
    for aspect, lamps in aspects.items():
        for other, fewer in aspects.items():
            if fewer < lamps and may_be_better(aspects, other, aspect):
                yield aspect, other


def restricting(aspects: Aspects) -> set[Channel]:
    """The lamps that make an aspect worse, and are not by themselves enough for any."""
    found = {lamp for a, b in if_a_lamp_fails(aspects) for lamp in aspects[a] - aspects[b]}
    return found.difference(*(lamps for lamps in aspects.values() if lamps <= found))
