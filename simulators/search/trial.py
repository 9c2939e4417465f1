"""A trial: what the signaller is to attempt in one run."""

from collections.abc import Callable
from typing import Concatenate, NamedTuple, ParamSpec

from simulators.search.signaller import Signaller, figure
from simulators.search.surroundings import Surroundings

_P = ParamSpec("_P")
Step = Callable[[Signaller], object]

TRAINS = ("Local", "Goods", "Express", "Parcels")


class Trial(NamedTuple):
    script: list[Step]
    routes: tuple[str, ...]
    elements: tuple[str, ...] = ()
    """Those that it needs besides what is near its routes."""


def _later(method: Callable[Concatenate[Signaller, _P], object]) -> Callable[_P, Step]:
    return lambda *args, **kwargs: lambda signaller: method(signaller, *args, **kwargs)


do = _later(Signaller.do)
ask = _later(Signaller.ask)
restart = _later(Signaller.restart)
want = _later(Signaller.want)
keep_throwing = _later(Signaller.keep_throwing)
bring = _later(Signaller.bring)
go_on = _later(Signaller.go_on)
start = _later(Signaller.start)
halt = _later(Signaller.halt)
pause = _later(Signaller.pause)
until_set = _later(Signaller.until_set)
until_on = _later(Signaller.until_on)
until_near = _later(Signaller.until_near)
until_still = _later(Signaller.until_still)


def weak_brake(around: Surroundings) -> tuple[str, ...]:
    """It still stops well within `timers.release`, but overruns more often and further."""
    usual = around.ground.stock
    seconds = max(usual.stopping_time, 0.75 * around.station.timers.release)
    return ("brake", figure(usual.speed / seconds))
