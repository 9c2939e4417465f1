"""Groups: the positions are given, and the moves are found by walking."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import combinations

from controller.station.assembly import (
    assemble,
    barred_by,
    check_positions,
    move_over,
    shared_sections,
)
from controller.station.description import StationFile
from controller.station.faults import Findings
from controller.station.model import Move, Route
from controller.station.names import listed
from controller.station.network import Hop, Network, ports_of
from controller.station.plan import PROCEED, STOP, Plan, Port


def check_names(plan: Plan, file: StationFile, name: str, findings: Findings) -> bool:
    """Whether a group lists the right things, in positions that they have. This needs no walk."""
    where, faults_before = ("groups", name), len(findings.faults)
    entry = file.groups[name]
    misspelt = False
    for thing, position in entry.items():
        signal = plan.signals.get(thing)
        if signal is not None and signal.distant_for is not None:
            cause = f"Distant signal {thing} follows {signal.distant_for} by itself"
            findings.fault((*where, thing), cause, "Leave it out of the group")
        elif signal is not None:
            findings.known((*where, thing), position, f"a position of {thing}", (STOP, PROCEED))
        elif thing not in plan.devices:
            choices = [*plan.signals, *plan.devices]
            misspelt = not findings.known(
                (*where, thing), thing, "a signal, point or device", choices
            )
    devices = {thing: position for thing, position in entry.items() if thing in plan.devices}
    check_positions(plan, where, devices, findings)

    if not entry:
        findings.fault(where, f"Group {name} is empty", "Give the positions that it stands for")
    elif file.working == "one-at-a-time" and not misspelt:
        given = {*entry, *(partner for thing in devices for partner in plan.devices[thing].coupled)}
        if missing := [n for n in (*plan.main_signals, *plan.devices) if n not in given]:
            advice = "A group gives the position of every signal, point and device"
            findings.fault(where, f"Group {name} leaves out {listed(missing)}", advice)
    return len(findings.faults) == faults_before


class _Refused(Exception):
    """Carries the cause and the advice."""


class GroupBuilder:
    def __init__(self, network: Network, file: StationFile, findings: Findings) -> None:
        self._network = network
        self._plan = network.plan
        self._file = file
        self._findings = findings

    def group(self, name: str) -> Route | None:
        entry, plan = self._file.groups[name], self._plan
        positions = self._network.with_coupled(
            {n: at for n, at in entry.items() if n in plan.devices}
        )
        opened = [n for n, at in entry.items() if n in plan.signals and at == PROCEED]
        at_stop = tuple(n for n, at in entry.items() if n in plan.signals and at == STOP)
        try:
            if opened:
                moves = self._past_shunts([self._signalled(s, positions) for s in opened])
            else:
                moves = tuple(self._ways_out(positions))
            group = Route(name, _in_order(moves), positions, at_stop=at_stop, is_group=True)
            group = assemble(
                self._network, group, self._file.overlap, f"group {name}", self._findings
            )
            for one, other in combinations(group.moves if opened else (), 2):
                self._check_apart(one, other)
        except _Refused as refusal:
            cause, advice = refusal.args
            self._findings.fault(("groups", name), f"Group {name} {cause}", advice)
            return None
        return group

    def _walk(self, start: Port, positions: Mapping[str, str]) -> tuple[list[Hop], str | None]:
        """As far as a signal, an end or points that lie against the move.

        It also stops at points that the group does not list, and then names them.
        """
        hops: list[Hop] = []
        port = start
        while ways := self._network.onward[port]:
            element = ways[0][0].element
            if ways[0][1] is not None and element not in positions:
                return hops, element
            hop = next((way for way in ways if way[1] in (None, positions.get(element))), None)
            if hop is None:
                break
            hops.append(hop)
            port = hop[0]
            if port in self._network.exit_at or port == start:
                break
        return hops, None

    def _signalled(self, signal: str, positions: Mapping[str, str]) -> Move:
        start = self._plan.signals[signal].at
        hops, unlisted = self._walk(start, positions)
        if unlisted is not None:
            title = self._plan.devices[unlisted].title
            raise _Refused(
                f"opens {signal} towards {title}, which it leaves out", "Give its position"
            )
        if start in self._network.end_at:
            raise _Refused(f"opens {signal}, which stands at an end", "Keep it at stop")
        if not hops:
            title = self._plan.devices[self._plan.links[start].element].title
            raise _Refused(f"opens {signal} onto {title}, which lies against it", "Change either")
        if (barrier := barred_by(self._network, ports_of(hops), positions)) is not None:
            advice = f"A train can pass only when it is {self._plan.devices[barrier].passable}"
            raise _Refused(f"opens {signal} over {barrier}, which is {positions[barrier]}", advice)
        return move_over(self._network, start, hops)

    def _past_shunts(self, moves: list[Move]) -> tuple[Move, ...]:
        """A main signal promises the way as far as the next one."""
        shunts, from_ = self._network.shunts, {move.start: move for move in moves}
        for first in (move for move in moves if move.start not in shunts):
            move = first
            while (port := move.path[-1]) in shunts:
                if port not in from_:
                    cause = f"opens {first.signal}, but not shunt signal {move.exit} on its way"
                    raise _Refused(cause, "Open both")
                if from_[port].main_signal:
                    break
                move = from_[port] = replace(from_[port], main_signal=first.signal)
        return tuple(from_.values())

    def _check_apart(self, one: Move, other: Move) -> None:
        both = f"opens both {listed(sorted(map(str, (one.signal, other.signal))))}"
        pairs = [(one.steps, other.steps), (one.overlap, other.overlap)]
        pairs += [
            (a.overlap, b.steps) for a, b in ((one, other), (other, one)) if a.exit != b.entrance
        ]
        for ours, theirs in pairs:
            if shared := shared_sections(ours, theirs):
                cause = f"{both}, which would let two trains into {listed(shared)}"
                raise _Refused(cause, "Put one of them at stop")
        if not self._file.simultaneous and self._opposing(one.start, other.start):
            advice = "Put one at stop or, if two trains may enter at once, add 'simultaneous: true'"
            raise _Refused(f"{both}, which oppose each other", advice)

    def _opposing(self, one: Port, other: Port) -> bool:
        """With the points laid otherwise, their trains could meet head on."""
        links, reach = self._plan.links, self._network.reach
        theirs = {other, *reach(other)}
        passed = (port for port in reach(one) if port not in self._network.signal_at)
        return any(links.get(port) in theirs for port in (one, *passed))

    def _ways_out(self, positions: Mapping[str, str]) -> Iterator[Move]:
        for start, sections in self._inner_ends.items():
            hops, unlisted = self._walk(start, positions)
            if all(position is None for _, position in hops):
                continue
            if barred_by(self._network, ports_of(hops), positions) is not None:
                continue
            if unlisted is not None:
                title = self._plan.devices[unlisted].title
                cause = f"lets a train out of {start.element} towards {title}, which it leaves out"
                raise _Refused(cause, "Give its position")
            yield replace(move_over(self._network, start, hops), approach=sections)

    @cached_property
    def _inner_ends(self) -> dict[Port, tuple[str, ...]]:
        """The unsignalled ends of the inner tracks, each with the sections behind it."""
        network, elements = self._network, self._plan.elements
        found = {}
        for start, entry in self._plan.links.items():
            if elements[start.element].kind != "track" or elements[entry.element].kind == "track":
                continue
            run = [start]
            while (behind := network.behind(run[-1])) and elements[
                behind[0].element
            ].kind == "track":
                run.append(behind[0])
            if not behind and not network.end_at[self._plan.ways_through(run[-1])[0][0]].buffer:
                continue
            # A train that stands behind a signal waits for that signal.
            free = next((n for n, port in enumerate(run) if port in network.signal_at), len(run))
            if free:
                found[start] = tuple(dict.fromkeys(map(network.section, run[:free])))
        return found


def _in_order(moves: tuple[Move, ...]) -> tuple[Move, ...]:
    """The journal knows a move by its number, so the order of the file must not decide it."""
    exits = {move.exit for move in moves if move.exit is not None}
    return tuple(sorted(moves, key=lambda move: (move.signal in exits, move.start)))
