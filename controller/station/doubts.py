"""What a station is allowed to be, but probably should not."""

from collections.abc import Iterator

from controller.station.model import Station
from controller.station.names import listed
from controller.station.network import Network


def doubts(network: Network, station: Station) -> Iterator[str]:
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
    unseen = [d.title for d in plan.devices.values() if d.section and not plan.sections[d.section]]
    if unseen:
        yield f"Without detection, a train that stands on {listed(unseen)} is not seen"
    if not station.routes:
        yield "The station has no route: a route starts at a signal with track beyond it"
