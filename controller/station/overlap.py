"""The overlap: the track held beyond an exit signal, in case a train runs past it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from controller.station.model import Move, Step
from controller.station.network import Hop, Network, points_of
from controller.station.plan import NORMAL


class Overlap(NamedTuple):
    steps: tuple[Step, ...]
    positions: dict[str, str]
    cut_short_by: str | None
    """The device that the route itself needs in a position that bars the overlap."""


def overlap_of(network: Network, move: Move, metres: float, held: Mapping[str, str]) -> Overlap:
    """`held` is what the route needs already. Facing points that it leaves free lie normal."""
    hops: list[Hop] = []
    lying = dict(held)
    port, obstacle = move.path[-1], None
    # A main route goes on from a shunt signal, and a train on sight can stop short of anything.
    on_sight = move.start in network.shunts and not move.main_signal
    if port not in network.signal_at or port in network.shunts or on_sight:
        metres = 0.0
    while metres > 0 and (ways := network.onward[port]):
        element = ways[0][0].element
        wanted = lying.get(element, NORMAL if len(ways) > 1 else ways[0][1])
        hop = next((way for way in ways if way[1] in (None, wanted)), None)
        barriers = network.passable([network.section(ways[0][0])])
        obstacle = next((name for name, at in barriers.items() if lying.get(name, at) != at), None)
        if hop is None or obstacle is not None:
            obstacle = obstacle or element
            break
        hops.append(hop)
        lying |= network.with_coupled(points_of([hop]))
        port = hop[0]
        metres = 0.0 if port in network.main_exits else metres - network.length(port)

    on_path = set(map(network.section, move.path))
    steps = []
    positions: dict[str, str] = {}
    for step in network.steps(hops):
        needed = network.with_coupled(step.points) | network.passable([step.section])
        positions |= needed
        if step.section not in on_path:
            steps.append(replace(step, points=needed))
    return Overlap(tuple(steps), positions, obstacle)
