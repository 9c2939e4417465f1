"""What a new journal takes over from one that cannot be used as it is.

Locks cannot be taken over, so the wait at start-up stands in for them. No wait shows a train that
stands on undetected track, or people who work on the line.
"""

from collections.abc import Iterator, Set

from controller.logic import bits
from controller.program.expr import Bit
from controller.station.model import Station
from controller.station.names import listed

_BY_NAME = {
    sort().kind
    for sort in (bits.blocked, bits.auto_off, bits.heading, bits.vanished, bits.passed_at_stop)
}
"""These only hold trains back, whatever has become of the thing that they name."""
_MEMORIES = {bits.left_in().kind, bits.run_into().kind}


def carried_over(old: Station | None, held: Set[Bit], new: Station) -> frozenset[Bit]:
    """`held` are the old journal's bits. With no `old` station, nothing is known."""
    kept = {bit for bit in held if bit.kind in _BY_NAME} - _blocks_on_nothing(held, new)
    empty = _known_empty(old, held, new) if old else set()
    for section, detected in new.plan.sections.items():
        if not (detected or section in empty):
            # Nor is it known to be one train, which would take the memory with it.
            kept |= {bits.left_in(section), bits.shunted(section)}
    return frozenset(kept)


def to_look_at(held: Set[Bit]) -> Iterator[str]:
    if unseen := sorted({bit.of[0] for bit in held if bit.kind in _MEMORIES}):
        yield (
            f"A train may stand unseen on {listed(unseen, 'or')}. Look, and if it is empty, type "
            "clear and its name"
        )


def lost_blocks(held: Set[Bit], new: Station) -> Iterator[str]:
    if lost := sorted(" ".join(bit.of) for bit in _blocks_on_nothing(held, new)):
        yield (
            f"The station no longer has {listed(lost, 'or')}, which was blocked. Block whatever "
            "has taken its place"
        )
    stopped = {bit.of[0] for bit in held if bit.kind == bits.auto_off().kind}
    if lost := sorted(stopped - new.routes.keys()):
        yield (
            f"The station no longer has route {listed(lost, 'or')}, whose automatic signal was "
            "kept at stop. Block that signal if it is to stay so"
        )


def _known_empty(old: Station, held: Set[Bit], new: Station) -> set[str]:
    in_use = {bit.of[0] for bit in held if bit.kind == bits.active().kind}
    moves = (move for name in in_use & old.routes.keys() for move in old.routes[name].moves)
    taken = {step.section for move in moves for step in move.steps}
    taken.update(bit.of[0] for bit in held if bit.kind in _MEMORIES)
    # A name that now has other neighbours may have gone to another track.
    taken.update(port.element for port, _ in old.plan.links.items() ^ new.plan.links.items())
    return {name for name, detected in old.plan.sections.items() if not detected} - taken


def _blocks_on_nothing(held: Set[Bit], new: Station) -> set[Bit]:
    blocked = {bit for bit in held if bit.kind == bits.blocked().kind}
    blockable = new.plan.blockable.items()
    return blocked - {bits.blocked(kind, name) for kind, names in blockable for name in names}
