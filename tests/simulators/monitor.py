"""A second opinion on the safety rules, from the wires, the physics and the track plan alone.

It hears the signaller's requests, but reads nothing of the logic's state or of the control table's
sections and positions. It expects the plain drives.
"""

import shlex
from collections import Counter
from dataclasses import dataclass
from itertools import combinations, takewhile

from controller.station.plan import Port
from hal.channels import CLEAR, HAND_LAMPS, Channel

HAIR = 0.002


class BreachError(AssertionError):
    def __init__(self, rule, text):
        super().__init__(f"rule {rule}: {text}")
        self.rule = rule


@dataclass
class Way:
    start: Port
    elements: list
    """Each with the position in which it is run over, or None."""
    unproved: str | None = None


class Monitor:
    """Raises BreachError out of the scan in which a rule is broken."""

    def __init__(self, bench):
        self.station, self.plan, self.railway = bench.station, bench.station.plan, bench.railway
        self.signals = {s.name: s for s in self.plan.signals.values() if not s.distant_for}
        self.signal_at = {s.at for s in self.signals.values()}
        self.inputs, self.on_since, self.clear_since = {}, {}, {}
        self.open = {}
        self.approached, self.running = {}, {}
        self.asked = any(device.approach for device in self.plan.devices.values())
        self.may_open, self.queued = set(), Counter()
        self.openings = 0
        self.complaints = []
        self._tap(bench.controller)

    def _tap(self, controller):
        read, write, submit = self.railway.read, self.railway.write, controller.submit

        def tapped_read(now):
            readings = read(now)
            self.inputs.update(readings.inputs)
            for (name, position), value in readings.inputs.items():
                if position == CLEAR:
                    self.clear_since[name] = now if value else None
            return readings

        def tapped_write(changes, now):
            write(changes, now)
            risen = [c for c, on in changes.items() if on and c not in self.on_since]
            self.on_since = {c: t for c, t in self.on_since.items() if changes.get(c, True)}
            self.on_since |= dict.fromkeys(risen, now)
            self._check(risen, now)

        def tapped_submit(line):
            answer = submit(line)
            answer.add_done_callback(lambda _: self._answered(line, answer.result()))
            self._asked(line)
            return answer

        self.railway.read, self.railway.write = tapped_read, tapped_write
        controller.submit = tapped_submit

    def _signals_of(self, words):
        # Which signals lie between FROM and TO is for the controller to choose.
        return self.station.routes[words[1]].signals if len(words) == 2 else self.signals

    def _asked(self, line):
        words = shlex.split(line)
        self.asked = self.asked or words[0] in ("set", "call-on", "queue", "move")
        if words[0] in ("set", "call-on"):
            self.may_open.update(self._signals_of(words))
        if words[0] == "queue":
            self.queued.update(self._signals_of(words))

    def _answered(self, line, answer):
        # A future swallows what its callback raises, so it is kept for the next scan.
        if line == "stop" and answer.accepted and self.open:
            self.complaints.append(BreachError(7, f"{list(self.open)} still open after stop"))
        if not answer.accepted and answer.understood and ": " not in answer.text:
            self.complaints.append(BreachError(10, f"no reason in '{answer.text}'"))

    def _check(self, risen, now):
        if self.complaints:
            raise self.complaints[0]
        before, self.open = self.open, self._open_ways()
        self._follow_trains(before, now)
        for name, way in self.open.items():
            self._check_way(name, way, now)
        for (one, ours), (other, theirs) in combinations(self.open.items(), 2):
            if shared := self._sections(ours) & self._sections(theirs):
                raise BreachError(1, f"{one} and {other} both lead into {shared}")
        for name in self.open.keys() - before.keys():
            self._check_opening(name)
        for channel, since in self.on_since.items():
            if channel.position in getattr(self.plan.devices.get(channel.element), "positions", ()):
                self._check_motor(channel, now - since, channel in risen)

    def _open_ways(self):
        ways = {}
        for name, position in self.on_since:
            if name in self.signals and position != "stop":
                ways[name] = self._walk(self.signals[name].at, self._proved)
            elif position in HAND_LAMPS:
                ends = position.partition("-")[2] or "ab"
                sides = [self._walk(Port(name, side), self._proved) for side in ends]
                ways[name] = max(sides, key=lambda way: any(p for _, p in way.elements))
        return ways

    def _check_way(self, name, way, now):
        if way.unproved or not way.elements:
            raise BreachError(3, f"{name} is open, but {way.unproved or 'its way'} is not proved")
        for section in self._sections(way):
            since = self.clear_since.get(section)
            if not self.plan.sections[section] or section in self._on_sight(name, way):
                continue
            if since is None:
                raise BreachError(4, f"{name} is open, but {section} does not read clear")
            if now - since < self.station.timers.clear - HAIR:
                raise BreachError(6, f"{name} is open, but {section} has only just cleared")
            for device in self.plan.devices.values():
                if section in device.sections and device.passable not in (
                    None,
                    self._proved(device.name),
                ):
                    raise BreachError(3, f"{name} is open, but {device.name} is not proved")

    def _on_sight(self, name, way):
        """The sections that may be occupied: the last track, and those under its own train."""
        signal = self.signals.get(name)
        if signal is None or not (signal.shunt or Channel(name, "call-on") in self.on_since):
            return set()
        names = [element for element, _ in way.elements]
        plain = list(takewhile(self.railway.ground.is_plain, reversed(names)))
        astride = (t for t in self.railway.trains_in(self.plan.elements[signal.at.element].section))
        under = [leg.element for train in astride for leg in train.body]
        return {self.plan.elements[element].section for element in (*plain, *under)}

    def _check_opening(self, name):
        self.openings += 1
        way = self.open[name]
        if name in self.signals:
            if name in self.may_open:
                self.may_open.discard(name)
            elif self.queued[name]:
                self.queued[name] -= 1
            else:
                raise BreachError(4, f"{name} opened without being set again")
        for rule, holder, held in self._claims():
            if held.start == way.start and holder not in self.railway.trains:
                continue
            if shared := self._sections(way) & self._sections(held):
                raise BreachError(rule, f"{name} opened into {shared}, which {holder} may enter")
            alone = self.station.one_at_a_time and name in self.signals
            if alone and any(position for _, position in held.elements):
                raise BreachError(min(rule, 2), f"{name} opened while {holder} holds the station")

    def _check_motor(self, motor, fed_for, starts):
        device = self.plan.devices[motor.element]
        if not self.asked:
            raise BreachError(9, f"{motor} is fed unasked")
        if sum(Channel(device.name, p) in self.on_since for p in device.positions) > 1:
            raise BreachError(3, f"two motors of {device.name} are fed")
        if fed_for > self.station.timers.throw + 1:
            raise BreachError(3, f"{motor} has been fed for {fed_for:.1f} s")
        if self.railway.position(device.name) == motor.position:
            return
        if self.plan.sections.get(device.section) and self.clear_since.get(device.section) is None:
            raise BreachError(5, f"{motor} is fed while {device.section} does not read clear")
        for rule, holder, held in self._claims() if starts else ():
            if dict(held.elements).get(device.name) not in (None, motor.position):
                raise BreachError(rule, f"{motor} is fed, though {holder} may run over it")

    def _claims(self):
        """The ways that a train may be about to take, whatever the logic thinks."""
        for name, signal in self.signals.items():
            if self.railway.position(name) not in ("stop", None):
                yield 2, f"signal {name}", self._walk(signal.at, self.railway.position)
        for name, (way, _) in self.approached.items():
            yield 7, f"the train before {name}", way
        for train, way in self.running.items():
            names = [name for name, _ in way.elements]
            here = names.index(train.front.element) + 1 if train.front.element in names else 0
            yield 8, train.name, Way(way.start, way.elements[here:])

    def _follow_trains(self, before, now):
        trains = self.railway.trains.values()
        for name in before.keys() - self.open.keys():
            self.approached[name] = (before[name], now)
        for name, (way, since) in list(self.approached.items()):
            if name in self.signals and self.railway.position(name) != "stop":
                since = now
            self.approached[name] = (way, since)
            waiting = any(train.front.exit == way.start for train in trains)
            if name in self.open or not waiting or now - since > self.station.timers.release - HAIR:
                del self.approached[name]

        known, self.running = self.running, {}
        for train in trains:
            if train.origin is not None and train.authority != "none":
                way = known.get(train)
                if way is None or way.start != train.origin:
                    way = self._walk(train.origin, self.railway.position)
                self.running[train] = way

    def _proved(self, name):
        positions = self.plan.devices[name].positions
        read = {position: self.inputs.get(Channel(name, position)) for position in positions}
        made = [position for position, value in read.items() if value is not False]
        return made[0] if len(made) == 1 and read[made[0]] else None

    def _walk(self, start, position_of):
        way, port = Way(start, []), start
        while (entry := self.plan.links.get(port)) is not None:
            position = None
            if entry.element in self.plan.devices:
                position = position_of(entry.element)
                if position is None:
                    way.unproved = entry.element
            port = {needs: to for to, needs in self.plan.ways_through(entry)}.get(position)
            if port is None:
                break
            way.elements.append((entry.element, position))
            if port in self.signal_at or port == start:
                break
        return way

    def _sections(self, way):
        return {self.plan.elements[name].section for name, _ in way.elements}
