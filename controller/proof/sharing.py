"""What routes must not share: sections, points, signals kept at stop, and exclusive sets (rule 1).

Each of these concerns many routes, so it is proved from a few lemmas about each of them.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from controller.logic import bits
from controller.logic.life_cycles import FREE
from controller.logic.locks import kept_at_stop
from controller.logic.moves import LAYING, machine_keys
from controller.program.expr import Expr, all_of, any_of, no
from controller.proof import readings
from controller.proof.claims import Claim, Property, Unit, at_most_one
from controller.proof.opening import Scene, Subject
from controller.proof.plan_walks import Leg
from controller.station.model import Step


@dataclass(frozen=True)
class Lemmas:
    """What the units after a route's own may assume of it."""

    locking: list[Claim]
    """It takes locks only when it is accepted, and its signal is open only while it has them."""
    calling: list[Claim]
    """It calls its points only on a request, and only while the controller is in service."""


class Sharing:
    def __init__(
        self, scene: Scene, subjects: Sequence[Subject], lemmas: Mapping[str, Lemmas]
    ) -> None:
        self._scene, self._subjects, self._lemmas = scene, subjects, lemmas

    def state(self) -> None:
        self._sections()
        self._signals()
        self._devices()
        self._sets()

    def _unit(self, name: str, routes: Iterable[str]) -> Unit:
        unit = self._scene.observer.unit([name], tuple(dict.fromkeys(routes)))
        for route in unit.routes:
            unit.given += self._lemmas[route].locking
            unit.bits.add(bits.accepted(route))
        return unit

    def _sections(self) -> None:
        over: dict[str, dict[Subject, None]] = defaultdict(dict)
        for each in self._subjects:
            move, way = each.table.move, each.way
            steps: list[Leg | Step] = [*way.path.legs, *each.overlap, *move.steps, *move.overlap]
            for step in steps:
                over[step.section][each] = None
        for section, subjects in over.items():
            if len(subjects) > 1:
                self._section(section, list(subjects))

    def _section(self, section: str, subjects: list[Subject]) -> None:
        unit = self._unit(section, (each.route for each in subjects))

        def among(steps: Iterable[Leg | Step]) -> bool:
            return any(step.section == section for step in steps)

        ways = {each: each.is_open for each in subjects if among(each.way.path.legs)}
        overlaps = {each: each.is_open for each in subjects if among(each.overlap)}
        breach = f"two open signals lead into section {section}"
        unit.require(Property.APART, _apart(ways, overlaps), breach, *(s.is_open for s in subjects))

        held = {each: each.holds(section) for each in subjects if among(each.table.move.steps)}
        beyond = {each: each.table.active for each in subjects if among(each.table.move.overlap)}
        apart = unit.require(
            Property.APART,
            _apart(held, beyond),
            f"two routes hold section {section}",
            *(each.table.active for each in (*held, *beyond)),
            carried=True,
        )
        self._scene.known["apart", section].append(apart)

    def _signals(self) -> None:
        keeping: dict[str, list[str]] = defaultdict(list)
        opening: dict[str, list[str]] = defaultdict(list)
        for each in self._subjects:
            for signal in kept_at_stop(each.table):
                keeping[signal].append(each.route)
            if each.signal:
                opening[each.signal].append(each.route)
        for signal, routes in keeping.items():
            unit, kept = self._unit(signal, (*routes, *opening[signal])), bits.signal_kept(signal)
            unit.invariant(no(all_of(kept, bits.signal_taken(signal))))
            aspects = readings.open_aspects(self._scene.station.plan.signals[signal])
            breach = f"signal {signal} is open, though a route has locked it at stop"
            unit.require(Property.FLANK, no(all_of(kept, any_of(*aspects))), breach, *aspects)

    def _devices(self) -> None:
        needing: dict[str, list[str]] = defaultdict(list)
        for each in self._subjects:
            for name in each.table.route.positions:
                needing[name].append(each.route)
        for name, routes in needing.items():
            device = self._scene.station.plan.devices[name]
            unit = self._unit(name, routes)
            if device.approach:
                wanted = bits.device_wanted(name, device.passable or "")
                unit.invariant(at_most_one([wanted, bits.device_locked(name, device.rest or "")]))
            unit.require(
                Property.POINTS,
                at_most_one([bits.device_locked(name, position) for position in device.positions]),
                f"{device.title} is locked in two positions at once",
                *(bits.active(route, "1") for route in dict.fromkeys(routes)),
                carried=True,
            )

    def _sets(self) -> None:
        station = self._scene.station
        sets = [tuple(station.routes)] if station.one_at_a_time else station.exclusive
        for number, members in enumerate(sets, 1):
            unit = self._unit(str(number), members)
            in_hand: list[Expr] = []
            for name in unit.routes:
                route = station.routes[name]
                locks = [bits.active(*key) for key in machine_keys(route) if key[1] != LAYING]
                laying: Expr = False
                if not route.signals:
                    unit.names.add(name)
                    laying = no(bits.route(name, LAYING, FREE))
                in_hand.append(any_of(*locks, laying))
            whose = "the station" if station.one_at_a_time else f"exclusive set {number}"
            breach = f"{whose} has two routes at once"
            evidence = (
                bits.active(name, "1") for name in unit.routes if station.routes[name].moves
            )
            unit.require(Property.EXCLUSIVE, at_most_one(in_hand), breach, *evidence, carried=True)


def _apart(ways: Mapping[Subject, Expr], overlaps: Mapping[Subject, Expr]) -> Expr:
    """An overlap may be shared with the route that carries on from its signal, and no other."""
    by_exit: dict[str | None, list[Expr]] = defaultdict(list)
    for each, has_it in overlaps.items():
        by_exit[each.way.exit_signal].append(has_it)
    clashes = (
        all_of(
            any_of(*beyond),
            any_of(*(has for s, has in ways.items() if s.table.move.entrance != signal)),
        )
        for signal, beyond in by_exit.items()
    )
    return all_of(
        at_most_one(list(ways.values())),
        at_most_one(list(overlaps.values())),
        no(any_of(*clashes)),
    )
