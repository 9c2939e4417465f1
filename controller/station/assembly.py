"""What routes and groups have in common: their moves, overlaps and positions."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from controller.station.faults import Findings, Where
from controller.station.model import Move, Route, Step
from controller.station.network import Hop, Network, points_of, ports_of
from controller.station.overlap import overlap_of
from controller.station.plan import Plan, Port


def check_positions(
    plan: Plan, where: Where, positions: Mapping[str, str], findings: Findings
) -> None:
    """Each device has the position, and coupled points agree."""
    for name, position in positions.items():
        device = plan.devices[name]
        findings.known((*where, name), position, f"a position of {device.title}", device.positions)
        for partner, at in device.needs(position).items():
            if name >= partner or positions.get(partner, at) == at:
                continue
            if partner == device.other_half:
                cause = f"Points {name} and {partner} make a three-way, but are both given reverse"
                findings.fault((*where, name), cause, "One half must lie normal")
            else:
                given = "the same position" if partner in device.contrary else "different positions"
                cause = f"Points {name} and {partner} are coupled, but are given {given}"
                findings.fault((*where, name), cause, "Coupled points move together")


def move_over(network: Network, start: Port, hops: Sequence[Hop]) -> Move:
    return Move(
        start=start,
        signal=network.signal_at.get(start),
        exit=network.exit_at.get(hops[-1][0]),
        steps=tuple(network.steps(hops)),
        approach=network.approach(start),
        path=ports_of(hops),
    )


def moves_over(network: Network, start: Port, hops: Sequence[Hop]) -> tuple[Move, ...]:
    """One from the start, and one from each shunt signal on the way."""
    cuts = [count for count, (port, _) in enumerate(hops[:-1], 1) if port in network.shunts]
    first, *others = (
        move_over(network, hops[begin - 1][0] if begin else start, hops[begin:end])
        for begin, end in pairwise([0, *cuts, len(hops)])
    )
    return (first, *(replace(move, main_signal=first.signal) for move in others))


def shared_sections(ours: Iterable[Step], theirs: Iterable[Step]) -> list[str]:
    sections = {step.section for step in theirs}
    return list(dict.fromkeys(step.section for step in ours if step.section in sections))


def barred_by(network: Network, path: Iterable[Port], positions: Mapping[str, str]) -> str | None:
    """A device on the path that the positions leave impassable."""
    needed = network.passable(map(network.section, path))
    return next((name for name, at in needed.items() if positions.get(name, at) != at), None)


def assemble(
    network: Network, route: Route, overlap: float, title: str, findings: Findings
) -> Route:
    """Complete a route that has only its moves, and the positions that its file asks for."""
    positions: dict[str, str] = {}
    for move in route.moves:
        positions |= points_of(network.hops(move.start, move.path))
        positions |= network.passable(map(network.section, move.path))
    positions = network.with_coupled(dict(route.positions) | positions)
    before_overlap = set(positions)

    moves = []
    for move in route.moves:
        if overlap:
            beyond = overlap_of(network, move, overlap, positions)
            positions |= beyond.positions
            move = replace(move, overlap=beyond.steps)
            if beyond.cut_short_by is not None:
                device = network.plan.devices[beyond.cut_short_by]
                findings.warnings.append(
                    f"The overlap of {title} beyond {move.exit} stops short at {device.title}, "
                    f"which it needs {positions[device.name]}"
                )
        moves.append(move)

    on_path = {name for move in moves for step in move.steps for name in step.points}
    in_overlap = {name for move in moves for step in move.overlap for name in step.points}
    elsewhere = on_path | (in_overlap - before_overlap)
    off_path = {name: position for name, position in positions.items() if name not in elsewhere}
    return replace(route, moves=tuple(moves), positions=positions, off_path=off_path)
