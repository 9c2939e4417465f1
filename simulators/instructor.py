"""The instructor: sends trains, speaks to their drivers, and breaks and mends the lineside."""

import itertools
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import replace

from controller.runtime.reports.state import Answer
from controller.runtime.requests import NotUnderstoodError
from controller.station.stretches import shunting_speed
from simulators.instructions import Instruction, Vocabulary
from simulators.railway.coupling import couple, in_front_of, uncouple
from simulators.railway.ground import Leg, Stock
from simulators.railway.railway import Railway
from simulators.railway.state import Fault
from simulators.railway.train import Train
from simulators.words import name_among


class RefusedError(Exception):
    """The instruction makes sense, but cannot be carried out now."""


class Instructor:
    """`held_by` names the routes that hold a section. Without it, only the physics can be asked."""

    def __init__(
        self, railway: Railway, held_by: Callable[[str], Iterable[str]] = lambda _: ()
    ) -> None:
        self._railway = railway
        self._ground, self._lineside = railway.ground, railway.lineside
        self._held_by = held_by
        self._vocabulary = Vocabulary(railway.plan)
        self._numbers = itertools.count(1)

    def instruct(self, line: str) -> Answer:
        try:
            return Answer(True, self._carry_out(self._vocabulary.parse(line, self._railway.trains)))
        except NotUnderstoodError as error:
            return Answer(False, str(error), understood=False)
        except RefusedError as error:
            return Answer(False, f"{line.strip()} refused: {error}")

    def _carry_out(self, order: Instruction) -> str:
        match order:
            case Instruction("send", target=str(end)):
                return self._send(order, end)
            case Instruction("place"):
                return self._place(order)
            case Instruction("hand", target=str(track)):
                return self._hand(track)
            case Instruction("couple", str(engine), str(train)):
                return self._couple(self._standing(engine), self._standing(train))
            case Instruction("uncouple", str(engine), str(train)):
                return self._uncouple(engine, self._standing(train), order.stock.get("length"))
            case Instruction(verb, str(name)):
                return f"train {name} {self._tell_driver(verb, self._train(name))}"
            case Instruction("fault", fault=kind) if kind is not None:
                return self._fault(Fault(kind, order.target), order.position)
            case Instruction("mend"):
                return self._mend(order)
            case Instruction("crank", target=str(name), position=str(position)):
                self._put(name, position)
                return f"{self._lineside.machines[name].title} is cranked to {position}"
            case Instruction("force" | "unforce"):
                return self._force(order)
        return self._report()

    def _train(self, name: str) -> Train:
        return self._railway.trains[name_among(name, self._railway.trains, "train")]

    def _standing(self, name: str) -> Train:
        train = self._train(name)
        if train.state in ("moving", "wrecked"):
            raise RefusedError(f"train {name} is {train.state}")
        if train.tail < 0 or train.head > train.front.length:
            raise RefusedError(f"a part of train {name} is outside the station")
        return train

    def _couple(self, engine: Train, train: Train) -> str:
        # With either of its ends. Turned twice, it is as it was.
        for _ in range(2):
            for ahead in in_front_of(self._railway, engine):
                if ahead.train is train:
                    couple(self._railway, engine, ahead)
                    return f"train {engine.name} is coupled to {train.name}, and leads it"
            engine.turn()
        raise RefusedError(f"train {engine.name} has not closed up to {train.name}")

    def _uncouple(self, engine: str, train: Train, length: float | None) -> str:
        length = length or train.stock.length / 5
        if engine in self._railway.trains:
            raise RefusedError(f"there is a train {engine} already")
        if length >= train.stock.length:
            raise RefusedError(f"train {train.name} is only {train.stock.length:g} m long")
        uncouple(self._railway, train, engine, length)
        said = f"train {engine} is uncoupled from the front of {train.name}, which stays"
        elements = self._railway.plan.elements
        if unseen := [leg.element for leg in train.body if not elements[leg.element].detected]:
            said += (
                f". No detector sees it on {unseen[-1]}: unless a shunt route or a call-on is "
                "used, that track is taken to be empty when the engine has left, so block it"
            )
        return said

    def _stock(self, order: Instruction) -> tuple[str, Stock]:
        trains, usual = self._railway.trains, self._ground.stock
        name = order.train or next(n for n in (f"T{n}" for n in self._numbers) if n not in trains)
        if name in trains:
            raise RefusedError(f"there is a train {name} already")
        # Unless its brake is given, a train of any speed stops in the usual time.
        brake = order.stock.get("speed", usual.speed) / usual.stopping_time
        return name, replace(usual, **{"brake": brake, **order.stock})

    def _send(self, order: Instruction, end: str) -> str:
        way = self._ground.way_in(self._railway.plan.ends[end])
        if not way:
            raise RefusedError(f"there is no track at {end} on which a train could wait")
        for leg in way:
            section = self._ground.section_of[leg.element]
            if there := self._railway.trains_in(section):
                raise RefusedError(f"train {there[0].name} is on {section}")
            if routes := list(self._held_by(section)):
                raise RefusedError(f"{section} is held by {routes[0]}")
            if (device := self._railway.driving.obstacle(leg)) is not None:
                raise RefusedError(f"device {device} bars the way")
        name, stock = self._stock(order)
        train = Train(name, stock, deque(way[:1]), 0.0, -stock.length)
        train.authorise(
            "on sight", way[-1].exit if way[-1].exit in self._railway.plan.links else None
        )
        room = sum(leg.length for leg in way) - train.margin(way[-1])
        train.speed = min(stock.speed, (2 * stock.brake * room) ** 0.5)
        self._railway.add(train)
        return f"train {name} comes in from {end}{self._warning(stock)}"

    def _place(self, order: Instruction) -> str:
        assert order.facing is not None
        railway = self._railway
        name, stock = self._stock(order)
        front = self._ground.legs(order.facing)[None].reversed()
        train = Train(name, stock, deque([front]), 0.0, 0.0)
        train.head = front.length - train.margin(front)
        train.tail = train.head - stock.length
        while train.tail < 0 and not self._runs_out(train.body[0]):
            behind = railway.driving.onward(train.body[0].entry)
            if behind is None or any(behind.element == leg.element for leg in train.body):
                raise RefusedError(f"a train of {stock.length:g} m does not fit there")
            train.body.appendleft(behind.reversed())
            train.tail += behind.length
        for leg, start, end in train.spans():
            for other in railway.trains_in(self._ground.section_of[leg.element]):
                if any(near < end and start < far for near, far, _ in other.covers(leg)):
                    raise RefusedError(f"train {other.name} is in the way")
        railway.add(train)
        return f"train {name} is placed on {front.element}{self._warning(stock)}"

    def _runs_out(self, leg: Leg) -> bool:
        end = self._ground.end_at.get(leg.entry)
        return end is not None and not end.buffer

    def _warning(self, stock: Stock) -> str:
        if stock.speed < shunting_speed(self._railway.plan) <= self._ground.stock.speed:
            return ". It is so slow that a call-on towards it may open while it still runs"
        if stock.stopping_time < self._railway.timers.release:
            return ""
        return (
            f". It takes {stock.stopping_time:.0f} s to stop, which is no less than"
            " timers.release: a cancelled route may be freed while it still runs"
        )

    def _hand(self, track: str) -> str:
        railway = self._railway
        for train in railway.trains.values():
            port = train.front.exit
            if port.element != track or train.speed > 0 or train.held is not None:
                continue
            if port in self._ground.signal_at:
                raise RefusedError(f"train {train.name} must wait for its signal")
            if port in railway.plan.links and railway.driving.onward(port) is None:
                raise RefusedError(f"the points do not lie for train {train.name}")
            train.authorise("signalled", railway.driving.limit_from(port))
            train.origin, train.coasting = port, False
            railway.wake(train)
            return f"train {train.name} takes the hand signal"
        raise RefusedError(f"no train waits on {track}")

    def _tell_driver(self, verb: str, train: Train) -> str:
        railway = self._railway
        if verb == "remove":
            railway.remove(train)
            return "is taken off"
        if train.held == "wrecked":
            raise RefusedError("it is wrecked, and can only be removed")
        if verb in ("reverse", "back") and train.speed > 0:
            raise RefusedError("it is moving")
        railway.wake(train)
        if verb == "halt":
            train.held, train.withdrawn = train.held or "halted", False
            return "is told to stop"
        if verb == "coast":
            train.coasting = True
            return "shuts off power"
        coasted, train.coasting = train.coasting, False
        if verb == "reverse":
            train.turn()
            train.authorise("none")
            train.origin = None
            return "changes ends"
        if verb == "back":
            return self._set_back(train)
        # The end of a halt or of coasting gives it no authority that it did not have.
        if train.held == "halted" and not train.withdrawn:
            train.held = None
            rest = self._railway.driving.way_to_gate(train)
            on_last_track = all(self._ground.is_plain(leg.element) for leg in rest)
            if train.speed == 0 and train.authority == "signalled" and on_last_track:
                # Its route may have been freed meanwhile, and another train let in on sight.
                train.authority = "on sight"
        elif train.held is not None or not (coasted or train.speed or train.back_until):
            return self._go_on_sight(train)
        return "may go on"

    def _go_on_sight(self, train: Train) -> str:
        port = train.front.exit
        at_signal = port in self._ground.signal_at
        train.authorise("on sight", None if at_signal else self._railway.driving.limit_from(port))
        return "goes on, on sight"

    def _set_back(self, train: Train) -> str:
        overran = train.overran
        if overran is None or train.back_until is not None:
            raise RefusedError("it has overrun nothing. To send it the other way, reverse it")
        gate, passed_at = overran
        short = min(train.stock.length / 20, self._ground.length(gate.element) / 2)
        train.turn()
        train.authorise("on sight")
        train.overran, train.back_until = overran, 2 * train.run - passed_at + short
        return "sets back"

    def _fault(self, fault: Fault, aspect: str | None) -> str:
        if fault in self._lineside.faults:
            raise RefusedError("that fault is there already")
        self._lineside.set_fault(fault, True)
        if aspect is not None and fault.target is not None:
            self._put(fault.target, aspect)
        return f"fault: {fault}"

    def _put(self, name: str, position: str) -> None:
        driving = self._railway.driving
        was_closed = name in self._railway.plan.signals and not driving.shows_open(name)
        self._lineside.put(name, position)
        if was_closed and driving.shows_open(name):
            driving.failed.add(name)

    def _mend(self, order: Instruction) -> str:
        faults = [
            fault
            for fault in self._lineside.faults
            if order.fault in (None, fault.kind) and order.target in (None, fault.target)
        ]
        if not faults:
            raise RefusedError("there is no such fault")
        for fault in faults:
            self._lineside.set_fault(fault, False)
        return f"mended: {', '.join(map(str, faults))}"

    def _force(self, order: Instruction) -> str:
        lineside = self._lineside
        if order.target is not None:
            lineside.force_link(order.target, bool(order.value))
            return f"the outputs of {order.target} are {'out of' if order.value else 'in'} reach"
        if order.input is None:
            lineside.unforce_all()
            return "nothing is forced"
        if order.input not in lineside.inputs:
            raise RefusedError(f"{order.input} is not wired")
        if order.verb == "unforce":
            lineside.unforce(order.input)
            return f"{order.input} is no longer forced"
        lineside.force(order.input, order.value)
        return (
            f"{order.input} reads {'unknown' if order.value is None else str(order.value).lower()}"
        )

    def _report(self) -> str:
        railway = self._railway
        lines = [railway.describe(train) for train in railway.trains.values()] or ["no trains"]
        lines += [f"fault: {fault}" for fault in self._lineside.faults]
        lines += [f"forced: {channel}" for channel in self._lineside.forced]
        lines += [f"accident: {accident}" for accident in railway.accidents]
        return "\n".join(lines)
