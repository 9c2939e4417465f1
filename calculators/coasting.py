"""Lundie's method: let a train coast, and read its resistance from the fall of its speed."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from calculators import resistance
from calculators.errors import Flaws, refusal
from calculators.result import Block, Result, Table
from calculators.train import MPH_SPEED
from calculators.units import TIME, WEIGHT, Measure, System, Units, Value, convert, measure, system

if TYPE_CHECKING:
    from calculators.fitting import Line

MOMENT = TIME.but(zero=True, signed=True)
_ROTATING = Measure("rotating mass", "percent", "6%", zero=True)
_FEWEST_READINGS = 6
_LUNDIE = {
    "a": resistance.FRICTION,
    "b": resistance.BASE_SLOPE,
    "c": resistance.HYPERBOLA,
    "d": resistance.WEIGHT_OFFSET,
}


@dataclass(frozen=True)
class CoastingRun:
    """One log of a coasting train: plain numbers (lists or arrays), and their units."""

    times: Iterable[float]
    speeds: Iterable[float]
    speed_unit: str
    weight: Value | None = None
    time_unit: str = "s"
    name: str = ""


@dataclass(frozen=True)
class Estimate:
    value: float
    error: float | None
    """One standard error. None for a constant that was held, not fitted."""

    def __str__(self) -> str:
        if self.error is None:
            return f"{self.value:g} (held)"
        digits = min(6, max(0, 1 - math.floor(math.log10(self.error))))
        return f"{self.value:.{digits}f} +/- {self.error:.{digits}f}"


@dataclass(frozen=True)
class Split:
    speed: float
    resistance: float
    friction: float
    air: float
    lundie: float | None


@dataclass(frozen=True)
class FittedRun:
    """Resistance is `friction` + `slope` × speed. As in Lundie's method, the second part is air."""

    name: str
    weight: float | None
    friction: Estimate
    slope: Estimate
    splits: tuple[Split, ...]
    """At round speeds within the run."""
    log: tuple[tuple[float, float, float], ...] = field(repr=False)
    """Seconds from the start, the speed read and the speed fitted."""
    slopes: tuple[tuple[float, float], ...] = field(repr=False)
    """Speed and resistance, read from each stretch of the log alone."""


@dataclass(frozen=True)
class Coasting(Result):
    """The `runs`, and with several weights the `constants` of R = a + S (b + c / (d + T)).

    The constants are always for lb/ton, mph and short tons, to compare with Lundie's own.
    """

    runs: tuple[FittedRun, ...]
    constants: dict[str, Estimate] | None
    unit: str
    speed_unit: str
    weight_unit: str
    warnings: tuple[str, ...]
    units: Units = field(repr=False)
    _shown: System | None = field(default=None, repr=False)

    def _blocks(self) -> Iterator[Block]:
        for run in self.runs:
            weight = weighing(run, self.weight_unit)
            yield (
                f"{run.name}{weight}: friction {run.friction} {self.unit}, "
                f"air {run.slope} {self.unit} for each {self.speed_unit}"
            )
            header = (self.speed_unit, f"Resistance ({self.unit})", "Friction", "Air", "Lundie")
            shown = 5 if run.weight else 4
            rows = [
                [
                    f"{s.speed:g}",
                    *(f"{n or 0:.2f}" for n in (s.resistance, s.friction, s.air, s.lundie)),
                ]
                for s in run.splits
            ]
            yield Table(header[:shown], [row[:shown] for row in rows], ">")
        if self.constants is None:
            yield "Runs of three or more different weights would give the formula's constants too."
            return
        yield "R = a + S (b + c / (d + T)), in lb/ton, mph and short tons, with standard errors"
        rows = [[k, str(v), f"{_LUNDIE[k]:g}"] for k, v in self.constants.items()]
        yield Table(("Constant", "Fitted", "Lundie"), rows)


def weighing(run: FittedRun, unit: str) -> str:
    """To follow the run's name."""
    return f", {float(f'{run.weight:.4g}'):,.10g} {unit}" if run.weight else ""


def analyse_coasting(
    runs: CoastingRun | Iterable[CoastingRun],
    *,
    rotating_mass: Value = 0,
    units: Units = "imperial",
) -> Coasting:
    """Resistance from logs of a train coasting on level, straight track.

    Each run is split into friction and air. Runs of three or more weights also give the four
    constants of Lundie's formula; two weights give three of them. `rotating_mass`, such as "6%",
    is the inertia that wheels and motors add to the train's own.
    """
    return analyse_in(system(units), runs, rotating_mass)


def analyse_in(
    shown: System, runs: CoastingRun | Iterable[CoastingRun], rotating_mass: Value
) -> Coasting:
    from calculators.fitting import fit_line

    flaws, logs = Flaws(), []
    with flaws.at("rotating_mass"):
        inertia = 1 + measure(rotating_mass, _ROTATING) / 100
    for index, run in enumerate([runs] if isinstance(runs, CoastingRun) else runs):
        with flaws.at("runs", index):
            logs.append(_checked(run, run.name or f"Run {index + 1}"))
    flaws.raise_any()
    if not logs:
        raise refusal("There is no run to analyse")

    lines = [fit_line(log.seconds, log.mph, inertia) for log in logs]
    pairs = list(zip(logs, lines, strict=True))
    warnings = [f"{log.name}: {doubt}" for log, line in pairs for doubt in _doubts(log, line)]
    constants = _constants(pairs, warnings)
    fitted = tuple(_fitted(log, line, inertia, shown) for log, line in pairs)
    names = shown.resistance[0], shown.speed[0], shown.weight[0]
    units: Units = "si" if shown.resistance == system("si").resistance else "imperial"
    return Coasting(fitted, constants, *names, tuple(warnings), units, shown)


