"""Distance, speed and time, e = v·t / 60: any two give the third."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from calculators.errors import Flaws, refusal
from calculators.result import Block, Result
from calculators.units import DISTANCE, SPEED, TIME, Value, measure

# The nomogram's scales are marked in these units, so a bare number is read off them.
_MEASURES = (DISTANCE.but(bare=True), SPEED.but(bare=True), TIME.but(unit="min", bare=True))


@dataclass(frozen=True)
class Nomogram(Result):
    """Three values that lie on one line of the nomogram; all None for a blank one."""

    distance_km: float | None
    speed_kmh: float | None
    time_min: float | None
    solved: Literal["distance", "speed", "time"] | None
    warnings: tuple[str, ...] = ()

    def _blocks(self) -> Iterator[Block]:
        e, v, t = self.distance_km, self.speed_kmh, self.time_min
        if e is None or v is None or t is None:
            yield "A blank nomogram of e = v t / 60, with e in km, v in km/h and t in minutes."
            return
        minutes, seconds = divmod(round(t * 60), 60)
        exact = f" ({minutes} min {seconds} s)" if seconds else ""
        lines = {
            "distance": f"e = {e:,.6g} km",
            "speed": f"v = {v:,.6g} km/h",
            "time": f"t = {t:,.6g} min{exact}",
        }
        yield "\n".join(
            f"{name.title():<9}{line}{'   <- solved' if name == self.solved else ''}"
            for name, line in lines.items()
        )


def solve_nomogram(
    *, distance: Value | None = None, speed: Value | None = None, time: Value | None = None
) -> Nomogram:
    """Give two of the three: `solve_nomogram(speed=60, time=6).distance_km` is 6.

    Bare numbers are km, km/h and minutes, as on the scales. Give none for a blank nomogram.
    """
    flaws = Flaws()
    numbers: list[float | None] = []
    for value, kind in zip((distance, speed, time), _MEASURES, strict=True):
        with flaws.at(kind.name):
            numbers.append(None if value is None else measure(value, kind))
    flaws.raise_any()
    e, v, t = numbers
    if e is None and v and t:
        return Nomogram(v * t / 60, v, t, "distance")
    if v is None and e and t:
        return Nomogram(e, 60 * e / t, t, "speed")
    if t is None and e and v:
        return Nomogram(e, v, 60 * e / v, "time")
    if not any(numbers):
        return Nomogram(None, None, None, None)
    raise refusal("Give exactly two of distance, speed and time", "The third is worked out")
