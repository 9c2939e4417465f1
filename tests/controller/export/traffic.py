"""Random rigs, and random days on them: requests, trains, and every sort of fault."""

import shlex
from collections import Counter
from dataclasses import replace
from random import Random

from controller.logic import bits, life_cycles
from controller.program.expr import evaluate
from controller.station.model import Timers
from hal.channels import CLEAR, LIGHTS, TRACK_POWER, Channel, hand_lamp
from hal.drives import Drive, Drives
from hal.rig import Address, Box, Rig, Socket
from simulators.railway.lineside import all_inputs

JAM, CUT = object(), object()


def hurried(station):
    return replace(station, timers=Timers(release=2, throw=1, clear=0.25))


def full_rig(station, **drives):
    """Every wire, on one device."""
    plan = station.plan
    signals, devices = plan.signals.values(), plan.devices.values()
    moves = [move for route in station.routes.values() for move in route.moves]
    outputs = [
        *(Channel(d.name, position) for d in devices for position in d.positions),
        *(Channel(s.name, aspect) for s in signals for aspect in s.all_aspects),
        *(Channel(d.name, LIGHTS) for d in devices if d.is_level_crossing),
        *([TRACK_POWER] if station.supervision else []),
        *dict.fromkeys(hand_lamp(m.start.element) for m in moves if m.signal is None),
        *dict.fromkeys(hand_lamp(*m.start) for m in moves if m.signal is None),
    ]
    return Rig(
        {"box": Box("box", "modbus-tcp", Socket("127.0.0.1", 5020))},
        {channel: Address("box", "input", n) for n, channel in enumerate(all_inputs(plan))},
        {channel: Address("box", "coil", n) for n, channel in enumerate(outputs)},
        drives=Drives(lamps=frozenset(s.name for s in signals if len(s.aspects) > 2), **drives),
        at_rest=frozenset(Channel(s.name, s.aspects[0]) for s in signals),
    )


def random_rig(station, seed):
    """Three devices, every area and drive, inverted wires, and optional wires left off."""
    random, plan, full = Random(seed), station.plan, full_rig(station)
    used = Counter()

    def scattered(channels, areas):
        for channel in channels:
            place = (random.choice("aaabc"), random.choice(areas))
            used[place] += random.randint(1, 2)
            where = divmod(used[place], 16) if "register" in place[1] else [used[place]]
            yield channel, Address(*place, *where, invert=random.random() < 0.3)

    inputs = [c for c in full.inputs if c.element not in plan.signals or random.random() < 0.6]
    outputs = [c for c in full.outputs if c not in full.at_rest or random.random() < 0.75]
    kinds = ("held", "pulse", "until-proved")
    drives = Drives(
        devices={name: Drive(kinds[(n + seed) % 3]) for n, name in enumerate(plan.devices)},
        lamps=frozenset(name for name in plan.signals if random.random() < 0.4),
    )
    inputs = dict(scattered(inputs, ["input", "coil", "holding_register", "input_register"]))
    outputs = dict(scattered(outputs, ["coil", "holding_register"]))
    boxes = {name: replace(full.devices["box"], name=name) for name, _ in sorted(used)}
    return replace(full, devices=boxes, inputs=inputs, outputs=outputs, drives=drives)


