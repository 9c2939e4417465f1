"""The simulated railway: a driver like any other, with trains behind it.

It knows the track plan and the outputs, and nothing of routes or of the logic. It judges accidents
from its own physics.
"""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Mapping, Set

from controller.station.model import Station
from controller.station.plan import Port
from hal.channels import Channel
from hal.driver import Readings
from hal.drives import Drives
from simulators.railway.driving import LONGEST_STEP, Driving
from simulators.railway.ground import Ground, Leg
from simulators.railway.lineside import Lineside, all_inputs, all_outputs
from simulators.railway.machines import Machine
from simulators.railway.state import (
    Accident,
    AccidentKind,
    Happening,
    HappeningKind,
    RailwayView,
    TrainView,
)
from simulators.railway.train import Train

MOST_ACCIDENTS_KEPT = 100


class Railway:
    """With no `inputs` and `outputs` every wire is there; give a rig's to stand behind that rig.

    With `warned`, drivers are told of a signal that has failed open, and stop at it.
    """

    def __init__(
        self,
        station: Station,
        *,
        inputs: Iterable[Channel] | None = None,
        outputs: Iterable[Channel] | None = None,
        drives: Drives | None = None,
        warned: bool = False,
    ) -> None:
        plan = self.plan = station.plan
        self.timers = station.timers
        self.now = 0.0
        self.movements = 0
        """How many times a train has passed an open signal or taken a hand signal."""
        self.trains: dict[str, Train] = {}
        self.accidents: deque[Accident] = deque(maxlen=MOST_ACCIDENTS_KEPT)
        self.ground = Ground(plan, station.timers.release)
        self.lineside = Lineside(
            plan,
            station.timers,
            drives or Drives(),
            all_inputs(plan) if inputs is None else inputs,
            all_outputs(plan) if outputs is None else outputs,
            self._machine_moved,
        )
        self._occupants: dict[str, list[Train]] = {}
        self.driving = Driving(self.ground, self.lineside, self._occupants, warned)
        self._legs_in: Counter[str] = Counter()
        self._awake: dict[Train, None] = {}
        self._revision = 0
        self._started = False
        self._listeners: list[Callable[[Happening], None]] = []

    @property
    def inputs(self) -> Set[Channel]:
        return self.lineside.inputs

    @property
    def outputs(self) -> Set[Channel]:
        return self.lineside.outputs

    def open(self) -> None:
        self.lineside.begin_again()

    def close(self) -> None:
        """There is nothing to let go of."""

    def read(self, now: float) -> Readings:
        seconds = max(0.0, now - self.now) if self._started else 0.0
        self.now, self._started = now, True
        self.lineside.advance(now, seconds)
        for signal in self.driving.passed - self.driving.failed:
            if self.lineside.cannot_be_worked(signal):
                self.driving.failed.add(signal)
                self.lineside.revision += 1
        if self._revision != self.lineside.revision:
            self._revision = self.lineside.revision
            self._awake = dict.fromkeys(self.trains.values())
        if seconds > 0:
            for train in list(self._awake):
                self._drive(train, min(seconds, LONGEST_STEP))
        return self.lineside.readings()

    def write(self, changes: Mapping[Channel, bool], now: float) -> None:
        self.lineside.write(changes)

    def subscribe(self, listener: Callable[[Happening], None]) -> None:
        self._listeners.append(listener)

    def position(self, name: str) -> str | None:
        """Where a device or a signal really is. None is between two positions, or dark."""
        return self.lineside.machines[name].at

    def is_occupied(self, section: str) -> bool:
        """Whatever its track circuit says."""
        return self._legs_in[section] > 0

    def trains_in(self, section: str) -> list[Train]:
        elements = self.ground.elements_of[section]
        return list(dict.fromkeys(t for name in elements for t in self._occupants.get(name, ())))

    def view(self) -> RailwayView:
        return RailwayView(
            self.now,
            tuple(
                TrainView(t.name, t.state, t.speed, t.stock.length, t.lies(), self.describe(t))
                for t in self.trains.values()
            ),
            {name: machine.at for name, machine in self.lineside.machines.items()},
            tuple(self.lineside.faults),
            tuple(self.accidents),
        )

    def describe(self, train: Train) -> str:
        place = self._title(train.front.element)
        if train.state == "moving":
            doing = "sets back" if train.back_until else "coasts" if train.coasting else "runs"
            return f"train {train.name} {doing} on {place}"
        if train.held is not None:
            how = "stands after an overrun" if train.held == "overrun" else f"is {train.held}"
            return f"train {train.name} {how} on {place}"
        port = train.front.exit
        if train.drawn_up and (port in self.ground.end_at or self.driving.is_gate(port, train)):
            return f"train {train.name} stands on {place}, at {self.beyond(port)}"
        return f"train {train.name} stands on {place}"

    def add(self, train: Train) -> None:
        self.trains[train.name] = train
        for leg in train.body:
            self._cover(train, leg)
        self.wake(train)

    def remove(self, train: Train) -> None:
        for leg in train.body:
            self._uncover(train, leg)
        del self.trains[train.name]
        self._awake.pop(train, None)

    def wake(self, train: Train) -> None:
        train.outlook = None
        self._awake[train] = None

    def tell(self, kind: HappeningKind, subject: str, text: str) -> None:
        for listener in self._listeners:
            listener(Happening(self.now, kind, subject, text))

    def _drive(self, train: Train, seconds: float) -> None:
        was = train.speed
        waits = was == 0 and train.authority == "none" and train.held is None
        if waits and (gate := self.driving.called_out_by(train)):
            self._pass_gate(train, gate)
        train.speed, watching = self.driving.choose_speed(train, seconds)
        if train.speed > 0:
            if was == 0:
                place = self._title(train.front.element)
                self.tell("train", train.name, f"train {train.name} moves off on {place}")
            self._move(train, train.speed * seconds)
            return
        train.main_aspect = False
        # A driver who has closed up to other vehicles has done what he was let in for.
        if train.withdrawn or (train.shunting and was > 0 and watching and train.held is None):
            train.authorise("none")
            watching = True
        if train.back_until is not None and train.overran is not None:
            gate = train.overran[0]
            if train.back_until - train.run < train.margin(train.body[0]) / 2:
                train.turn()
                train.authorise("on sight", gate)
                watching = True
        if was > 0:
            self.tell("train", train.name, self.describe(train))
        if not watching:
            del self._awake[train]

    def _move(self, train: Train, distance: float) -> None:
        # Neither head nor tail passes more than one joint in a step, and the train always lies
        # across a joint before it leaves it: every change is there to be seen, however short the
        # sections and however long the step.
        body, front = train.body, train.front
        distance = min(distance, train.stock.length / 2)
        if len(body) > 1:
            distance = min(distance, body[0].length - train.tail + body[1].length / 2)
        to_joint = front.length - train.head
        if 0 <= to_joint < distance:
            following = self._pass(train, front.exit)
            if following is not None:
                distance = min(distance, to_joint + following.length / 2)
                body.append(following)
                self._cover(train, following)
                train.head -= front.length
                self._check_entry(train, front, following)
            elif train.held == "wrecked":
                distance = to_joint
        train.head += distance
        train.tail += distance
        train.run += distance
        self._check_collision(train)
        if train.tail >= body[0].length:
            if len(body) == 1:
                self.remove(train)
                end = self.ground.end_at[front.exit].name
                self.tell("train", train.name, f"train {train.name} leaves at {end}")
                return
            train.tail -= body[0].length
            self._uncover(train, body.popleft())

    def _pass(self, train: Train, port: Port) -> Leg | None:
        """The head leaves an element. The result is None beyond an end, or off the rails."""
        driving, name = self.driving, train.name
        train.outlook = None
        if train.back_until is None and driving.is_gate(port, train):
            self._pass_gate(train, port)
        following = driving.onward(port)
        end = self.ground.end_at.get(port)
        if end is not None and end.buffer:
            self._accident("derailment", [train], port.element, f"runs into {self.beyond(port)}")
        elif end is None and following is None:
            machine = self.lineside.machines[self.plan.links[port].element]
            how = "is between positions" if machine.at is None else f"lies {machine.at} against it"
            text = f"is derailed at {machine.title}, which {how}"
            self._accident("derailment", [train], machine.name, text)
        elif following is not None and self.ground.is_plain(following.element):
            self.tell("train", name, f"train {name} enters {following.element}")
        return following

    def _pass_gate(self, train: Train, port: Port) -> None:
        driving, signal = self.driving, self.ground.signal_at.get(port)
        if driving.gate_open(port):
            held = None if train.withdrawn else train.held
            # A false promise still tells on a train that it has left too fast for this signal.
            earlier = train.misled if train.misled and not driving.can_stop(train) else None
            train.misled = driving.failure_at(port) or earlier
            on_sight = driving.is_on_sight(port) and not (
                train.main_aspect and port in self.ground.shunts
            )
            train.authorise("on sight" if on_sight else "signalled", driving.limit_from(port))
            train.shunting, train.main_aspect = on_sight, signal is not None and not on_sight
            train.origin, train.held = port, held
            self.movements += 1
            what = "takes the hand signal" if signal is None else f"passes signal {signal}"
            what += ", on sight" * on_sight
        else:
            overran = train.overran or (port, train.run + train.front.length - train.head)
            train.authorise("on sight")
            train.held, train.overran, train.origin = "overrun", overran, port
            what = f"cannot stop in time, and overruns {self.beyond(port)}"
        if signal is not None and driving.shows_open(signal):
            driving.passed.add(signal)
        self.tell("train", train.name, f"train {train.name} {what}")

    def _check_entry(self, train: Train, left: Leg, entered: Leg) -> None:
        section_of = self.ground.section_of
        name = self.driving.obstacle(entered)
        if name is not None and section_of[left.element] != section_of[entered.element]:
            machine = self.lineside.machines[name]
            text = f"runs onto {machine.title}, which is {machine.at or 'between positions'}"
            self._accident("derailment", [train], entered.element, text)

    def _check_collision(self, train: Train) -> None:
        front = train.front
        for other in self._occupants[front.element]:
            if other is train or train.held == "wrecked":
                continue
            *_, (_, start, end) = train.spans()
            if any(near < end and start < far for near, far, _ in other.covers(front)):
                text = f"collides with train {other.name} on {self._title(front.element)}"
                self._accident("collision", [train, other], front.element, text)

    def _machine_moved(self, machine: Machine, was: str | None) -> None:
        name = machine.name
        device = self.plan.devices.get(name)
        if machine.at is not None:
            verb = "shows" if device is None else "is" if device.kind == "device" else "lies"
            self.tell("machine", name, f"{machine.title} {verb} {machine.at}")
        if device is None:
            if not self.driving.shows_open(name):
                self.driving.passed.discard(name)
                self.driving.failed.discard(name)
            return
        if device.kind != "device":
            under = [(train, name) for train in self._occupants.get(name, ())]
        else:
            sections = device.sections if device.passable in (None, was) else ()
            under = [(train, section) for section in sections for train in self.trains_in(section)]
        for train, place in under:
            if train.held != "wrecked":
                self._accident("moved-under", [train], place, f"has {machine.title} move under it")

    def _accident(self, kind: AccidentKind, trains: list[Train], element: str, what: str) -> None:
        excuses = [train.misled for train in trains if train.misled]
        for train in trains:
            train.authorise("none")
            train.speed, train.held = 0.0, "wrecked"
            sections = dict.fromkeys(self.ground.section_of[leg.element] for leg in train.body)
            excuses += [
                f"the track circuit of {section} is blind"
                for section in sections
                if self.lineside.has("blind", section)
            ]
        excuses += [
            f"{device.title} is jammed, and has no contacts"
            for device in self.plan.devices.values()
            if not device.proved and self.lineside.has("jammed", device.name)
        ]
        names = tuple(train.name for train in trains)
        text = f"train {names[0]} {what}"
        accident = Accident(self.now, kind, names, element, text, next(iter(excuses), None))
        self.accidents.append(accident)
        self.tell("accident", names[0], str(accident))

    def _cover(self, train: Train, leg: Leg) -> None:
        self._occupants.setdefault(leg.element, []).append(train)
        section = self.ground.section_of[leg.element]
        self._legs_in[section] += 1
        if self._legs_in[section] == 1:
            self.lineside.occupy(section, True, self.now)

    def _uncover(self, train: Train, leg: Leg) -> None:
        self._occupants[leg.element].remove(train)
        section = self.ground.section_of[leg.element]
        self._legs_in[section] -= 1
        if self._legs_in[section] == 0:
            self.lineside.occupy(section, False, self.now)

    def _title(self, element: str) -> str:
        kind = self.plan.elements[element].kind
        return element if kind == "track" else f"{kind} {element}"

    def beyond(self, port: Port) -> str:
        if port in self.ground.signal_at:
            return f"signal {self.ground.signal_at[port]}"
        end = self.ground.end_at.get(port)
        if end is None:
            return self._title(self.plan.links[port].element)
        return f"the buffers {end.name}" if end.buffer else f"the end {end.name}"
