"""JMRI's turnouts, crossovers, slips and diamonds, each as one or more pieces.

JMRI calls the legs A to D. Normal is what it calls closed, so that points on one motor can be
coupled.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from autocombinator.jmri.notes import Notes
from autocombinator.jmri.pieces import Leg, Piece, Pieces
from autocombinator.jmri.tables import CLOSED, Tables, state
from autocombinator.jmri.tree import Node
from controller.station.plan import NORMAL, REVERSE

TAGS = ("layoutturnout", "layoutSlip", "levelxing")
# Older files give the number of the type.
_TYPES = (
    *("NONE", "RH_TURNOUT", "LH_TURNOUT", "WYE_TURNOUT"),
    *("DOUBLE_XOVER", "RH_XOVER", "LH_XOVER", "SINGLE_SLIP", "DOUBLE_SLIP"),
)
_TOES = {"DOUBLE_XOVER": "abcd", "RH_XOVER": "ac", "LH_XOVER": "bd"}
_STRAIGHT_ON = dict(zip("abcd", "badc", strict=True))
_SIDES = {"a": "a1", "b": "a2", "c": "b1", "d": "b2"}
_SINGLE_SLIP_STATES = {"A-C": ("2", "2"), "A-D": ("2", "4"), "B-D": ("4", "4")}
_SLIP_MOTORS = ("turnout", "turnoutB")

Legs = dict[str, Leg]


class _Point(NamedTuple):
    toe: Leg
    closed: Leg
    thrown: Leg


class Junctions:
    def __init__(self, pieces: Pieces, tables: Tables, notes: Notes, nodes: Iterable[Node]) -> None:
        self._pieces, self._tables, self._notes = pieces, tables, notes
        self._levers = self._find_levers(nodes)

    def build(self, node: Node, offset: complex) -> Legs:
        """Its outer ports, by JMRI's letters."""
        centre = node.place("cen")
        kind = "" if node.tag == "levelxing" else _type_of(node)
        at = {leg: place + offset for leg, place in _places(node, kind, centre).items()}
        if kind.endswith("TURNOUT"):
            return self._turnout(node, centre + offset, at)
        if kind in _TOES:
            return self._crossover(node, _TOES[kind], at)
        return self._crossing(node, kind, centre + offset, at)

    def _motors(self, node: Node, *keys: str) -> tuple[str, ...]:
        named = filter(None, map(node.get, keys or ("turnoutname", "secondturnoutname")))
        return tuple(dict.fromkeys(map(self._tables.turnouts.name, named)))

    def _find_levers(self, nodes: Iterable[Node]) -> dict[str, tuple[str, bool]]:
        """For a motor that moves with others: the first of them, and whether it moves opposite."""
        partners: defaultdict[str, list[tuple[str, bool]]] = defaultdict(list)
        for node in nodes:
            if len(motors := self._motors(node)) == 2:
                for one, other in (motors, motors[::-1]):
                    partners[one].append((other, node.says("secondturnoutinverted")))
        levers: dict[str, tuple[str, bool]] = {}
        for first in partners:
            group = [] if first in levers else [first]
            levers.setdefault(first, (first, False))
            for motor in group:
                for other, inverted in partners[motor]:
                    wanted = first, levers[motor][1] != inverted
                    group += [other] * (other not in levers)
                    if levers.setdefault(other, wanted) != wanted:
                        self._notes.add(
                            "The panel moves these turnouts both with and against each other, so "
                            "check how their points are coupled: {}",
                            *(motor, other),
                        )
        return levers

    def _point(
        self, node: Node, name: str, block: str | None, middle: complex, motors: tuple[str, ...]
    ) -> _Point:
        first = motors[0] if motors else ""
        lever, opposite = self._levers.get(first, (first, False))
        closed, thrown = (REVERSE, NORMAL) if opposite else (NORMAL, REVERSE)
        piece = Piece("point", name, block, [middle], {}, motors, lever or node, closed)
        self._pieces.add(piece)
        return _Point(Leg(piece, "toe"), Leg(piece, closed), Leg(piece, thrown))

    def _blocks(self, node: Node) -> dict[str, str]:
        if node.tag == "levelxing":
            named = [node.get(f"blockname{road}") for road in ("ac", "bd") * 2]
        else:
            named = [node.get(f"block{leg}name") or node.get("blockname") for leg in "abcd"]
        return dict(zip("abcd", map(self._tables.block, named), strict=True))

    def _turnout(self, node: Node, centre: complex, at: Mapping[str, complex]) -> Legs:
        motors = self._motors(node)
        name = motors[0] if motors else node.get("ident")
        point = self._point(node, name, self._blocks(node)["a"], centre, motors)
        if any(((at[leg] - centre) * (at["a"] - centre).conjugate()).real > 0 for leg in "bc"):
            self._notes.add(
                "These are drawn with a leg that turns back towards the toe. They are imported as "
                "JMRI joins them, so check that they face the right way: {}",
                name,
            )
        letters = "abc" if state(node.get("continuing")) == CLOSED else "acb"
        return _placed(dict(zip(letters, point, strict=True)), at)

    def _crossover(self, node: Node, toes: str, at: Mapping[str, complex]) -> Legs:
        motors, blocks, link = self._motors(node), self._blocks(node), self._pieces.link
        name = (motors[0] if motors else node.get("ident")).strip()

        def along(leg: str, share: float) -> complex:
            return at[leg] + (at[_STRAIGHT_ON[leg]] - at[leg]) * share

        share = 0.5 if len(toes) == 2 else 0.2
        points = {
            leg: self._point(node, f"{name}-{leg.upper()}", blocks[leg], along(leg, share), motors)
            for leg in toes
        }
        legs = _placed({leg: point.toe for leg, point in points.items()}, at)
        if len(toes) == 2:
            link(*(point.thrown for point in points.values()))
            for leg, point in points.items():
                plain = _STRAIGHT_ON[leg]
                point.closed.piece.places[point.closed.side] = along(leg, 0.9)
                legs[plain] = self._pieces.extend(
                    point.closed, at[plain], node.get("ident"), blocks[plain]
                )
            return legs
        centre = sum(point.toe.piece.line[0] for point in points.values()) / 4
        crossing = self._pieces.add(Piece("crossing", f"{name}-X", self._one_of(blocks), [centre]))
        for leg, point in points.items():
            link(point.thrown, Leg(crossing, _sides(at)[leg]))
        link(points["a"].closed, points["b"].closed)
        link(points["c"].closed, points["d"].closed)
        return legs

    def _one_of(self, blocks: Mapping[str, str]) -> str | None:
        detectors = {self._tables.detector(block) or (block,) for block in blocks.values()}
        return blocks["a"] if len(detectors) == 1 else None

    def _crossing(self, node: Node, kind: str, centre: complex, at: Mapping[str, complex]) -> Legs:
        """A diamond or a slip. Where its blocks differ, each leg gets a short track in its own."""
        blocks, ident = self._blocks(node), node.get("ident")
        block = self._one_of(blocks)
        alike = len(set(blocks.values())) == 1
        inner = at if alike else {leg: place + (centre - place) / 5 for leg, place in at.items()}
        piece = self._pieces.add(Piece("crossing", ident, block, [centre]))
        legs = {leg: Leg(piece, side) for leg, side in (_SIDES if kind else _sides(at)).items()}
        if kind == "DOUBLE_SLIP":
            piece.kind, piece.motors = "slip", self._motors(node, *_SLIP_MOTORS)
            piece.name = piece.motors[0] if piece.motors else ident
        elif kind == "SINGLE_SLIP":
            legs |= self._single_slip(node, legs, inner)
        _placed(legs, inner)
        if alike:
            return legs
        return {leg: self._pieces.extend(legs[leg], at[leg], ident, blocks[leg]) for leg in legs}

    def _single_slip(self, node: Node, legs: Legs, at: Mapping[str, complex]) -> Legs:
        """Our slip would offer the way from B to C too, where there are no rails."""
        crossing = legs["a"].piece
        self._notes.add("A single slip becomes a crossing and two points: {}", crossing.name)

        def states(way: str) -> list[str]:
            stored = next(node.find("states", way), None)
            return [
                *map(state, map(stored.get, _SLIP_MOTORS) if stored else _SINGLE_SLIP_STATES[way])
            ]

        toes, curves = {}, []
        for leg, way in (("a", "A-C"), ("d", "B-D")):
            # Its motor is the one that tells the straight way from the curve.
            changes = zip(_SLIP_MOTORS, states(way), states("A-D"), strict=True)
            moving = [(k, lie) for k, lie, curve in changes if lie != curve and node.get(k)]
            motors = self._motors(node, moving[0][0]) if moving else ()
            name = motors[0] if motors else f"{crossing.name}-{leg.upper()}"
            middle = at[leg] + (crossing.line[0] - at[leg]) / 5
            toes[leg], straight, curve = self._point(node, name, crossing.block, middle, motors)
            if moving and moving[0][1] != CLOSED:
                straight, curve = curve, straight
            self._pieces.link(straight, legs[leg])
            curves.append(curve)
        self._pieces.link(*curves)
        return toes


