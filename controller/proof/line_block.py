"""What one station owes to the line block (rule 18), whatever it hears of its neighbour.

That two stations which both keep to this never share the line is shown by a search of the pair.
"""

from controller.logic import bits
from controller.logic import block_states as states
from controller.logic.life_cycles import ENTERED, HELD, RELEASING
from controller.program.expr import Expr, all_of, any_of, no, none_of
from controller.proof import readings
from controller.proof.claims import Property, exactly_one, implies, seen
from controller.proof.opening import Scene
from controller.station.plan import End


def state_line_block(scene: Scene) -> None:
    for name in scene.station.plan.neighbours:
        _BlockEnd(scene, scene.station.plan.ends[name]).state()


class _BlockEnd:
    def __init__(self, scene: Scene, end: End) -> None:
        self._scene, self._name, self._was = scene, end.name, scene.observer.was
        way = scene.walks.ways_in[end.name]
        self._sections = list(dict.fromkeys(map(scene.walks.section, way)))
        self._beyond = scene.walks.section(scene.station.plan.links[way[-1]])
        self._exits = [each for each in scene.subjects if end.at in each.way.path.ports]
        self._near = [
            each
            for each in scene.subjects
            if any(leg.section in self._sections for leg in (*each.way.path.legs, *each.overlap))
        ]
        routes = list(dict.fromkeys(each.route for each in self._near))
        self._unit = scene.observer.unit([end.name, *self._sections, self._beyond, *routes], routes)
        for section in (*self._sections, self._beyond):
            self._unit.given += scene.readings.sections[section]
        for each in self._near:
            self._unit.given += scene.known["states", each]
        self._clear = all_of(*map(scene.readings.clear, self._sections))

    def state(self) -> None:
        name = self._name
        self._unit.invariant(exactly_one([bits.block(name, s) for s in states.BLOCK.states]))
        self._signals()
        self._steps()
        for state in states.BLOCK.states:
            saved = implies(bits.says(name, state), self._were(state), bits.RECORDED)
            self._require(saved, f"the neighbour is told '{state}' before that is on disk")
        resets = self._scene.observer.rises(bits.block(name, states.RESET))
        afresh = implies(resets, bits.listens_afresh(name))
        self._require(afresh, "what the neighbour said before a reset is still believed")
        unblocked = none_of(*(bits.blocked("section", section) for section in self._sections))
        truly = implies(bits.says_clear(name), self._clear, unblocked)
        self._require(truly, "the neighbour is told that the way in is clear, and it is not")
        for state, fit in states.EXPECTED.items():
            amiss = self._hears(*(other for other in states.BLOCK.states if other not in fit))
            stops = implies(
                all_of(self._were(state), amiss), self._is(states.UNKNOWN, states.RESET)
            )
            self._require(stops, "it stays in use, though the two ends disagree")

    def _signals(self) -> None:
        for each in self._near:
            needs = [(no(self._were(*states.MAY_RECEIVE)), "a train may be coming in")]
            if each in self._exits:
                needs = [
                    (self._were(states.TAKEN), "the line has not been taken for its train"),
                    (self._hears(states.ACCEPTED), "the neighbour is not heard to accept"),
                    (bits.hears_clear(self._name), "the neighbour's way in is not clear"),
                ]
            for need, otherwise in needs:
                breach = f"{each.title} is open for {each.route}, but {otherwise}"
                self._require(implies(each.is_open, need), breach, each.is_open)

    def _steps(self) -> None:
        """Each state is reached only from these others, and only on this evidence."""
        name, hears, were, was = self._name, self._hears, self._were, self._was
        free = none_of(*(was(each.table.active) for each in self._exits))
        untouched = all_of(
            self._scene.readings.clear(self._sections[0]),
            none_of(*(each.table.is_(ENTERED, HELD, RELEASING) for each in self._exits)),
        )
        stays = implies(all_of(were(states.TAKEN), self._is(states.TAKEN, states.CLEAR)), untouched)
        self._require(stays, "it can be used again, though a train may have left")
        last = self._sections[0]
        unrouted = all_of(self._scene.readings.comes_into(last), no(was(bits.section_locked(last))))
        idle = all_of(were(*states.NO_TRAIN_DUE, states.CLEAR), unrouted, no(bits.RESTART))
        noticed = implies(idle, self._is(states.UNKNOWN, states.RESET, states.SENT))
        self._require(
            noticed, "it is taken to be empty, though a train with no route is at its end"
        )
        locks = (f(s) for s in self._sections for f in (bits.section_locked, bits.overlap_locked))
        offered = all_of(hears(states.OFFERED), self._clear, none_of(*map(was, locks)))
        arrived = all_of(self._clear, any_of(bits.ask_arrived(name), self._came_in()))
        ways: dict[str, dict[tuple[str, ...], Expr]] = {
            states.RESET: {states.BLOCK.states: all_of(bits.ask_reset(name), free, self._clear)},
            states.AGREED: {(states.RESET,): hears(states.RESET, states.AGREED)},
            states.NORMAL: {
                (states.AGREED,): hears(states.AGREED, states.NORMAL),
                (states.OFFERED, states.WITHDRAWN): hears(states.OFFERED, states.WITHDRAWN),
                (states.SENT, states.WITHDRAWN): hears(states.FINISHED),
                (states.FINISHED,): hears(states.NORMAL),
            },
            states.OFFERED: {(states.NORMAL,): all_of(bits.ask_offer(name), hears(states.NORMAL))},
            states.CLEAR: {(states.OFFERED,): hears(states.ACCEPTED), (states.TAKEN,): free},
            states.TAKEN: {(states.CLEAR,): True},
            states.WITHDRAWN: {(states.OFFERED, states.CLEAR): bits.ask_withdraw(name)},
            states.ACCEPTED: {(states.NORMAL,): all_of(bits.ask_accept(name), offered)},
            states.COMING: {(states.ACCEPTED,): hears(states.SENT)},
            states.FINISHED: {
                (states.NORMAL, states.ACCEPTED): hears(states.WITHDRAWN),
                (states.COMING,): arrived,
            },
        }
        for state, sources in ways.items():
            rightly = any_of(*(all_of(were(*before), why) for before, why in sources.items()))
            reached = self._scene.observer.rises(bits.block(name, state))
            self._require(implies(reached, rightly), f"it becomes '{state}' without the evidence")

    def _came_in(self) -> Expr:
        """Since the train was sent, one has gone from the way in to the track beyond the signal."""
        observer, name = self._scene.observer, self._name
        if not self._scene.station.plan.sections[self._beyond]:
            return False
        berth, came = readings.occupied(self._sections[-1]), seen("came in", name)
        passes = all_of(readings.occupied(self._beyond), any_of(berth, self._was(berth)))
        observer.let(came, all_of(self._were(states.COMING), any_of(came, passes)))
        self._unit.invariant(implies(any_of(bits.head_in(name), bits.tail_in(name)), came))
        self._unit.invariant(implies(bits.was_steady(self._sections[-1]), berth))
        return came

    def _require(self, expr: Expr, breach: str, *evidence: Expr) -> None:
        self._unit.require(Property.LINE_BLOCK, expr, f"on line {self._name}, {breach}", *evidence)

    def _is(self, *among: str) -> Expr:
        return any_of(*(bits.block(self._name, state) for state in among))

    def _were(self, *among: str) -> Expr:
        return any_of(*(self._was(bits.block(self._name, state)) for state in among))

    def _hears(self, *among: str) -> Expr:
        return any_of(*(bits.hears(self._name, state) for state in among))
