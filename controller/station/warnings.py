"""What a station is allowed to be, but probably should not."""

from collections.abc import Iterator

from controller.station.hazards import hazards, passes_unseen
from controller.station.level_crossings import never_closed
from controller.station.model import Move, Route, Station
from controller.station.names import listed
from controller.station.network import Network
from controller.station.stretches import Stretches

_LONGEST_USUAL_CLEAR = 10.0


def warnings_of(network: Network, station: Station) -> Iterator[str]:
    plan = station.plan
    opened = {signal for route in station.routes.values() for signal in route.signals}
    runs_on = set()
    for port, signal in network.signal_at.items():
        if port not in plan.links:
            continue
        if network.section(plan.links[port]) == network.section(port):
            runs_on.add(signal)
            yield (
                f"Section {network.section(port)} runs on beyond signal {signal}, so a train "
                "that waits there occupies its own route. End the section at the signal"
            )

    starting = (signal for port, signal in network.signal_at.items() if port in plan.links)
    if idle := [signal for signal in starting if signal not in opened]:
        yield f"No route or group opens signal{'s' * (len(idle) > 1)} {listed(idle)}"

    yield from (hazard.text for hazard in hazards(station))
    yield from _traps(network, station)
    yield from never_closed(network, station)

    for route in station.routes.values():
        for move in route.moves:
            own = network.section(move.start)
            if move.signal not in runs_on and own in (s.section for s in move.steps + move.overlap):
                yield (
                    f"{route.name} needs section {own} clear, in which its train waits, "
                    "so it cannot be set for that train"
                )

    if unproved := [device.title for device in plan.devices.values() if not device.proved]:
        yield f"Without contacts, the position of {listed(unproved)} is assumed, not proved"
    unseen = [d.title for d in plan.devices.values() if not all(map(plan.sections.get, d.sections))]
    if unseen:
        yield f"Without detection, a train that stands on {listed(unseen)} is not seen"
    if not station.routes:
        yield "The station has no route: a route starts at a signal with track beyond it"


def _traps(network: Network, station: Station) -> Iterator[str]:
    """What would leave a train, or a lock, waiting with no word of why."""
    plan = station.plan
    open_ends = {end.at for end in plan.ends.values() if not end.buffer}
    if last := [signal for port, signal in network.signal_at.items() if port in open_ends]:
        yield (
            f"No track lies beyond signal{'s' * (len(last) > 1)} {listed(last)}, so no route "
            "starts there and no train can leave. Add a track between the signal and the end"
        )
    stretches, routes = Stretches(station), station.routes.values()
    yield from _barred_ways_in(network, station, stretches)
    if blind := [r.name for r in routes if any(_stays(station, stretches, r, m) for m in r.moves)]:
        timers = "timers.gap" if station.timers.gap is None else "timers.open"
        yield (
            f"No train can free {listed(blind, 'or')} by arriving: undetected track hides whether "
            f"it has drawn clear. Give {timers}, or use release once you have seen that it has"
        )
    for route in routes:
        for move in route.moves:
            far_end = None if move.signal else stretches.far_end(route, move)
            if far_end is not None and far_end not in route.ways_out:
                track, side = move.start
                yield (
                    f"{route.name} lights only the lamp {track}.hand-{side}, for a train that "
                    f"faces the other way could take {track}.hand too"
                )
    if station.timers.clear > _LONGEST_USUAL_CLEAR:
        yield (
            f"A section counts as occupied for {station.timers.clear:g} s after it reads clear, "
            "and at start-up. If timers.clear was meant in milliseconds, write ms"
        )


def _barred_ways_in(network: Network, station: Station, stretches: Stretches) -> Iterator[str]:
    """A barrier between an open end and its first signal, which no route in can close."""
    plan = station.plan
    worked = {name for route in station.routes.values() for name in route.positions}
    for end, way in stretches.ways_in.items():
        first, last = way[0], way[-1]
        for device in plan.devices.values():
            if device.passable and network.section(first) in device.sections:
                yield (
                    f"A train from {end} comes straight onto {device.title}, and no signal "
                    "protects that. Add a track before it, with a signal"
                )
        if last in network.signal_at or last in stretches.starts or last not in plan.links:
            continue
        ahead = network.section(plan.links[last])
        for name, device in plan.devices.items():
            in_the_way = name in worked and device.passable and ahead in device.sections
            # With no signal to come to, the line is only for trains that leave.
            if in_the_way and any(port in network.signal_at for port in network.reach(last)):
                yield (
                    f"A train from {end} stops short of {device.title}, for no signal lets it "
                    f"over. Put a signal before it, at {last}"
                )


def _stays(station: Station, stretches: Stretches, route: Route, move: Move) -> bool:
    """Nothing shows that the train has left what it must leave."""
    seen = [index for index, step in enumerate(move.steps) if step.detected]
    if station.timers.gap is not None:
        return passes_unseen(station, move) and not seen and station.timers.open is None
    if stretches.runs_out(move) and move.steps[-1].detected:
        return False
    # A tail is seen to leave a section only when the train is seen in a later one.
    shown = seen[-2] + 1 if len(seen) > 1 else 0
    from_unseen = not station.plan.sections[move.approach[0]]
    return shown < max(stretches.must_leave(route, move), from_unseen)
