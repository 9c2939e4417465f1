"""What the two signallers of the demonstration do: one train to Brook, and back again."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from autocombinator.two_stations.process import StationProcess

TRAIN = "T1"


class Box(NamedTuple):
    name: str
    end: str
    controller: StationProcess


Step = Callable[[], bool]
"""It is tried until it succeeds."""


def there_and_back(aston: Box, brook: Box) -> Iterator[str | Step]:
    """The steps, and what is said between them."""
    yield "Neither station knows yet that the line is empty. Both signallers look, and reset it."
    yield from (_work(box, "reset") for box in (aston, brook))
    yield lambda: aston.controller.instruct(f"place {TRAIN} on one facing b")
    yield from _send(aston, brook)
    yield lambda: brook.controller.instruct(f"reverse {TRAIN}")
    yield from _send(brook, aston)
    yield lambda: aston.controller.instruct(f"reverse {TRAIN}")


def _send(here: Box, there: Box) -> Iterator[str | Step]:
    yield f"{here.name} offers the train. Its signal cannot open until {there.name} accepts."
    yield _work(here, "offer")
    yield _work(there, "accept")
    yield f"{there.name} has accepted, so {here.name} can set its route onto the line."
    yield lambda: _line(here)["state"] == "clear" and here.controller.request("set out-one")
    yield lambda: _line(there)["state"] == "coming" and there.controller.request("set in-one")
    yield f"The line now belongs to this train, until all of it is inside {there.name}."
    yield lambda: _line(here)["state"] == "normal" and _all_stand(there)


def _work(box: Box, verb: str) -> Step:
    return lambda: verb in _line(box)["requests"] and box.controller.request(f"{verb} {box.end}")


def _line(box: Box) -> Any:
    return box.controller.state()["lines"][box.end]


def _all_stand(box: Box) -> bool:
    return all(
        each["state"] == "standing" for each in box.controller.state()["simulator"]["trains"]
    )
