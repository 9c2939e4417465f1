"""Whether an accident came of a hazard that `check` warns of.

A warning excuses nothing by being there. The very thing that it warns of must have been done by a
train in the accident, since that train last passed a signal in full view of the detectors.
"""

from controller.station.hazards import Hazard, hazards
from controller.station.plan import Port
from simulators.bench import Bench
from simulators.railway.state import Accident
from simulators.railway.train import Train
from testbed.trial import routes_from


class Blame:
    """Call `look` after every scan."""

    def __init__(self, bench: Bench) -> None:
        self._bench, self._railway = bench, bench.railway
        self._hazards: dict[tuple[str, str], Hazard] = {
            (each.kind, name): each for each in hazards(bench.station) for name in each.names
        }
        self._gates = list(routes_from(bench.station))
        self._met: dict[Train, Hazard] = {}
        self._origins: dict[Train, Port | None] = {}
        self._ever_seen: set[Train] = set()
        self._in_gap_since: dict[Train, float] = {}
        self._came_from: dict[Train, str] = {}
        self._open_since: dict[Port, float] = {}
        self._passed: set[Port] = set()
        """The gates that have not opened anew since a train passed them. One that has closed may
        still be overrun by a driver who saw it open."""
        self._open: set[Port] = set()

    def look(self) -> None:
        if not self._hazards:
            return
        railway = self._railway
        section_of = railway.ground.section_of
        was_open, self._open = self._open, set(filter(railway.driving.gate_open, self._gates))
        self._passed -= self._open - was_open
        for train in railway.trains.values():
            sections = [section_of[leg.element] for leg in train.body]
            unseen = [name for name in sections if not railway.plan.sections[name]]
            if len(unseen) < len(sections):
                self._ever_seen.add(train)
            if train.origin != self._origins.get(train):
                self._origins[train] = train.origin
                if train.origin is not None:
                    if not unseen and train.held is None:
                        self._met.pop(train, None)
                    self._look_at_gate(train, train.origin)
                    self._came_from[train] = train.origin.element
            if train.origin is None and self._came_from.get(train) in unseen:
                # It has turned back, and is on the berth that it was seen to leave.
                self._note(train, "one-section", [self._came_from[train]])
            if train.origin is None and train not in self._ever_seen:
                self._look_at_way_in(train, unseen)
            self._look_at_gap(train, unseen)
        if (seconds := self._bench.station.timers.open) is not None:
            self._look_at_timed_gates(seconds)

    def hazard_of(self, accident: Accident) -> Hazard | None:
        trains = (self._railway.trains[name] for name in accident.trains)
        return next((self._met[train] for train in trains if train in self._met), None)

    def _look_at_gate(self, train: Train, gate: Port) -> None:
        """It is the second train to pass in one opening."""
        if gate in self._passed:
            self._note_gate(train, gate)
        self._passed.add(gate)

    def _look_at_timed_gates(self, seconds: float) -> None:
        """A train has not gone by when `timers.open` runs out."""
        driving, now = self._railway.driving, self._bench.now
        open_gates = (gate for gate in self._gates if gate in self._open)
        self._open_since = {gate: self._open_since.get(gate, now) for gate in open_gates}
        for gate, since in self._open_since.items():
            # The signal on the ground may be open for a scan or two less than the logic counts.
            if now - since >= seconds - 2 * self._bench.period and gate not in self._passed:
                for train in self._railway.trains.values():
                    if driving.way_to_gate(train)[-1].exit == gate:
                        self._note_gate(train, gate)

    def _note_gate(self, train: Train, gate: Port) -> None:
        """A hand signal goes by the name of its track."""
        self._note(train, "open-signal", [self._railway.ground.signal_at.get(gate, gate.element)])

    def _look_at_way_in(self, train: Train, unseen: list[str]) -> None:
        """A route has been set over its way in, while nothing could know of it."""
        way = (*train.body, *self._railway.driving.way_to_gate(train))
        sections = (self._railway.ground.section_of[leg.element] for leg in way)
        if any(map(self._bench.controller.locked_by, sections)):
            self._note(train, "open-end", unseen)

    def _look_at_gap(self, train: Train, unseen: list[str]) -> None:
        """It has taken longer than `timers.gap` to draw clear."""
        gap, now = self._bench.station.timers.gap, self._bench.now
        if gap is None or not any(("gap", name) in self._hazards for name in unseen):
            self._in_gap_since.pop(train, None)
        elif now - self._in_gap_since.setdefault(train, now) > gap:
            self._note(train, "gap", unseen)

    def _note(self, train: Train, kind: str, names: list[str]) -> None:
        for name in names:
            if (kind, name) in self._hazards:
                self._met.setdefault(train, self._hazards[kind, name])
