"""What disturbs random traffic: faults, needless requests, halts, and crashes."""

from controller.logic import bits
from controller.station.stretches import Stretches
from simulators.railway.lineside import fault_targets
from simulators.railway.train import Train
from testbed.actions import Actions

_MEDDLING = (
    *("cancel", "cancel", "cancel", "release", "set", "set", "queue", "move", "move"),
    *("block", "stop", "halt", "halt", "reverse", "uncouple", "uncouple"),
)


class Upsets:
    def __init__(self, actions: Actions) -> None:
        self._do, self._random = actions, actions.random
        self._bench = bench = actions.bench
        self._railway, self._ground = bench.railway, bench.railway.ground
        self._plan = plan = bench.station.plan
        self._routes = list(bench.station.routes.values())
        self._stretches = Stretches(bench.station)
        targets = fault_targets(plan)
        targets["jammed"] = [name for name in targets["jammed"] if plan.devices[name].proved]
        self._targets = {k: names for k, names in targets.items() if names and k != "blind"}

    def break_something(self) -> None:
        kind = self._random.choice(list(self._targets))
        names = [self._near_a_train(self._targets[kind])]
        if kind == "link" and self._random.random() < 0.2:
            names = []
        if self._do.instruct("fault", kind, *names):
            self._do.undo_later(lambda: self._do.instruct("mend", kind, *names))

    def _near_a_train(self, names: list[str]) -> str:
        """In a large station, a fault that is put just anywhere would seldom matter."""
        routes = (self._bench.station.routes[name] for name in self._do.needed)
        in_use = {
            name
            for route in routes
            for move in route.moves
            for step in move.steps
            for name in (move.signal, *route.positions, move.approach[0], step.section)
        }
        return self._random.choice([name for name in names if name in in_use] or names)

    def meddle(self) -> None:
        choose = self._random.choice
        verb = choose(_MEDDLING)
        at_work = [train for train in self._railway.trains.values() if train.held is None]
        if verb == "cancel" and self._do.needed:
            self._do.think_again(choose(list(self._do.needed)))
        elif verb == "release" and self._do.needed:
            self._do.release(choose(list(self._do.needed)))
        elif verb in ("set", "queue"):
            self._do.request(verb, choose(self._routes).name)
        elif verb == "move" and self._plan.devices:
            device = choose(list(self._plan.devices.values()))
            self._do.request(verb, device.name, choose(device.positions))
        elif verb == "block":
            section = choose(list(self._plan.sections))
            self._do.request(verb, "section", section)
            self._do.undo_later(lambda: self._do.request("unblock", "section", section))
        elif verb == "stop" and self._random.random() < 0.3:
            self._do.request(verb)
            self._do.undo_later(lambda: self._do.request("auto"))
        elif verb == "uncouple":
            self._uncouple([train for train in at_work if self._may_divide(train)])
        elif verb in ("halt", "reverse") and at_work:
            train = choose(at_work)
            self._do.instruct("halt", train.name)
            self._do.undo_later(lambda: self._end_halt(train, turn=verb == "reverse"))

    def _may_divide(self, train: Train) -> bool:
        """It stands in a berth, with its route freed, where vehicles cannot be lost track of."""
        berth, logic = self._stretches.berth(train.front.exit), self._bench.controller.logic
        unseen = (bits.shunted(p.element) for p in berth if not self._stretches.is_detected(p))
        return (
            train.drawn_up
            and train.front.exit in self._ground.signal_at
            and all(leg.exit in berth for leg in train.body)
            and self._stretches.can_be_shared(train.front.exit)
            and all(bit in logic and logic[bit] for bit in unseen)
            and not any(self._bench.controller.locked_by(self._stretches.section(p)) for p in berth)
        )

    def _uncouple(self, trains: list[Train]) -> None:
        engine = f"E{self._do.tally['uncouple'] + 1}"
        if trains and self._do.instruct("uncouple", engine, "from", (rest := trains[0]).name):
            self._do.undo_later(lambda: self._couple_or_go(rest))

    def _couple_or_go(self, rest: Train) -> None:
        others = (name for name in list(self._railway.trains) if name != rest.name)
        if not any(self._do.instruct("couple", name, "to", rest.name) for name in others):
            self._end_halt(rest, turn=self._random.random() < 0.5)

    def _end_halt(self, train: Train, turn: bool) -> None:
        # After an overrun, `go` would be fresh authority.
        if train.name in self._railway.trains and train.held == "halted" and not train.withdrawn:
            self._do.instruct("reverse" if turn and train.speed == 0 else "go", train.name)

    def restart(self) -> None:
        self._do.tally["restart"] += 1
        self._do.disturb()
        self._bench.restart()