def _type_of(node: Node) -> str:
    written = node.get("slipType" if node.tag == "layoutSlip" else "type").strip().upper()
    kind = {str(number): name for number, name in enumerate(_TYPES)}.get(written, written)
    if kind not in _TYPES[1:]:
        raise node.fault("is of a type that is not known")
    return kind


def _places(node: Node, kind: str, centre: complex) -> dict[str, complex]:
    """Those that a file leaves out lie opposite the others."""
    if not kind or kind.endswith("SLIP"):
        a, b = node.place("a"), node.place("b")
        return {"a": a, "b": b, "c": 2 * centre - a, "d": 2 * centre - b}
    b, c = node.place("b"), node.place("c")
    opposite = c if kind in _TOES else (b + c) / 2 if kind == "WYE_TURNOUT" else b
    a, d = node.place("a", 2 * centre - opposite), node.place("d", 2 * centre - b)
    return {"a": a, "b": b, "c": c, "d": d}


def _sides(at: Mapping[str, complex]) -> Mapping[str, str]:
    """For a crossing. Its `a` ports lie side by side, in case it is ever laid out automatically."""
    beside = abs(at["b"] - at["a"]) <= abs(at["d"] - at["a"])
    return _SIDES if beside else _SIDES | {"b": "b2", "d": "a2"}


def _placed(legs: Legs, at: Mapping[str, complex]) -> Legs:
    for letter, leg in legs.items():
        leg.piece.places[leg.side] = at[letter]
    return legs