@dataclass(frozen=True)
class _Log:
    name: str
    seconds: list[float]
    mph: list[float]
    tons: float | None


def _checked(run: CoastingRun, name: str) -> _Log:
    seconds = [convert(float(time), run.time_unit, MOMENT) for time in run.times]
    mph = [convert(float(speed), run.speed_unit, MPH_SPEED) for speed in run.speeds]
    if len(seconds) != len(mph):
        raise refusal(f"{name} has {len(seconds)} times but {len(mph)} speeds")
    for index in range(1, len(seconds)):
        if seconds[index] - seconds[index - 1] < 1e-6:
            advice = "Put the readings in order, and give each run a name of its own"
            raise refusal(f"In {name}, the time does not advance", advice, (index,))
    # A train that has stopped is no longer slowing, and would bend the curve.
    while mph and mph[-1] < 1e-6:
        del mph[-1], seconds[-1]
    if len(mph) < _FEWEST_READINGS:
        raise refusal(f"{name} needs at least {_FEWEST_READINGS} readings of a moving train")
    third = len(mph) // 3
    if sum(mph[-third:]) >= sum(mph[:third]):
        advice = "Keep only the part in which it coasts, with power and brakes off"
        raise refusal(f"In {name}, the train does not slow down", advice)
    return _Log(name, seconds, mph, None if run.weight is None else measure(run.weight, WEIGHT))


def _doubts(log: _Log, line: "Line") -> Iterator[str]:
    friction, slope = line.values
    if line.misfit > max(2 * line.noise, 0.01 * (max(log.mph) - min(log.mph))):
        yield "the log strays from a coasting curve. Look in the plot for power, brakes or a grade."
    if friction < 0 or slope < 0:
        yield "friction or air comes out below zero, so the split is not to be trusted."
    elif math.sqrt(line.covariance[0, 0]) > friction / 2:
        yield "the log is too short or too noisy to tell friction from air."
    middle = sum(log.mph) / len(log.mph)
    if friction + slope * middle > 5 * resistance.clark(middle):
        yield "it slows far faster than a full-size train coasts. Check the units and the brakes."


def _constants(
    pairs: Sequence[tuple[_Log, "Line"]], warnings: list[str]
) -> dict[str, Estimate] | None:
    from calculators.fitting import fit_constants

    weights = [log.tons for log, _ in pairs if log.tons]
    lines = [line for log, line in pairs if log.tons]
    different = len({f"{tons:.3g}" for tons in weights})
    if different < 2:
        return None
    warnings += [
        f"{log.name} has no weight, so it is left out of the constants."
        for log, _ in pairs
        if not log.tons
    ]
    settled = False
    if different > 2:
        values, errors, scatter = fit_constants(lines, weights, None)
        # Beyond this the hyperbola's pole could be anywhere, and a standard error says nothing.
        settled = errors[3] < (values[3] + min(weights)) / 2
    if not settled:
        values, errors, scatter = fit_constants(lines, weights, _LUNDIE["d"])
        warnings.append(
            "These runs cannot settle d, so it is held at Lundie's value. "
            "That takes good logs of three or more weights, far apart."
        )
    if scatter > 3:
        warnings.append(
            f"The runs lie {scatter:.0f} times further from one formula than their noise explains "
            "(wind, grades or unlike trains?). The errors are widened to match."
        )
    return dict(zip(_LUNDIE, map(Estimate, values, [*errors, None]), strict=False))


def _fitted(log: _Log, line: "Line", inertia: float, shown: System) -> FittedRun:
    from calculators.fitting import read_slopes

    per_mph, per_lb = shown.speed[1], shown.resistance[1]
    friction, slope = (
        Estimate(float(line.values[i]) * scale, math.sqrt(line.covariance[i, i]) * scale)
        for i, scale in enumerate((per_lb, per_lb / per_mph))
    )
    splits = []
    for speed in _round_speeds(min(log.mph) * per_mph, max(log.mph) * per_mph):
        air = slope.value * speed
        formula = resistance.lundie(speed / per_mph, log.tons) * per_lb if log.tons else None
        splits.append(Split(speed, friction.value + air, friction.value, air, formula))
    readings = zip(log.seconds, log.mph, line.curve.tolist(), strict=True)
    return FittedRun(
        log.name,
        log.tons * shown.weight[1] if log.tons else None,
        friction,
        slope,
        tuple(splits),
        tuple((t - log.seconds[0], v * per_mph, fit * per_mph) for t, v, fit in readings),
        tuple((v * per_mph, r * per_lb) for v, r in read_slopes(log.seconds, log.mph, inertia)),
    )


def _round_speeds(low: float, high: float) -> list[float]:
    power = 10.0 ** math.floor(math.log10((high - low) / 6))
    step = next(n * power for n in (1, 2, 5, 10) if (high - low) / (n * power) <= 6.5)
    return [round(n * step, 9) for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
