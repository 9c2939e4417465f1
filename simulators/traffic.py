"""Random traffic: a signaller who keeps trains moving, and an instructor who breaks things.

Both keep to the procedures on which any interlocking relies, and to nothing else. Trains appear
only where nothing is locked or expected; none goes on after an overrun unless its route still holds
for it; and no fault is of the wrong-side kind. Give the bench `warned` drivers.
"""

import random
import shlex
from collections import Counter

from controller.station.model import Move, Route
from controller.station.names import listed
from controller.station.plan import End, Port
from simulators.bench import Bench
from simulators.ground import Leg
from simulators.lineside import fault_targets
from simulators.train import Train
from simulators.trial import still_locked

_PATIENCE = 60.0
_STANDSTILL = 3600.0


class Traffic:
    """`faults` and `meddling` are how many faults, and needless requests, come in a minute."""

    def __init__(
        self, bench: Bench, seed: int, trains: int, *, faults: float = 0.0, meddling: float = 0.0
    ) -> None:
        self.bench = bench
        self.tally: Counter[str] = Counter()
        self._random = random.Random(seed)
        self._trains, self._faults, self._meddling = trains, faults, meddling
        self._railway, self._ground = bench.railway, bench.railway.ground
        self._plan = plan = bench.station.plan
        self._routes = list(bench.station.routes.values())
        self._routes_from: dict[Port, list[Route]] = {}
        for route in self._routes:
            for move in route.moves:
                self._routes_from.setdefault(move.start, []).append(route)
        self._berths = [p for p in self._routes_from if self._ground.is_plain(p.element)]
        self._entrances = [end.name for end in plan.ends.values() if self._is_entrance(end)]
        targets = fault_targets(plan)
        targets["jammed"] = [name for name in targets["jammed"] if plan.devices[name].proved]
        self._targets = {k: names for k, names in targets.items() if names and k != "blind"}

        self._next_turn = 0.0
        self._later: list[tuple[float, tuple[str, ...], bool]] = []
        self._moved: dict[str, float] = {}
        self._needed: dict[str, float] = {}
        bench.controller.subscribe(lambda event: self._note(event.kind, event.subject))

    def step(self) -> None:
        """One scan, and once a second a look round the station."""
        if self.bench.now >= self._next_turn:
            self._next_turn = self.bench.now + 1
            self._take_turn()
        self.bench.step()

    def run(self, movements: int) -> str | None:
        """Make that many more movements. The result is what cut it short, if anything did."""
        railway = self._railway
        goal, made, moved_at = railway.movements + movements, railway.movements, self.bench.now
        while made < goal:
            self.step()
            if railway.accidents:
                return str(railway.accidents[0])
            if railway.movements > made:
                made, moved_at = railway.movements, self.bench.now
            elif self.bench.now - moved_at > _STANDSTILL:
                return f"no train has moved for an hour; locked: {listed(still_locked(self.bench))}"
        return None

    def clear_away(self) -> list[str]:
        """Mend all, take the trains off and free the routes. The result is what stays locked."""
        bench = self.bench
        self._do_later(float("inf"))
        for name in list(self._railway.trains):
            self._instruct("remove", name)
        for verb in ("cancel", "cancel", "release"):
            for route in self._routes:
                bench.request(shlex.join((verb, route.name)))
            bench.run(bench.station.timers.release + 2 * bench.station.timers.throw + 2)
        return still_locked(bench)

    def _is_entrance(self, end: End) -> bool:
        """A train that comes in here is seen at once, and keeps every route off its way in."""
        way = [] if end.buffer else self._ground.way_in(end)
        if not way or way[-1].exit not in self._routes_from:
            return False
        sections = [self._ground.section_of[leg.element] for leg in way]
        taken = (_sections(move) for r in self._routes for move in r.moves)
        return all(self._plan.sections[section] for section in sections) and all(
            sections[0] in each or each.isdisjoint(sections) for each in taken
        )

    def _note(self, kind: str, subject: str) -> None:
        if kind == "route" and subject in self.bench.station.routes:
            self._needed[subject] = self.bench.now

    def _take_turn(self) -> None:
        self._do_later(self.bench.now)
        if len(self._railway.trains) < self._trains:
            self._bring_train()
        self._moved = {name: self._moved.get(name, self.bench.now) for name in self._railway.trains}
        for train in list(self._railway.trains.values()):
            # No more requests than the controller can take, at one a scan.
            if self._random.random() < 0.4 / (self.bench.period * self._trains):
                self._see_to(train)
        self._tidy()
        if self._random.random() < self._faults / 60:
            self._break_something()
        if self._random.random() < self._meddling / 60:
            self._meddle()

    def _bring_train(self) -> None:
        choose = self._random.choice
        if self._entrances and self._random.random() < 0.7:
            self._instruct("send", "from", choose(self._entrances))
        elif self._berths:
            self._place(choose(self._berths))

    def _place(self, port: Port) -> None:
        railway, section_of = self._railway, self._ground.section_of
        spoken_for = {
            section_of[leg.element]
            for train in railway.trains.values()
            for leg in (*train.body, *self._way_to_gate(train))
        }
        if not self._instruct("place", "on", port.element, "facing", port.side):
            return
        train = next(reversed(railway.trains.values()))
        for leg in train.body:
            section = section_of[leg.element]
            seen = self._ground.is_plain(leg.element) and self._plan.sections[section]
            if not seen or section in spoken_for or self.bench.controller.locked_by(section):
                # No scan has run, so it was never there.
                railway.remove(train)
                return

    def _way_to_gate(self, train: Train) -> list[Leg]:
        driving, way = self._railway.driving, [train.front]
        while not driving.is_gate(way[-1].exit, train) and len(way) <= len(self._plan.elements):
            following = driving.onward(way[-1].exit)
            if following is None:
                break
            way.append(following)
        return way

    def _see_to(self, train: Train) -> None:
        now, state_of = self.bench.now, self.bench.controller.route_state
        if train.speed > 0:
            self._moved[train.name] = now
        own = self._routes_from.get(train.origin, ()) if train.origin else ()
        if train.state == "overrun":
            held_for_it = train.authority != "none" and any(
                state_of(route.name) == "entered" for route in own
            )
            self._instruct("go" if held_for_it else "remove", train.name)
            return
        if train.authority != "none" and (train.speed > 0 or train.held is None):
            self._needed |= {r.name: now for r in own if r.name in self._needed}

        gate = self._way_to_gate(train)[-1].exit
        routes = self._routes_from.get(gate, [])
        waited = now - self._moved[train.name]
        if waited > (_PATIENCE if routes else 5):
            self._moved[train.name] = now
            turns = train.authority != "none" and self._random.random() < 0.7
            self._instruct("reverse" if turns else "remove", train.name)
        elif routes:
            self._ask_for(routes, train)

    def _ask_for(self, routes: list[Route], train: Train) -> None:
        if train.speed > 0 and self._random.random() < 0.5:
            return
        state_of = self.bench.controller.route_state
        in_hand = [route for route in routes if state_of(route.name) in ("stopped", "cancelled")]
        self._request("set", self._random.choice(in_hand or routes).name)

    def _tidy(self) -> None:
        """Free what has been left behind: after a fault, or by a train that turned back."""
        now, patience = self.bench.now, self.bench.station.timers.release + 15
        for name, needed in list(self._needed.items()):
            state = self.bench.controller.route_state(name)
            if state == "free":
                del self._needed[name]
            elif now - needed > patience:
                self._needed[name] = now
                self._request("cancel" if state in ("set", "stopped") else "release", name)

    def _break_something(self) -> None:
        kind = self._random.choice(list(self._targets))
        names = [self._near_a_train(self._targets[kind])]
        if kind == "link" and self._random.random() < 0.2:
            names = []
        if self._instruct("fault", kind, *names):
            self._undo_later(("mend", kind, *names), by_instructor=True)

    def _near_a_train(self, names: list[str]) -> str:
        """In a large station, a fault that is put just anywhere would seldom matter."""
        routes = (self.bench.station.routes[name] for name in self._needed)
        in_use = {
            name
            for route in routes
            for move in route.moves
            for name in (move.signal, *route.positions, move.approach[0], *_sections(move))
        }
        return self._random.choice([name for name in names if name in in_use] or names)

    def _meddle(self) -> None:
        choose = self._random.choice
        verb = choose(
            ("cancel", "cancel", "release", "set", "set", "queue", "move", "block", "stop")
        )
        if verb in ("cancel", "release") and self._needed:
            self._request(verb, choose(list(self._needed)))
        elif verb in ("set", "queue"):
            self._request(verb, choose(self._routes).name)
        elif verb == "move" and self._plan.devices:
            device = choose(list(self._plan.devices.values()))
            self._request(verb, device.name, choose(device.positions))
        elif verb == "block":
            section = choose(list(self._plan.sections))
            self._request(verb, "section", section)
            self._undo_later(("unblock", "section", section), by_instructor=False)
        elif verb == "stop" and self._random.random() < 0.3:
            self._request(verb)

    def _undo_later(self, words: tuple[str, ...], by_instructor: bool) -> None:
        due = self.bench.now + self._random.choice((1, 3, 10, 40))
        self._later.append((due, words, by_instructor))

    def _do_later(self, now: float) -> None:
        for due, words, by_instructor in self._later:
            if due <= now:
                (self._instruct if by_instructor else self._request)(*words)
        self._later = [entry for entry in self._later if entry[0] > now]

    def _request(self, *words: str) -> None:
        self.tally[words[0]] += 1
        self.bench.submit(shlex.join(words))

    def _instruct(self, *words: str) -> bool:
        accepted = self.bench.instruct(shlex.join(words)).accepted
        self.tally[words[0]] += accepted
        return accepted


def _sections(move: Move) -> set[str]:
    return {step.section for step in move.steps}
