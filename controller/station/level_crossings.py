"""Level crossings that trains work: from which side a train comes into each approach section."""

from collections.abc import Iterator
from dataclasses import replace

from controller.station.faults import Findings
from controller.station.model import Station
from controller.station.names import listed
from controller.station.network import Network
from controller.station.plan import Device, Plan, Port


def nearer_sections(network: Network, crossing: Device) -> dict[str, set[str]]:
    """For each section that leads to the crossing, the detected sections from which a train
    comes into it when it is going away."""
    plan, own = network.plan, crossing.sections
    waiting: list[tuple[Port, str | None]] = [
        (port, None) for port in network.onward if network.section(port) in own
    ]
    been, found = {port for port, _ in waiting}, dict[str, set[str]]()
    rank = dict.fromkeys(own, 0)
    for port, last_seen in waiting:
        section = network.section(port)
        last_seen = section if plan.sections[section] else last_seen
        for ahead, _ in network.onward[port]:
            beyond = network.section(ahead)
            rank.setdefault(beyond, rank[section] + 1)
            if beyond not in own:
                nearer = found.setdefault(beyond, set())
                # Round an oval, a train that goes away comes back from the far side.
                if last_seen and rank[last_seen] < rank[beyond]:
                    nearer.add(last_seen)
            if ahead not in been:
                been.add(ahead)
                waiting.append((ahead, last_seen))
    return found


def with_whole_approaches(network: Network) -> Plan:
    """A train is still coming in the sections between those that are listed and the crossing."""
    devices = dict(network.plan.devices)
    for name, device in network.plan.devices.items():
        nearer = nearer_sections(network, device) if device.approach else {}
        whole = list(device.approach)
        for section in whole:
            whole += sorted(nearer.get(section, set()).difference(whole, device.sections))
        devices[name] = replace(device, approach=tuple(whole))
    return replace(network.plan, devices=devices)


def approach_behind(network: Network, crossing: Device, start: Port) -> list[str]:
    """Its approach sections from which a train can come to this place."""
    found, been = [start], {start}
    for port in found:
        fresh = [each for each in network.behind(port) if each not in been]
        been.update(fresh)
        found += (each for each in fresh if network.section(each) not in crossing.sections)
    behind = set(map(network.section, found))
    return [section for section in crossing.approach if section in behind]


def check_approaches(network: Network, findings: Findings) -> None:
    for name, device in network.plan.devices.items():
        leading = nearer_sections(network, device) if device.approach else {}
        for section in device.approach:
            where = ("devices", name, "approach")
            if section in device.sections:
                cause = f"Section {section} is that of {name} itself"
                findings.fault(where, cause, "List the sections before and after it")
            elif not network.plan.sections[section]:
                cause = f"Section {section} has no detection, so it cannot close {name}"
                findings.fault(where, cause, "Name a detected section")
            elif section not in leading:
                findings.fault(where, f"No track leads from section {section} to {name}")


def never_closed(network: Network, station: Station) -> Iterator[str]:
    """A warning for each barrier that a train could find open to the road."""
    routes = station.routes.values()
    for name, device in station.plan.devices.items():
        if device.kind != "device" or not device.sections:
            continue
        over = [
            route.name
            for route in routes
            if name not in route.positions
            and any(network.section(p) in device.sections for m in route.moves for p in m.path)
        ]
        if over:
            yield (
                f"Nothing closes {device.title} for {listed(over, 'or')}. If it is a level "
                "crossing, give the position in which trains can pass as 'passable'"
            )
        elif device.passable and not (device.approach or any(name in r.positions for r in routes)):
            yield (
                f"Nothing closes {device.title}, for no route runs over it. Put a signal before it"
            )
