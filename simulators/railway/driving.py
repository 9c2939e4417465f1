"""How drivers drive. They go by what signals and points really show, never by the logic.

Authority is given at a gate: a signal, or the place short of points where a hand signal is shown.
It runs to the next signal facing the train, an end, or points that lie against it at that moment.
A driver sees the next gate at any distance, and knows of later ones only what its aspect promises.
Past a shunt signal or a call-on he drives on sight, unless a main signal has spoken for the way.
"""

import math
from collections.abc import Mapping
from itertools import takewhile

from calculators.resistance import coasting_deceleration
from controller.station.plan import CALL_ON, CAUTION, PRELIMINARY, PROCEED, Port
from hal.channels import STOP, Channel, hand_lamp
from simulators.railway.ground import Ground, Leg
from simulators.railway.lineside import Lineside
from simulators.railway.train import Outlook, Train

LONGEST_STEP = 1.0
"""After a longer pause trains lose time. They never jump."""
_SHUNTING_SPEED = 0.4
"""As a share of the train's top speed."""


class Driving:
    def __init__(
        self, ground: Ground, lineside: Lineside, occupants: Mapping[str, list[Train]], warned: bool
    ) -> None:
        self._ground = ground
        self._links = ground.plan.links
        self._lineside = lineside
        self._occupants = occupants
        self._warned = warned
        self.passed: set[str] = set()
        """The signals that a train has passed since they opened."""
        self.failed: set[str] = set()
        """Those that then could not be closed, or that opened by themselves. They lie."""

    def onward(self, port: Port) -> Leg | None:
        """The way on after leaving by a port. None at an end, or if points do not lie for it."""
        entry = self._links.get(port)
        if entry is None:
            return None
        legs = self._ground.legs(entry)
        return legs.get(None) or legs.get(self._lineside.machines[entry.element].at)

    def obstacle(self, leg: Leg) -> str | None:
        """A barrier or derailer on a leg's section that no train can pass now."""
        for name in self._ground.devices_over.get(self._ground.section_of[leg.element], ()):
            at, passable = (
                self._lineside.machines[name].at,
                self._ground.plan.devices[name].passable,
            )
            if passable not in (None, at):
                return name
        return None

    def shows_open(self, signal: str) -> bool:
        machine = self._lineside.machines[signal]
        rest = machine.positions[0]
        if machine.at is not None:
            return machine.at != rest
        # On its way from caution to proceed, it does not pass through stop.
        return machine.heading not in (None, rest) and machine.came_from != rest

    def has_failed(self, signal: str) -> bool:
        """It is open, and there is no counting on a locked route behind it."""
        machine = self._lineside.machines[signal]
        unproved = machine.seized and Channel(signal, STOP) not in self._lineside.inputs
        return unproved or signal in self.failed

    def failure_at(self, port: Port) -> str | None:
        """In words, how an open signal here misleads a driver who has not been warned."""
        signal = self._ground.signal_at.get(port)
        if signal is None:
            return None
        if self.has_failed(signal):
            return f"signal {signal} had failed open"
        if self._lineside.cannot_be_worked(signal):
            for promised in self._promised(port):
                if not self.shows_open(promised):
                    return f"signal {signal} had failed, and promised that {promised} was open"
        return None

    def is_gate(self, port: Port, train: Train) -> bool:
        if port in self._ground.signal_at or port == train.limit:
            return True
        entry = self._links.get(port)
        if train.authority != "none" or entry is None:
            return False
        return not self._ground.is_plain(entry.element)

    def gate_open(self, port: Port) -> bool:
        signal = self._ground.signal_at.get(port)
        if signal is not None:
            # What lets one train in on sight may stay open behind it, and is not for the next.
            taken = signal in self.passed and self.is_on_sight(port)
            distrusted = taken or (self._warned and self.has_failed(signal))
            return self.shows_open(signal) and not distrusted
        # A track's single lamp points no way: it is for any train that has the points before it.
        lamps = (hand_lamp(port.element), hand_lamp(*port))
        return any(map(self._lineside.is_on, lamps)) and self.onward(port) is not None

    def is_on_sight(self, gate: Port) -> bool:
        """It is a shunt signal, or shows call-on."""
        if gate not in self._ground.signal_at or gate in self._ground.shunts:
            return gate in self._ground.shunts
        machine = self._lineside.machines[self._ground.signal_at[gate]]
        return CALL_ON in ([machine.at] if machine.at else [machine.came_from, machine.heading])

    def called_out_by(self, train: Train) -> Port | None:
        """The signal beyond which it stands, if that now lets it go on sight."""
        gates = (leg.exit for leg in reversed(train.body) if leg is not train.front)
        gate = next((port for port in gates if port in self._ground.signal_at), None)
        return gate if gate and self.is_on_sight(gate) and self.gate_open(gate) else None

    def limit_from(self, port: Port) -> Port | None:
        """Where an authority given now to leave by a port would end short of points."""
        last = self._reach(port)
        if last is not None and last in self._ground.signal_at:
            return None
        last = last or port
        entry = self._links.get(last)
        if entry is None or self.onward(last) is not None:
            return None
        # Points in mid-throw lie neither way, and a driver trusts his signal.
        return last if self._lineside.machines[entry.element].at else None

    def way_to_gate(self, train: Train) -> list[Leg]:
        """From its head to where it next needs authority, or can go no further."""
        way = [train.front]
        while not self.is_gate(way[-1].exit, train) and len(way) <= len(self._links):
            following = self.onward(way[-1].exit)
            if following is None:
                break
            way.append(following)
        return way

    def can_stop(self, train: Train) -> bool:
        """It is slow enough to stand where its driver now means to."""
        room = self.outlook(train).stop - train.head
        return train.speed * train.speed <= 2 * train.stock.brake * room

    def outlook(self, train: Train) -> Outlook:
        if train.outlook is None or train.outlook.revision != self._lineside.revision:
            train.outlook = self._look_ahead(train)
        return train.outlook

    def choose_speed(self, train: Train, seconds: float) -> tuple[float, bool]:
        """The speed for the next step, and whether another train is in the way."""
        speed, stock = train.speed, train.stock
        braked = max(0.0, speed - stock.brake * seconds)
        if train.held is not None:
            return braked, False
        outlook = self.outlook(train)
        other = self._train_ahead(train, outlook)
        if train.authority == "none" and other < outlook.trusted:
            # Nothing locks the way up to the gate for him, so all of it must be clear.
            return braked, True
        danger = min(other, outlook.bad_points)
        room = outlook.stop - train.head
        if train.back_until is not None:
            room = min(room, train.back_until - train.run)
        if danger >= outlook.wary or train.shunting:
            room = min(room, danger - train.head - stock.length / 100)
        elif danger < outlook.trusted:
            room = min(room, danger - train.head - stock.length / 20)
        elif danger - train.head < speed * speed / (4 * stock.brake):
            # Under a signal he sees danger at half his braking distance, which is too late:
            # good eyes must not make up for a wrong table.
            return braked, True
        if room < stock.length / 10_000:
            return braked, other < math.inf

        if train.coasting:
            wanted = speed - coasting_deceleration(speed, stock.weight) * seconds
        else:
            wanted = min(stock.speed, speed + 0.6 * stock.brake * seconds)
        # The fastest from which he can still stop in the room that this step will leave.
        lost = stock.brake * seconds
        safe = math.sqrt(lost * lost + 2 * stock.brake * room) - lost
        slow, before = _SHUNTING_SPEED * stock.speed, max(0.0, outlook.wary - train.head)
        slowed = math.sqrt(slow * slow + (0.0 if train.shunting else stock.brake * before))
        return max(braked, min(wanted, safe, slowed)), other < math.inf

    def _reach(self, port: Port, past_shunts: bool = False) -> Port | None:
        """The next signal as the points lie, or as far as they let a train go. None is nowhere."""
        last = None
        for _ in range(len(self._links) + 1):
            leg = self.onward(last or port)
            if leg is None:
                break
            last = leg.exit
            if last in self._ground.signal_at and not (past_shunts and last in self._ground.shunts):
                break
        return last

    def _promised(self, port: Port) -> list[str]:
        """The further signals that the aspect shown at an open gate says are open, in order."""
        signal_at, machines = self._ground.signal_at, self._lineside.machines
        if port not in signal_at:
            return []
        machine, signals = machines[signal_at[port]], self._ground.plan.signals
        aspects = signals[machine.name].usual_aspects
        # Between two aspects, it promises only what both do.
        shown = {machine.at} if machine.at else {machine.came_from, machine.heading}
        if CAUTION not in aspects or not shown <= {PRELIMINARY, PROCEED}:
            return []
        following = self._reach(port, past_shunts=True)
        if following is None or following not in signal_at:
            return []
        promised = [signal_at[following]]
        two = PRELIMINARY in aspects and shown == {PROCEED}
        if two and CAUTION in signals[promised[0]].usual_aspects:
            beyond = self._reach(following, past_shunts=True)
            if beyond is not None and beyond in signal_at:
                promised.append(signal_at[beyond])
        return promised

    def _trusted(self, port: Port) -> list[str]:
        """Those of the promised signals that the driver counts on passing."""
        promised = self._promised(port)
        if not (promised and self._warned):
            return promised
        if self._lineside.cannot_be_worked(self._ground.signal_at[port]):
            return []
        return list(takewhile(lambda signal: not self.has_failed(signal), promised))

    def _look_ahead(self, train: Train) -> Outlook:
        stock, leg, start = train.stock, train.front, 0.0
        outlook = Outlook(self._lineside.revision, [(leg, start)])
        if train.authority == "signalled":
            outlook.trusted = -math.inf
        if train.head > leg.length:
            return outlook
        horizon = leg.length + stock.speed * (stock.stopping_time + LONGEST_STEP) + stock.length
        may_move = train.authority != "none"
        through_gate, limit, main = False, None, train.main_aspect
        promised: list[str] = []
        for _ in range(len(self._links) + 1):
            port, start = leg.exit, start + leg.length
            end = self._ground.end_at.get(port)
            if main and port in self._ground.shunts:
                closed = not (through_gate or self.gate_open(port))
                train.main_aspect = train.main_aspect and not closed
            elif promised and port in self._ground.signal_at:
                del promised[0]
                closed, limit = False, self.limit_from(port)
            elif through_gate:
                closed = port in self._ground.signal_at or port == limit
            elif train.back_until is None and self.is_gate(port, train):
                closed = not self.gate_open(port)
                if not closed:
                    through_gate, may_move, limit = True, True, self.limit_from(port)
                    promised = self._trusted(port)
                    outlook.trusted = min(outlook.trusted, start)
                    main = port in self._ground.signal_at and not self.is_on_sight(port)
                    outlook.wary = start if self.is_on_sight(port) else math.inf
            else:
                closed = False
            if closed or (end is not None and end.buffer):
                outlook.stop = start - train.margin(leg)
                break
            if end is not None or (may_move and start > horizon):
                break
            following = self.onward(port)
            if following is None or self.obstacle(following):
                outlook.bad_points = start
                break
            leg = following
            outlook.legs.append((leg, start))
        if not may_move:
            outlook.stop = -math.inf
        return outlook

    def _train_ahead(self, train: Train, outlook: Outlook) -> float:
        for leg, start in outlook.legs:
            nearest = math.inf
            for other in self._occupants.get(leg.element, ()):
                if other is train:
                    continue
                for near, far, facing in other.covers(leg):
                    if start + far > train.head:
                        place = start + near
                        in_sight = not outlook.trusted <= place < outlook.wary
                        if facing and other.speed > 0 and in_sight:
                            place = (place + train.head) / 2
                        nearest = min(nearest, place)
            if nearest < math.inf:
                return nearest
        return math.inf