class Day:
    """Machines that obey in two scans, and a train for most signals that open."""

    def __init__(self, station, pair, seed=0, faults=0.02, other_verbs=None):
        self.other_verbs = other_verbs or {}
        self.station, self.pair, self.random, self.faults = station, pair, Random(seed), faults
        plan = station.plan
        self.positions = {name: device.positions for name, device in plan.devices.items()}
        self.positions |= {name: signal.all_aspects for name, signal in plan.signals.items()}
        self.lies = {name: positions[0] for name, positions in self.positions.items()}
        self.heading = dict(self.lies)
        self.trains, self.occupied, self.troubles, self.levels = {}, Counter(), {}, {}
        self.seen = Counter()
        self.lines = {}
        for line in pair.plc.requests:
            self.lines.setdefault(line.split()[0], []).append(line)
        self._line, self._blocked, self._urgent = None, [], []

    def run(self, scans):
        self.wait(32)
        for _ in range(scans):
            self._disturb()
            self._run_trains()
            self.scan(self._request())
        return self.seen

    def wait(self, scans):
        for _ in range(scans):
            self.scan()

    def scan(self, line=None):
        self._work_machines()
        for channel in self.pair.rig.inputs:
            name, position = channel
            level = not self.occupied[name] if position == CLEAR else self.lies[name] == position
            if (level := level != (channel in self.troubles)) is not self.levels.get(channel):
                self.pair.set(channel, level)
                self.levels[channel] = level
        accepted = self.pair.scan(line)
        if line:
            self.seen[line.split()[0], accepted] += 1
        return accepted

    def _work_machines(self):
        fed = {name: position for (name, position), on in self.pair.outputs.items() if on}
        for name, positions in self.positions.items():
            falls = (
                name in self.station.plan.signals and (name, positions[0]) not in self.pair.outputs
            )
            target = fed.get(name, positions[0] if falls else self.heading[name])
            if (JAM, name) not in self.troubles:
                self.lies[name] = target if target == self.heading[name] else None
                self.heading[name] = target

    def _request(self):
        verbs = {"set": 20, "cancel": 3, "release": 3, "move": 3, "block": 0.3, "stop": 0.3}
        verbs |= self.other_verbs
        line = None
        if self._line is None and self._urgent:
            line = self._urgent.pop()
        elif self._line is None and self.random.random() < 0.3:
            verbs = {verb: weight for verb, weight in verbs.items() if verb in self.lines}
            (verb,) = self.random.choices(list(verbs), list(verbs.values()))
            line = self.random.choice(self.lines[verb])
            states = {name: self.pair.controller.route_state(name) for name in self.station.routes}
            busy = [n for n, name in enumerate(states) if states[name] != "free"]
            if verb in ("cancel", "release") and busy and self.random.random() < 0.7:
                line = self.lines[verb][self.random.choice(busy)]
            elif verb == "block":
                self._blocked.append(f"un{line}")
            elif self._blocked and self.random.random() < 0.3:
                line = self._blocked.pop()
        if line and self._would_be_queued(shlex.split(line)):
            line = None
        self._line = line
        return line

    def _would_be_queued(self, words):
        """The controller's desk lets a move on sight wait for a train to stop. A PLC refuses it."""
        logic = self.pair.controller.logic
        still = logic.program.conditions.get(bits.all_still(*words[1:]), True)
        at_once = words[0] == "set" and not any(
            self.station.plan.signals[name].shunt
            for name in self.station.routes[words[1]].signals[:1]
        )
        return words[0] in ("set", "call-on") and not (
            at_once or evaluate(still, logic.__getitem__)
        )

    def _disturb(self):
        random, rig = self.random, self.pair.rig
        if random.random() < self.faults:
            trouble = random.choice(
                [
                    random.choice(list(rig.inputs)),
                    random.choice(list(rig.inputs)),
                    (JAM, random.choice(list(self.positions))),
                    (CUT, random.choice(list(rig.devices))),
                ]
            )
            if trouble[0] == CUT:
                self.pair.link(trouble[1], False)
            self.troubles[trouble] = random.choice([2, 3, 6, 25])
        for trouble in list(self.troubles):
            self.troubles[trouble] -= 1
            if not self.troubles[trouble]:
                del self.troubles[trouble]
                if trouble[0] == CUT:
                    self.pair.link(trouble[1], True)

    def _run_trains(self):
        logic = self.pair.controller.logic
        for route in self.station.routes.values():
            for number, move in enumerate(route.moves, 1):
                key = (route.name, str(number))
                if key not in self.trains and logic[bits.route(*key, life_cycles.SET)]:
                    self.trains[key] = self.journey(key, move)
                elif move.signal is None and self.random.random() < 0.003:
                    self.trains.setdefault(("stands", key), self.stand(move.approach[0], 30))
        self.trains = {key: train for key, train in self.trains.items() if next(train, False)}

    def stand(self, section, scans):
        self.occupied[section] += 1
        yield from [True] * scans
        self.occupied[section] -= 1

    def journey(self, key, move):
        logic = self.pair.controller.logic
        self.seen["opened"] += 1
        yield from [True] * self.random.randint(1, 6)
        way = [move.approach[0], *(step.section for step in move.steps)]
        self.occupied[way[0]] += 1
        if self.random.random() < 0.15:
            self._urgent.append(shlex.join(["cancel", key[0]]))
        yield from [True] * self.random.randint(1, 6)
        if not logic[bits.route(*key, life_cycles.SET)]:
            del way[1:]
        for behind, ahead in zip(way, [*way[1:], None], strict=True):
            self.occupied[ahead] += 1
            yield from [True] * (1 if ahead else 5)
            self.occupied[behind] -= 1
            yield True
        self.seen["passed"] += len(way) > 1 and not logic[bits.route(*key, life_cycles.ENTERED)]
