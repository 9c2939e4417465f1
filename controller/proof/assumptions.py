"""What a proof takes for granted: rules that people can keep, where they apply to the station."""

from collections.abc import Iterator

from controller.proof.plan_walks import PlanWalks
from controller.station.model import Move, Station
from controller.station.names import listed
from controller.station.stretches import Stretches


def assumptions(station: Station) -> Iterator[str]:
    plan, timers, walks = station.plan, station.timers, PlanWalks(station)
    moves = [move for route in station.routes.values() for move in route.moves]
    yield "The station file describes the track as it really is, and the rig is wired as written."
    yield (
        "Detectors can be read, and show each train in one section before it has left the last. "
        "Contacts are honest, signals show what is ordered, and points move only while fed."
    )
    yield (
        f"Trains obey signals, and can stop within the release time ({timers.release:g} s). "
        "A train that has stopped or turned back moves off only for an open signal, and only if "
        "the track as far as that signal is plain and empty. None runs away, or runs into "
        "its own tail or into vehicles that it has left on a loop."
    )
    if any(route.can_be_called_on for route in station.routes.values()):
        yield (
            "A driver who is let in on sight stops short of what stands. Only the nearest driver "
            "takes such a signal, and its route is not released while he may. A train that is "
            "called out over points goes that way, or not at all."
        )
        yield (
            "A train that has arrived stops within the release time, plus the time to run its last "
            "track at 15 km/h (2 cm/s on a model). After that it moves on only on sight."
        )
    yield (
        "A train is put on by hand only on plain, detected track that shows clear and unlocked, "
        "with no train running towards it."
    )
    yield "The signaller asks to release a route only when no train is running on it."
    if ends := [end for end in walks.ways_in if walks.is_entrance(end)]:
        yield (
            f"A train enters at an open end ({listed(ends)}) only when the track as far as the "
            "first signal is empty and locked by no route, and no train is coming out."
        )
    entered = (walks.section(port) for end in ends for port in walks.ways_in[end])
    if open_ := dict.fromkeys(name for section in entered for name in walks.barriers[section]):
        titles = listed([plan.devices[name].title for name in open_], "or")
        yield f"No signal protects {titles}. No train comes in until it lies closed for trains."
    for end, other in plan.neighbours.items():
        yield (
            f"Beyond {end}, {other.station} keeps to the same rules at its end {other.end}: it "
            "sends one train for each that is accepted, and says only what is in its journal. "
            "Nobody else has the key, and no journal is replaced by an older copy."
        )
    if plan.neighbours:
        yield (
            "A signaller resets a line only when it is empty, and reports a train arrived only "
            "when all of it is in. A train that has left for another station does not come back "
            "or divide."
        )
    if unguarded := [end for end in ends if walks.ways_in[end][-1] not in walks.signal_at]:
        yield (
            f"No signal protects the way in from {listed(unguarded, 'or')}. A train that comes in "
            "there stops short of the first points, crossing or barrier."
        )
    if against := list(_trailing_points(station, walks)):
        yield f"A driver stops short of points that lie against him: {listed(against)}."
    if closed := [name for name, end in plan.ends.items() if not end.buffer and name not in ends]:
        yield f"No train comes in at {listed(closed, 'or')}, where no signal faces it."
    if any(move.signal is None for move in moves):
        yield (
            "A train with no signal before it moves only on a hand signal that the controller "
            "shows, and only if the first points lie for it."
        )
    if unproved := [device.title for device in plan.devices.values() if not device.proved]:
        yield (
            f"Without contacts ('proved: false'), {listed(unproved)} cannot be proved. Each is "
            f"taken to lie where it was sent, {timers.throw:g} s after the throw was delivered."
        )
    yield from _without_detectors(station, moves)
    if not station.flank:
        yield "No flank protection is asked for ('flank: false'), so none is proved."
    elif any(route.is_group for route in station.routes.values()):
        yield "A group guards its flank only by the positions that it lists."
    yield "After a crash the journal gives back the locks."


def _trailing_points(station: Station, walks: PlanWalks) -> Iterator[str]:
    for name, group in station.routes.items():
        paths = (walks.way(group, move).path for move in group.moves if group.is_group)
        for point in dict.fromkeys(path.against for path in paths if path.ports and path.against):
            yield f"{station.plan.devices[point].title} under {name}"


def _without_detectors(station: Station, moves: list[Move]) -> Iterator[str]:
    timers = station.timers
    undetected = [name for name, detected in station.plan.sections.items() if not detected]
    if not undetected:
        return
    yield (
        f"Undetected track ({listed(undetected)}) is empty at the first start. Later, trains may "
        "wait on it. The signaller clears it only when it is empty and no train is coming, and "
        "releases a route only when no train is in its gaps or about to pass its signal."
    )
    yield (
        "A train that has stopped or turned back draws up to a signal only over track that no "
        "route holds, and that no other train is just leaving. None is put on by hand beside "
        "undetected track, unless that line is empty and no route is set from it."
    )
    yield (
        "A train turns back only when no route holds track under it, and all of it stands on the "
        "plain track before its new signal, or on the points just behind that."
    )
    stretches, signals = Stretches(station), station.plan.signals.values()
    shared = [s.name for s in signals if s.at in stretches.starts and stretches.can_be_shared(s.at)]
    yield (
        f"A train leaves vehicles behind only on the plain track before {listed(shared, 'or')}, "
        "and on undetected track only if it came there on sight or leaves by a shunt route."
        if shared
        else "No train leaves vehicles behind."
    )
    if timers.gap is not None:
        yield (
            f"Within {timers.gap:g} s, a train that has started is wholly past its signal, and one "
            "that enters undetected track is wholly clear of it and of any gaps that it bridges."
        )
    if any(move.signal and not move.steps[0].detected for move in moves):
        yield (
            "Where there is no detector just beyond a signal, only the nearest driver acts on it, "
            "and only from the plain track before it."
        )
