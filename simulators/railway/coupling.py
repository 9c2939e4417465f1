"""Joining two trains that stand together, and dividing one."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from simulators.railway.ground import Leg
from simulators.railway.railway import Railway
from simulators.railway.train import Train

# Between the two parts of a train, so that no rounding can make them overlap.
_PARTED = 1e-6


class Neighbour(NamedTuple):
    train: Train
    gap: float
    way: list[Leg]
    """From the head of the one to the nearer end of the other."""


def in_front_of(railway: Railway, train: Train) -> Iterator[Neighbour]:
    """What stands so close that it can be coupled."""
    way, start, reach = [train.front], -train.head, train.stock.length / 15
    while start <= reach:
        leg = way[-1]
        for other in railway.trains_in(railway.ground.section_of[leg.element]):
            if other is not train and leg in (other.body[0], other.front.reversed()):
                for near, far, _ in other.covers(leg):
                    if start + far > 0 and start + near <= reach:
                        yield Neighbour(other, start + near, list(way))
        if (following := railway.driving.onward(leg.exit)) is None:
            return
        way.append(following)
        start += leg.length


def couple(railway: Railway, engine: Train, ahead: Neighbour) -> None:
    """They become the other train, with the engine at its head."""
    other = ahead.train
    railway.remove(engine)
    railway.remove(other)
    if other.body[0] != ahead.way[-1]:
        other.turn()
    other.body = deque([*engine.body, *ahead.way[1:], *list(other.body)[1:]])
    other.tail = engine.tail + ahead.gap
    while other.tail >= other.body[0].length:
        other.tail -= other.body.popleft().length
    length, weight = engine.stock.length, engine.stock.weight
    other.stock = replace(
        engine.stock, length=length + other.stock.length, weight=weight + other.stock.weight
    )
    other.turn()
    other.authorise("none")
    other.origin = None
    railway.add(other)


def uncouple(railway: Railway, train: Train, name: str, length: float) -> None:
    """Its first `length` metres become a train of that name. The rest stays where it is."""
    railway.remove(train)
    stock, share = train.stock, length / train.stock.length
    front = deque([train.body.pop()])
    tail = train.head - length
    while tail <= 0 and train.body:
        front.appendleft(train.body.pop())
        tail += front[0].length
    engine = Train(
        name, replace(stock, length=length, weight=share * stock.weight), front, train.head, tail
    )
    train.body.append(front[0])
    train.head = tail - _PARTED * length
    train.stock = replace(stock, length=stock.length - length, weight=(1 - share) * stock.weight)
    train.authorise("none")
    train.held, train.origin = "halted", None
    railway.add(train)
    railway.add(engine)
