"""When a signal may be open towards occupied track (rule 14)."""

from collections import defaultdict

from controller.logic import bits
from controller.logic.life_cycles import ARRIVED, ENTERED, RELEASING, SETTING
from controller.program.expr import Bit, Expr, all_of, any_of, no, none_of
from controller.proof import readings
from controller.proof.claims import Claim, Property, Unit, implies, seen
from controller.proof.holding import SLOW
from controller.proof.opening import Scene, Subject
from controller.station.plan import Port


class OnSight:
    """Make it before the units of the moves, which lean on its helpers."""

    def __init__(self, scene: Scene) -> None:
        self._scene, self._observer = scene, scene.observer
        ending: dict[Port, list[Subject]] = defaultdict(list)
        for each in scene.subjects:
            for stop in each.way.path.ports[-1:]:
                ending[stop].append(each)
        shared = {
            leg.section
            for each in scene.subjects
            for leg in each.way.path.legs
            if self._is_exempt(each, leg.last_track) is not False
        }
        self._rolling: dict[str, list[tuple[Port, Claim]]] = defaultdict(list)
        for stop, moves in ending.items():
            if (section := scene.walks.section(stop)) in shared:
                self._rolling[section].append((stop, self._watch_rolling(stop, moves)))
        tails = (s.table.section(i) for s in scene.subjects for i in range(s.table.move.under_tail))
        self._tails = {section: self._watch_tail(section) for section in dict.fromkeys(tails)}

    def state(self, subject: Subject, unit: Unit) -> None:
        table, was, route = subject.table, self._observer.was, subject.route
        if table.on_sight is False:
            return

        def require(when: Expr, condition: Expr, breach: str) -> None:
            unit.require(Property.ON_SIGHT, implies(when, condition), breach, subject.is_open)

        if not table.is_shunt:
            asked, own = seen("called on", *table.key), self._scene.station.routes[route].moves
            in_use = any_of(*(was(bits.active(route, str(n))) for n in range(1, len(own) + 1)))
            self._observer.let(asked, any_of(bits.ask_call_on(route), all_of(asked, in_use)))
            unit.invariant(implies(table.on_sight, asked))
            calling = all_of(subject.is_open, table.on_sight)
            require(calling, asked, f"{route} is open on sight, though it was not called on")
            if not table.move.main_signal:
                says = f"{subject.title} is open for a call-on that it cannot show"
                require(calling, bits.call_on_wired(subject.signal or ""), says)
        both = unit.invariant(implies(table.backing_out, table.on_sight))
        self._scene.known["states", subject].append(both)

        starts = self._observer.rises(subject.state(SETTING))
        again = all_of(starts, table.on_sight)
        require(again, no(was(table.active)), f"{route} is set again, though a train may be in it")
        for leg in subject.way.path.legs:
            exempt = self._is_exempt(subject, leg.last_track)
            for stop, claim in self._rolling[leg.section] if exempt is not False else ():
                unit.given.append(claim)
                breach = f"{route} is set on sight, though a train may be running on {stop.element}"
                require(all_of(starts, exempt), no(was(seen("rolling", *stop))), breach)
            if table.backing_out is not False and not leg.last_track:
                self._state_under_train(subject, unit, leg.section)
        self._state_for_trains(subject, unit)

    def _is_exempt(self, subject: Subject, on_last_track: bool) -> Expr:
        table = subject.table
        return any_of(on_last_track and table.may_be_occupied(len(table.locks)), table.backing_out)

    def _state_under_train(self, subject: Subject, unit: Unit, section: str) -> None:
        was = self._observer.was
        unit.given += self._tails.get(section, ())
        own = any_of(was(subject.is_open), section in self._tails and was(seen("tail", section)))
        fit = any_of(self._scene.readings.clear(section), all_of(readings.occupied(section), own))
        breach = f"{subject.title} is open, but what is in section {section} is not its own train"
        backing = all_of(subject.is_open, subject.table.backing_out)
        unit.require(Property.ON_SIGHT, implies(backing, fit), breach, subject.is_open)

    def _state_for_trains(self, subject: Subject, unit: Unit) -> None:
        """In the logic's own bits."""
        table, observer = subject.table, self._observer
        known, starts = list[Claim](), observer.rises(subject.state(SETTING))
        takes = any_of(starts, *map(observer.rises, dict.fromkeys(table.locks)))
        known.append(
            unit.lemma(implies(all_of(takes, table.on_sight), no(observer.was(table.active))))
        )
        for index, step in enumerate(table.move.steps):
            exempt = any_of(table.may_be_occupied(index), table.backing_out)
            stops = self._scene.stretches.stops_over(step.section) if exempt is not False else ()
            rolling = (observer.was(b) for s in stops if observer.logic_has(b := bits.rolling(*s)))
            taken = (bits.RESTART, observer.was(bits.section_locked(step.section)))
            if exempt is not False:
                known.append(unit.lemma(implies(all_of(takes, exempt), none_of(*rolling, *taken))))
        for mode in (table.on_sight, table.backing_out):
            if isinstance(mode, Bit):
                same = any_of(all_of(mode, observer.was(mode)), none_of(mode, observer.was(mode)))
                known.append(unit.lemma(implies(observer.was(table.locks[-1]), same)))
        for kind in ("open", "locks"):
            self._scene.known[kind, subject] += known

    def _watch_rolling(self, stop: Port, moves: list[Subject]) -> Claim:
        """A train has entered a route to this place, and has not had the time to stop there."""
        observer, section = self._observer, self._scene.walks.section(stop)
        unit = observer.unit([stop.element], [each.route for each in moves])
        unit.given += self._scene.readings.sections[section]
        entered = [each.state(ENTERED) for each in moves]
        seconds = self._scene.station.timers.release + moves[0].way.path.legs[-1].length / SLOW
        since = any_of(bits.RESTART, none_of(*map(observer.was, entered)))
        stopped = observer.ran_out(unit, bits.rolling_timer(*stop), seconds, since)
        rolling, over = seen("rolling", *stop), any_of(stopped, self._scene.readings.clear(section))
        observer.let(rolling, any_of(*entered, all_of(rolling, no(over))))
        return unit.invariant(implies(rolling, observer.if_present(bits.rolling(*stop))))

    def _watch_tail(self, section: str) -> list[Claim]:
        """It has been occupied ever since a route over it, or from it, let go of a train."""
        moves = [each for each in self._scene.subjects if each.concerns(section)]
        unit = self._observer.unit([section], [each.route for each in moves])
        tail = seen("tail", section)
        lets_go = any_of(*(each.table.is_(ARRIVED, RELEASING) for each in moves))
        self._observer.let(tail, all_of(readings.occupied(section), any_of(tail, lets_go)))
        return [unit.invariant(implies(bits.under_tail(section), tail))]
