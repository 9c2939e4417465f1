"""The ends that lead to another station, and the track that the line block needs at each."""

from dataclasses import dataclass

from controller.station.faults import Findings
from controller.station.model import Station
from controller.station.names import listed
from controller.station.plan import End, Neighbour
from controller.station.stretches import Stretches


@dataclass(frozen=True, slots=True)
class Entrance:
    """The track from a block end to its home signal."""

    end: End
    neighbour: Neighbour
    sections: tuple[str, ...]
    """The one at the end is first."""
    home: str
    beyond: str | None
    """The section just past the home signal, if it has a detector."""


def entrances(station: Station, stretches: Stretches) -> list[Entrance]:
    plan, found = station.plan, []
    for name, neighbour in plan.neighbours.items():
        way = stretches.ways_in[name]
        sections = tuple(dict.fromkeys(map(stretches.section, way)))
        home, beyond = stretches.network.signal_at[way[-1]], stretches.section(plan.links[way[-1]])
        seen = beyond if plan.sections[beyond] else None
        found.append(Entrance(plan.ends[name], neighbour, sections, home, seen))
    return found


def check_block_ends(station: Station, is_named: bool, findings: Findings) -> None:
    plan = station.plan
    if not plan.neighbours:
        return
    stretches, taken = Stretches(station), dict[Neighbour, str]()
    signal_at = stretches.network.signal_at
    for name, neighbour in plan.neighbours.items():
        end, way = plan.ends[name], stretches.ways_in.get(name, [])
        sections = dict.fromkeys(map(stretches.section, way))
        if end.buffer:
            cause, advice = "is a stop block", "Remove 'buffer' or 'block'"
        elif not is_named:
            cause, advice = "needs this station's name", "Give the file the 'name' that it goes by"
        elif neighbour.station == station.name:
            cause, advice = "leads to this same station", "Name the station at its other end"
        elif taken.setdefault(neighbour, name) != name:
            cause, advice = f"leads to the same end as {taken[neighbour]}", "Name another end"
        elif not way or way[-1] not in signal_at.keys() & plan.links.keys():
            cause = "has no home signal"
            advice = "Put a signal that faces trains from this end, before the first points"
        elif way[-1] in stretches.network.shunts:
            cause, advice = "has only a shunt signal to stop trains", "Make it a main signal"
        elif end.at in signal_at:
            cause = f"has signal {signal_at[end.at]} on the very end, where no route can start"
            advice = "Add a track beyond the signal"
        elif unseen := [section for section in sections if not plan.sections[section]]:
            cause = f"cannot see trains come and go on {listed(unseen)}"
            advice = "Give all the track from the end to the home signal a detector"
        elif (shared := stretches.section(plan.links[way[-1]])) in sections:
            cause = f"has its home signal in the middle of section {shared}"
            advice = "Begin a new section at the signal"
        else:
            continue
        findings.fault(("ends", name, "block"), f"The block end {name} {cause}", advice)
    findings.raise_faults()
