"""What the units of the proof with trains share: the moves, and each other's claims."""

from collections import defaultdict
from collections.abc import Iterable

from controller.proof.claims import Claim, Unit
from controller.proof.opening import Scene, Subject
from controller.proof.trains.authority import Authority
from controller.proof.trains.limits import state_limits
from controller.proof.trains.model import Trains
from controller.proof.trains.on_sight import Sight
from controller.station.plan import Port


class Units:
    def __init__(self, scene: Scene) -> None:
        self.scene, self.observer, self.walks = scene, scene.observer, scene.walks
        self.plan, self.known = scene.station.plan, scene.known
        trains = Trains(scene)
        self.ground = trains.ground
        state_limits(scene, self.ground)
        self.sight = Sight(scene, self.ground)
        self.moves = [
            Authority(scene, trains, each)
            for each in scene.subjects
            if each.way.path.ports and each.way.start in self.ground.gates
        ]
        self.claiming: dict[str, list[Authority]] = defaultdict(list)
        self.starting: dict[Port, list[Authority]] = defaultdict(list)
        for move in self.moves:
            self.starting[move.start].append(move)
            for element in move.elements:
                self.claiming[element].append(move)
        self.inward: dict[str, list[list[Port]]] = defaultdict(list)
        """For each element, the places from which a train from an open end runs towards it."""
        for way in self.ground.ways_in.values():
            for index, port in enumerate(way):
                self.inward[port.element].append(way[:index])
        self.entry_ports = {port for way in self.ground.ways_in.values() for port in way}
        self.about: dict[object, list[Claim]] = defaultdict(list)
        """What other units may assume, by its sort and what it is about."""

    def new(self, subjects: Iterable[Subject] = (), physical: Iterable[str] = ()) -> Unit:
        unit = self.observer.unit([], list(dict.fromkeys(each.route for each in subjects)))
        unit.with_trains = True
        unit.physical.update(physical)
        return unit

    def of(self, kind: str, things: Iterable[object]) -> list[Claim]:
        return [claim for thing in things for claim in self.about.get((kind, thing), ())]

    def known_of(self, kind: str, things: Iterable[object]) -> list[Claim]:
        return [claim for thing in things for claim in self.known.get((kind, thing), ())]
