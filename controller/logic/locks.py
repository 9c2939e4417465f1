"""Locks summed over all routes, and what a new move needs to be free of them (rule 1).

Routes are kept apart by what they hold, not by a list of pairs. So a section that a train has freed
can be used at once, and freeing one route cannot touch what another holds.
"""

from collections import defaultdict
from collections.abc import Sequence

from controller.logic import bits
from controller.logic.level_crossings import is_needed_now
from controller.logic.moves import MoveBits
from controller.logic.rulebook import Rulebook, When
from controller.program.expr import Bit, Expr, Term, all_of, any_of, no
from controller.station.model import Route
from controller.station.plan import Device


def lock_is_free(name: str, device: Device, position: str) -> Term:
    locked = bits.device_locked(device.name, position)
    return Term(name, 5, no(locked), f"{device.title} is locked by", blame=locked)


def _not_wanted(device: Device, position: str) -> Term:
    """No other route has locked it there, or will when its train comes near."""
    awaited = device.approach and position == device.passable
    locked = (bits.device_wanted if awaited else bits.device_locked)(device.name, position)
    return _free("devices-free", locked, f"{device.title} is locked by")


def _free(name: str, locked: Bit, says: str) -> Term:
    return Term(name, 1, no(locked), says, blame=locked)


class Locks:
    """Writes the sums as it is made, and the rarer ones as they are asked for."""

    def __init__(self, rules: Rulebook) -> None:
        self._rules = rules
        self._summed: set[Bit] = set()
        self._ways: dict[str, list[tuple[MoveBits, Bit]]] = defaultdict(list)
        self._overlaps: dict[str, list[MoveBits]] = defaultdict(list)
        holders: dict[Bit, list[Expr]] = defaultdict(list)
        for each in rules.all_moves():
            self._note(each, holders)

        plan, station = rules.plan, rules.station
        for section in plan.sections:
            self._sum(bits.section_locked(section), [lock for _, lock in self._ways[section]])
            self._sum(bits.overlap_locked(section), [m.active for m in self._overlaps[section]])
        for device in plan.devices.values():
            for position in device.positions:
                locked = bits.device_locked(device.name, position)
                self._sum(locked, holders[locked])
            if device.approach and device.passable:
                wanted = bits.device_wanted(device.name, device.passable)
                self._sum(wanted, holders[wanted])
        for signal, moves in rules.moves_from.items():
            self._sum(bits.signal_taken(signal), [each.locks[0] for each in moves])
            self._sum(bits.signal_kept(signal), holders[bits.signal_kept(signal)])

        self._sets: dict[str, list[Term]] = defaultdict(list)
        sets = [tuple(station.routes)] if station.one_at_a_time else station.exclusive
        says = "the station is held by" if station.one_at_a_time else "it cannot be set along with"
        for number, members in enumerate(sets, 1):
            taken = bits.set_taken(str(number))
            self._sum(taken, [each.active for name in members for each in rules.moves[name]])
            for name in members:
                self._sets[name].append(_free("set-free", taken, says))

    def _note(self, each: MoveBits, holders: dict[Bit, list[Expr]]) -> None:
        move, route = each.move, each.route
        for step, lock in zip(move.steps, each.locks, strict=True):
            self._ways[step.section].append((each, lock))
        for step in move.overlap:
            self._overlaps[step.section].append(each)

        def hold(device: str, position: str, lock: Bit) -> None:
            now = is_needed_now(self._rules, route, device)
            holders[bits.device_locked(device, position)].append(all_of(lock, now))
            holders[bits.device_wanted(device, position)].append(lock)

        on_the_way: set[str] = set()
        held = [
            *zip(move.steps, each.locks, strict=True),
            *((s, each.active) for s in move.overlap),
        ]
        for step, lock in held:
            on_the_way.update(step.points)
            for device, position in step.points.items():
                hold(device, position, lock)
            for signal in step.flank_signals:
                holders[bits.signal_kept(signal)].append(lock)
        # Whatever is held off the path goes last (rule 8). A flank point may be guarding the
        # overlap, so it waits for that too.
        for device, position in route.positions.items():
            if device in route.off_path or device not in on_the_way:
                last = each.active if move.overlap and device in route.flank else each.locks[-1]
                # The road is not kept closed behind the train.
                crossing = self._rules.plan.devices[device]
                over = crossing.sections if crossing.is_level_crossing else ()
                locks = [lock for step, lock in held if step.section in over]
                hold(device, position, locks[-1] if locks else last)
        for signal in route.at_stop:
            holders[bits.signal_kept(signal)].append(each.locks[-1])

    def _sum(self, total: Bit, locks: Sequence[Expr]) -> Bit:
        if total not in self._summed:
            self._summed.add(total)
            self._rules.let(When.SUM, total, any_of(*locks))
        return total

    def devices_free(self, route: Route) -> Expr:
        devices = self._rules.plan.devices
        return all_of(
            *(
                _not_wanted(devices[name], other)
                for name, position in route.positions.items()
                for other in devices[name].positions
                if other != position
            )
        )

    def sets_free(self, route: Route) -> Expr:
        return all_of(*self._sets[route.name])

    def way_free(self, each: MoveBits) -> Expr:
        """An overlap may be shared with the route that carries on from its signal, and no other."""
        move = each.move
        terms: list[Expr] = []
        for step in move.steps:
            terms += self._section_free(step.section, overlap_of=move.entrance)
        for step in move.overlap:
            terms += self._section_free(step.section, way_from=move.exit)
        if move.signal:
            says = f"signal {move.signal} is"
            terms.append(_free("signal-free", bits.signal_taken(move.signal), f"{says} in use by"))
            terms.append(_free("signal-not-kept", bits.signal_kept(move.signal), f"{says} held by"))
        for signal in kept_at_stop(each):
            says = f"signal {signal} must stay at stop, but is in use by"
            terms.append(_free("kept-signal-free", bits.signal_taken(signal), says))
        return all_of(*terms)

    def _section_free(
        self, section: str, overlap_of: str | None = None, way_from: str | None = None
    ) -> list[Expr]:
        """Free of all locks, but for the overlaps of one signal or the routes from one."""
        ways, overlaps = bits.section_locked(section), bits.overlap_locked(section)
        if way_from:
            others = [lock for each, lock in self._ways[section] if each.move.entrance != way_from]
            ways = self._sum(bits.section_locked_not_from(section, way_from), others)
        terms: list[Expr] = [_free("section-free", ways, f"section {section} is locked by")]
        others = [
            each.active
            for each in self._overlaps[section]
            if overlap_of is None or each.move.exit != overlap_of
        ]
        if others:
            if overlap_of and len(others) < len(self._overlaps[section]):
                overlaps = self._sum(bits.overlap_locked_not_to(section, overlap_of), others)
            terms.append(_free("overlap-free", overlaps, f"section {section} is the overlap of"))
        return terms


def kept_at_stop(each: MoveBits) -> list[str]:
    steps = (*each.move.steps, *each.move.overlap)
    flank = (signal for step in steps for signal in step.flank_signals)
    return list(dict.fromkeys((*each.route.at_stop, *flank)))
