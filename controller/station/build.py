"""From a description to a station: the plan, then the control table over it."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from controller.station import groups, routes
from controller.station.block_ends import check_block_ends
from controller.station.description import StationFile
from controller.station.faults import Findings
from controller.station.flank import with_flank
from controller.station.level_crossings import check_approaches, with_whole_approaches
from controller.station.model import Route, Station, Timers
from controller.station.names import listed
from controller.station.network import Network
from controller.station.on_sight import with_sight
from controller.station.plan import PROCEED, Plan
from controller.station.plan_builder import build_plan
from controller.station.warnings import warnings_of


def build_station(
    description: StationFile | Mapping[str, Any], *, derive: bool = False, all_paths: bool = False
) -> Station:
    """Raises StationError, or pydantic's ValidationError for a mapping of the wrong shape.

    `derive` puts derived routes in the place of declared ones, and `all_paths` does so with every
    path between two signals. Groups stay.
    """
    file = StationFile.model_validate(description)
    derive = derive or all_paths or not (file.groups or file.routes)
    findings = Findings()
    plan = build_plan(file, findings)
    can_be_walked = not findings.faults

    declared = {} if derive else file.routes
    sound_groups = [name for name in file.groups if groups.check_names(plan, file, name, findings)]
    sound_routes = [
        n for n, entry in declared.items() if routes.check_names(plan, n, entry, findings)
    ]
    for name in declared:
        if name in file.groups:
            findings.fault(("routes", name), f"{name} is both a group and a route", "Rename one")
    _check_rest(file, findings)
    clear_times = _clear_times(file, plan, findings)
    if not can_be_walked:
        findings.raise_faults()

    if any(device.approach for device in plan.devices.values()):
        plan = with_whole_approaches(Network(plan))
    network = Network(plan)
    _check_distants(network, findings)
    check_approaches(network, findings)
    group_builder = groups.GroupBuilder(network, file, findings)
    route_builder = routes.RouteBuilder(network, file.overlap, findings)
    built: list[Route | None] = [group_builder.group(name) for name in sound_groups]
    built += [route_builder.declared(name, declared[name]) for name in sound_routes]
    # An automatic signal has only one way, so nobody need declare it.
    given = {entry.entrance for entry in declared.values()}
    automatic = [
        name for name, each in plan.signals.items() if each.automatic and name not in given
    ]
    signals = list(network.signal_at.values()) if derive else automatic
    built += route_builder.derived(signals, all_paths, [*file.groups, *declared])
    table = {route.name: route for route in built if route is not None}
    exclusive = _exclusive(file, {*table, *declared, *file.groups}, findings)
    _check_automatic(file, plan, table.values(), findings)
    if file.flank_space and not file.flank:
        cause = "With 'flank: false' there are no flank guards, and so no space to keep clear"
        findings.fault(("flank_space",), cause, "Remove one of the two")
    findings.raise_faults()

    station = Station(
        name=file.name or "Station",
        plan=plan,
        routes=table,
        protectors=network.protectors(),
        one_at_a_time=file.working == "one-at-a-time",
        exclusive=exclusive,
        rest=file.rest,
        timers=Timers(**file.timers.model_dump()),
        flank=file.flank,
        overlap=file.overlap,
        omissions=tuple(findings.omissions),
        clear_times=clear_times,
        supervision=file.supervision,
        flank_space=file.flank_space,
    )
    check_block_ends(station, file.name is not None, findings)
    station = replace(
        station,
        routes=with_flank(network, station) if file.flank else table,
        warnings=(*findings.warnings, *warnings_of(network, station)),
    )
    return with_sight(station)


def _check_automatic(
    file: StationFile, plan: Plan, table: Collection[Route], findings: Findings
) -> None:
    for name in (name for name, signal in plan.signals.items() if signal.automatic):
        own = [route for route in table if name in route.signals]
        steps = [step for route in own for move in route.moves for step in move.steps]
        advice = "Remove 'automatic'. The request auto sets a route again after each train"
        if file.working != "parallel":
            cause = "would hold the whole station, which is worked one route at a time"
            advice = "Write 'working: parallel'"
        elif groups_ := [route.name for route in own if route.is_group]:
            cause, advice = f"is opened by group {groups_[0]}", "Leave it out of the group"
        elif points := [point for step in steps for point in step.points]:
            cause = f"leads over {plan.devices[points[0]].title}"
        elif len(own) != 1 or len(own[0].moves) != 1:
            cause = "must have one route, with no shunt signal on it"
        elif unseen := [step.section for step in steps if not step.detected]:
            cause = f"cannot know when {listed(unseen)} is clear"
            advice = "Give all of its block a detector"
        else:
            continue
        findings.fault(("signals", name, "automatic"), f"Automatic signal {name} {cause}", advice)


def _clear_times(file: StationFile, plan: Plan, findings: Findings) -> dict[str, float]:
    """A section takes the longest that any of its elements asks for."""
    times: dict[str, float] = {}
    for name, entry in {**file.slips, **file.crossings, **file.points, **file.tracks}.items():
        element = plan.elements[name]
        if entry.clear is not None and not element.detected:
            cause = f"{name} has no detection, so it can have no clear time"
            advice = "Remove 'clear'. For undetected track there is timers.gap"
            findings.fault((f"{element.kind}s", name, "clear"), cause, advice)
        elif entry.clear is not None:
            times[element.section] = max(entry.clear, times.get(element.section, 0.0))
    return times


def _check_rest(file: StationFile, findings: Findings) -> None:
    if file.rest is not None and findings.known(("rest",), file.rest, "a group", file.groups):
        entry = file.groups[file.rest]
        if opened := [name for name in entry if name in file.signals and entry[name] == PROCEED]:
            cause = f"The rest group {file.rest} opens {listed(opened)}"
            findings.fault(("rest",), cause, "Choose a group with every signal at stop")


def _check_distants(network: Network, findings: Findings) -> None:
    """A distant at proceed promises a clear main signal, so the train must meet that one."""
    for name, signal in network.plan.signals.items():
        if signal.distant_for is None:
            continue
        ahead = network.reach(signal.at, past_shunts=True)
        exits = dict.fromkeys(network.exit_at[port] for port in ahead if port in network.main_exits)
        others = [found for found in exits if found != signal.distant_for]
        if others or not exits:
            fate = f"could reach {listed(others, 'or')}" if others else "never reaches it"
            cause = f"{name} announces {signal.distant_for}, but a train that passes it {fate}"
            advice = "Put it where the line leads to that signal alone"
            findings.fault(("signals", name), cause, advice)


def _exclusive(
    file: StationFile, names: Collection[str], findings: Findings
) -> tuple[tuple[str, ...], ...]:
    sets = []
    for index, members in enumerate(file.exclusive):
        # Declared routes that were set aside for derived ones drop out of their sets.
        sets.append(
            tuple(
                name
                for place, name in enumerate(dict.fromkeys(members))
                if (name in names or name not in file.routes)
                and findings.known(("exclusive", index, place), name, "a group or route", names)
            )
        )
    return tuple(members for members in sets if len(members) > 1)
