"""A large station cut down to a few routes, on which a run costs little.

What happens there is only a hint, until it has been played on the whole.
"""

from collections.abc import Container, Iterable
from dataclasses import replace

from controller.station.model import Station
from controller.station.plan import REVERSE, Device, End, Plan
from simulators.search.surroundings import Surroundings


def cut_down(around: Surroundings, names: Iterable[str], elements: Iterable[str]) -> Station:
    station, plan, ground = around.station, around.plan, around.ground
    routes = {name: station.routes[name] for name in sorted({*names, station.rest or ""} - {""})}
    wanted, devices = list(elements), set[str]()
    for name, route in routes.items():
        steps = [step for move in route.moves for step in (*move.steps, *move.overlap)]
        guards = [signal for s in steps for signal in (*s.flank_signals, *s.flank_watched)]
        wanted += around.near[name]
        wanted += [plan.signals[signal].at.element for signal in (*route.at_stop, *guards)]
        used = [section for step in steps for section in (step.section, *step.flank_space)]
        wanted += [element for section in used for element in ground.elements_of[section]]
        devices.update(route.positions)
    for name in devices:
        sections_ = (*plan.devices[name].sections, *plan.devices[name].approach)
        wanted += [element for section in sections_ for element in ground.elements_of[section]]

    # Sections, runs of plain track and coupled points are kept whole.
    kept: set[str] = set()
    for name in wanted:
        if name not in kept:
            kept.add(name)
            sections = ground.run_of(ground.section_of[name])
            wanted += [element for section in sections for element in ground.elements_of[section]]
            wanted += plan.devices[name].needs(REVERSE) if name in plan.devices else ()

    part = _part_of(around, kept, devices)
    sets = (tuple(name for name in members if name in routes) for members in station.exclusive)
    return replace(
        station,
        plan=part,
        routes=routes,
        protectors={
            section: tuple(s for s in station.protectors.get(section, ()) if s in part.signals)
            for section in part.sections
        },
        exclusive=tuple(members for members in sets if len(members) > 1),
    )


def _part_of(around: Surroundings, kept: set[str], devices: set[str]) -> Plan:
    plan = around.plan
    elements = {
        name: replace(element, length=around.ground.length(name))
        for name, element in plan.elements.items()
        if name in kept
    }
    sections = {element.section: element.detected for element in elements.values()}
    ends = {name: end for name, end in plan.ends.items() if end.at.element in kept}
    links = {}
    for name in elements:
        for port in plan.ports(name):
            if port in plan.links and plan.links[port].element in kept:
                links[port] = plan.links[port]
            elif port in plan.links:
                ends[str(port)] = End(str(port), port, buffer=True)
    signals = {n: s for n, s in plan.signals.items() if s.at.element in kept and not s.distant_for}
    machines = {
        name: _within(device, sections)
        for name, device in plan.devices.items()
        if name in devices or not sections.keys().isdisjoint(device.sections)
    }
    return Plan(elements, links, ends, signals, machines, sections)


def _within(device: Device, sections: Container[str]) -> Device:
    own = [section for section in device.sections if section in sections]
    approach = tuple(section for section in device.approach if section in sections)
    return replace(
        device, section=next(iter(own), None), further_sections=tuple(own[1:]), approach=approach
    )
