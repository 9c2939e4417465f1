"""Random traffic: a signaller who keeps trains moving, and an instructor who breaks things.

Both keep to the procedures on which any interlocking relies, and to nothing else. Trains appear
only where nothing is locked or expected; none goes on after an overrun unless its route still holds
for it; `release` and `clear` are typed only when what they vouch for is true; and no fault is of
the wrong-side kind. With faults, give the bench `warned` drivers.
"""

import math
import shlex
from collections.abc import Sequence

from controller.runtime.reports.state import Event
from controller.station.model import Route
from controller.station.names import listed
from controller.station.plan import Port
from simulators.bench import Bench
from simulators.railway.ground import Stock
from simulators.railway.train import Train
from simulators.search.procedures import may_stand, sections_for
from testbed.actions import Actions
from testbed.trial import clear_away, routes_from, still_locked, wrongly_remembered
from testbed.upsets import Upsets

_PATIENCE = 90.0
_DEADLOCK = 20.0
"""With every train at a stand for so long, one of them must give way."""
_STANDSTILL = 3600.0
_SUPERVISED = ("has vanished", "at stop")


class Traffic:
    """`faults`, `meddling` and `restarts` are how many of each come in a minute.

    Meddling is a needless request, halt or turn-back. `stocks` are the kinds of train, if not the
    usual one.
    """

    def __init__(
        self,
        bench: Bench,
        seed: int,
        trains: int,
        *,
        faults: float = 0.0,
        meddling: float = 0.0,
        restarts: float = 0.0,
        stocks: Sequence[Stock] = (),
    ) -> None:
        self.bench = bench
        self._do = Actions(bench, seed)
        self.tally = self._do.tally
        """By verb. A `release` or `clear` that was needed is counted with its reason as well."""
        self._random = self._do.random
        self._trains, self._stocks, self._meddling = trains, stocks, meddling
        upsets = Upsets(self._do)
        self._upsets = (
            (faults, upsets.break_something),
            (meddling, upsets.meddle),
            (restarts, upsets.restart),
        )
        self._railway, self._ground = bench.railway, bench.railway.ground
        self._plan = plan = bench.station.plan
        self._routes_from = routes_from(bench.station)
        self._berths = [p for p in self._routes_from if self._ground.is_plain(p.element)]
        self._entrances = [end.name for end in plan.ends.values() if not end.buffer]

        self._next_turn = 0.0
        self._moved: dict[str, float] = {}
        self._asks_again: dict[Train, float] = {}
        self._emptied: set[str] = set()
        """The routes out of which a train has been taken by hand."""
        self._vacated: set[str] = set()
        """The runs of track from which one has been taken, until `clear` is typed for them."""
        self._grace = bench.station.timers.release + 2 * (bench.station.timers.gap or 0) + 15
        """How long the interlocking is given to let go of something by itself."""
        self._wrong_since: dict[str, float] = {}
        self._do.disturbed_until = math.inf if faults else 0.0
        self._overran_until = 0.0
        """Supervision takes a few scans, by when the driver may have been told to go on."""
        bench.subscribe(self._note)

    def step(self) -> None:
        """One scan, and once a second a look round the station."""
        if self.bench.now >= self._next_turn:
            if any(train.overran for train in self._railway.trains.values()):
                self._overran_until = self.bench.now + 5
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
        self._do.do_later(math.inf)
        disturbed, self._do.disturbed_until = self._do.disturbed_until, math.inf
        left = clear_away(self.bench)
        self._do.disturbed_until = disturbed
        return left

    def _note(self, event: Event) -> None:
        if event.kind == "route" and event.subject in self.bench.station.routes:
            self._do.needed[event.subject] = self.bench.now
        elif event.kind == "alarm" and any(words in event.text for words in _SUPERVISED):
            self._do.undo_later(lambda: self._do.request("ack"))
            overran = any(train.overran for train in self._railway.trains.values())
            explained = overran or self.bench.now < max(
                self._do.disturbed_until, self._overran_until
            )
            self.tally["supervision, rightly" if explained else "supervision, falsely"] += 1

    def _take_turn(self) -> None:
        self._do.do_later(self.bench.now)
        if len(self._railway.trains) < self._trains and self._random.random() < self._trains / 20:
            self._bring_train()
        self._moved = {name: self._moved.get(name, self.bench.now) for name in self._railway.trains}
        self._asks_again = {t: self._asks_again.get(t, 0.0) for t in self._railway.trains.values()}
        for train in list(self._railway.trains.values()):
            # No more requests than the controller can take, at one a scan.
            if self._random.random() < 0.8 / (self.bench.period * self._trains):
                self._see_to(train)
        self._free_routes()
        if not all(self._plan.sections.values()) and self._random.random() < 0.1:
            self._clear_memories()
        for rate, upset in self._upsets:
            if self._random.random() < rate / 60:
                upset()

    def _bring_train(self) -> None:
        choose, settings = self._random.choice, []
        if self._stocks:
            stock = choose(self._stocks)
            settings = ["length", f"{stock.length:f}", "speed", f"{stock.speed:f}m/s"]
            settings += ["brake", f"{stock.brake:f}"]
        if self._entrances and self._random.random() < 0.7:
            if self._do.instruct("send", "from", choose(self._entrances), *settings):
                # No route announces it, so this is the moment at which to ask for one against it.
                self._asks_again.clear()
                if self._berths and len(self._railway.trains) < self._trains:
                    self._place(choose(self._berths), settings)
        elif self._berths:
            self._place(choose(self._berths), settings)

    def _place(self, port: Port, settings: list[str]) -> None:
        spoken_for = self._spoken_for()
        if not self._do.instruct("place", "on", port.element, "facing", port.side, *settings):
            return
        train = next(reversed(self._railway.trains.values()))
        if not may_stand(self.bench, train, spoken_for):
            # No scan has run, so it was never there.
            self._railway.remove(train)
            self.tally["place"] -= 1

    def _spoken_for(self) -> set[str]:
        trains = self._railway.trains.values()
        return {name for train in trains for name in sections_for(self._railway, train)}

    def _see_to(self, train: Train) -> None:
        now, state_of = self.bench.now, self.bench.controller.route_state
        if train.speed > 0 or train.held == "halted":
            self._moved[train.name] = now
        own = self._routes_from.get(train.origin, ()) if train.origin else ()
        if train.state == "overrun":
            held_for_it = train.authority != "none" and any(
                state_of(route.name) == "entered" for route in own
            )
            if held_for_it:
                self._do.instruct("go", train.name)
            else:
                self._take_off(train)
            return
        # A route is in use for as long as a train that may go on is anywhere in it.
        if train.authority != "none":
            self._do.needed |= dict.fromkeys(self._routes_under(train), now)

        gate = self._railway.driving.way_to_gate(train)[-1].exit
        routes = self._routes_from.get(gate, [])
        if train.authority == "none" and self._random.random() < 0.2:
            self._call_out(train)
        waited = now - self._moved[train.name]
        if waited > (_PATIENCE if routes else 5) or now - max(self._moved.values()) > _DEADLOCK:
            self._moved[train.name] = now
            if self._random.random() < (0.3 if train.authority == "none" else 0.9):
                self._do.instruct("reverse", train.name)
            else:
                self._take_off(train)
        elif routes:
            self._ask_for(routes, train)
            self._cancel_late(routes, train)

    def _call_out(self, train: Train) -> None:
        """One that has turned back may stand beyond its signal."""
        behind = (self._routes_from.get(leg.exit, ()) for leg in list(train.body)[:-1])
        if routes := [route for each in behind for route in each if route.can_be_called_on]:
            self._do.request("call-on", self._random.choice(routes).name)

    def _take_off(self, train: Train) -> None:
        # A train that vanishes before an open signal may be taken to have passed it.
        gate = self._railway.driving.way_to_gate(train)[-1].exit
        ahead = (route.name for route in self._routes_from.get(gate, ()))
        self._emptied.update(self._routes_under(train), self._do.needed.keys() & ahead)
        for section in sections_for(self._railway, train):
            self._vacated.update(self._ground.run_of(section))
        self._do.instruct("remove", train.name)

    def _routes_under(self, train: Train) -> list[str]:
        """Those in use that lead over anything on which it lies."""
        under, routes = {leg.element for leg in train.body}, self.bench.station.routes
        return [
            name
            for name in self._do.needed
            if any(port.element in under for move in routes[name].moves for port in move.path)
        ]

    def _ask_for(self, routes: list[Route], train: Train) -> None:
        # Most requests are refused, and to word a refusal costs more than a scan.
        if self.bench.now < self._asks_again[train]:
            return
        self._asks_again[train] = self.bench.now + self._random.uniform(0, 8 if train.speed else 20)
        state_of = self.bench.controller.route_state
        if is_set := [route for route in routes if state_of(route.name) == "set"]:
            # Further ahead, so that a fast train meets better aspects than caution.
            routes = self._routes_beyond(is_set[0]) if train.speed > 0 else []
        in_hand = [route for route in routes if state_of(route.name) in ("stopped", "cancelled")]
        if routes:
            route = self._random.choice(in_hand or routes)
            calls_on = route.can_be_called_on and train.speed == 0 and self._random.random() < 0.4
            self._do.request("call-on" if calls_on else "set", route.name)

    def _cancel_late(self, routes: list[Route], train: Train) -> None:
        """Left to chance, few cancels would come when a train can no longer stop."""
        if train.speed == 0 or self._random.random() >= self._meddling / (15 * self._trains):
            return
        way = self._railway.driving.way_to_gate(train)
        room = sum(leg.length for leg in way) - train.head
        if train.speed * train.speed > 2 * train.stock.brake * room:
            for route in routes:
                if self.bench.controller.route_state(route.name) == "set":
                    self._do.think_again(route.name)

    def _routes_beyond(self, route: Route) -> list[Route]:
        """Those from the first of the next two signals that has none set."""
        state_of = self.bench.controller.route_state
        for _ in range(2):
            onward = self._routes_from.get(route.moves[-1].path[-1], [])
            is_set = [each for each in onward if state_of(each.name) == "set"]
            if not is_set:
                return onward
            route = is_set[0]
        return []

    def _free_routes(self) -> None:
        """Free what has been left behind: after a fault, or by a train that was taken off."""
        now = self.bench.now
        for name, needed in list(self._do.needed.items()):
            state = self.bench.controller.route_state(name)
            if state == "free":
                del self._do.needed[name]
                self._emptied.discard(name)
            elif now - needed > (5 if state == "held" or name in self._emptied else self._grace):
                self._do.needed[name] = now
                view = self.bench.controller.view().routes[name]
                if view.automatic:
                    continue
                if state in ("set", "stopped", "setting"):
                    self._do.request("cancel", name)
                elif view.holds and view.countdown is None and self._do.release(name):
                    self.tally[f"release {self._why_stranded(name)}"] += 1

    def _why_stranded(self, name: str) -> str:
        if self.bench.controller.route_state(name) == "held":
            return "after a restart"
        if name in self._emptied:
            return "after a train was taken off"
        steps = (step for move in self.bench.station.routes[name].moves for step in move.steps)
        if any(self._railway.is_occupied(step.section) for step in steps):
            return "with a train in the route"
        return "otherwise"

    def _clear_memories(self) -> None:
        now, locked_by = self.bench.now, self.bench.controller.locked_by
        spoken_for = self._spoken_for()
        wrong = [n for n in wrongly_remembered(self.bench) if not (n in spoken_for or locked_by(n))]
        self._wrong_since = {name: self._wrong_since.get(name, now) for name in wrong}
        by_hand = not self._vacated.isdisjoint(wrong)
        if by_hand or any(now - since > self._grace for since in self._wrong_since.values()):
            self.tally["clear after a train was taken off" if by_hand else "clear otherwise"] += 1
            self._vacated.difference_update(wrong)
            # He answers for what he has just seen, so no train is sent in until it has been taken.
            self.bench.request(shlex.join(("clear", *wrong)))
