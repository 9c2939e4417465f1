"""Points that depend on each other: coupled points, and the halves of a three-way."""

from collections.abc import Container, Mapping

from controller.station.description import StationFile
from controller.station.faults import Findings
from controller.station.plan import NORMAL, REVERSE, Port


def coupled_points(file: StationFile, findings: Findings) -> dict[str, dict[str, bool]]:
    """For each coupled point, all that move together. Those with equal values lie alike."""
    points = file.slips | file.points
    together: dict[str, dict[str, bool]] = {}
    for index, entry in enumerate(file.coupled):
        where = ("coupled", index)
        if len(set(entry)) < len(entry):
            findings.fault(where, "A point is coupled to itself", "Name each point once")
        members: dict[str, bool] = {}
        for name, at in (
            dict.fromkeys(entry, NORMAL) if isinstance(entry, list) else entry
        ).items():
            if not findings.known(where, name, "a point or slip", points):
                continue
            findings.known(where, at, f"a position of {name}", (NORMAL, REVERSE))
            # Two entries that share a point are one.
            earlier = together.get(name, {name: False})
            for other, side in earlier.items():
                reverse = (side != earlier[name]) != (at == REVERSE)
                if members.setdefault(other, reverse) != reverse:
                    cause = "These points are coupled both to lie alike and to lie differently"
                    findings.fault(where, cause, "Remove one of the two couplings")
        together |= dict.fromkeys(members, members)
    return together


def three_ways(
    file: StationFile, links: Mapping[Port, Port], coupled: Container[str], findings: Findings
) -> dict[str, str]:
    """For each half, the other."""
    halves: dict[str, str] = {}
    for index, (one, other) in enumerate(file.three_way):
        where = ("three_way", index)
        known = [findings.known(where, name, "a point", file.points) for name in (one, other)]
        if not all(known):
            continue
        orders = ((one, other), (other, one))
        if one == other or all(links.get(Port(a, NORMAL)) != Port(b, "toe") for a, b in orders):
            advice = (
                f"Link the normal leg of one to the toe of the other: [{one}.normal, {other}.toe]"
            )
            findings.fault(where, f"Points {one} and {other} do not make a three-way", advice)
        elif taken := [name for name in (one, other) if name in halves or name in coupled]:
            cause = f"Point {taken[0]} is coupled, or is half of another three-way"
            findings.fault(where, cause, "Remove one of the two")
        else:
            halves |= dict(orders)
    return halves
