"""The least squares behind the coasting analysis. Everything is in mph, seconds and lb/ton."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from calculators.resistance import LB_PER_TON, MPH

Array = NDArray[np.float64]

# The resistance, in lb/ton, that takes 1 mph off a train's speed each second.
_PER_MPH_S = MPH / LB_PER_TON


@dataclass(frozen=True)
class Line:
    """One run's resistance, R = friction + slope · S."""

    values: Array
    covariance: Array
    curve: Array
    """The fitted speed at each reading."""
    misfit: float
    """The root mean square of the readings about the curve."""
    noise: float
    """What that would be from the scatter between neighbouring readings alone."""


def fit_line(times: Sequence[float], speeds: Sequence[float], inertia: float) -> Line:
    """Fit the speed curve itself, which under such a resistance is an exponential.

    Differences between readings would give the slope too, but would magnify their noise.
    """
    duration = times[-1] - times[0]
    t, v = (np.array(times) - times[0]) / duration, np.array(speeds)

    def columns(decay: float) -> Array:
        # expm1(x) / x tends to 1, but cannot be worked out at 0.
        decay = decay or 1e-12
        return np.column_stack([np.exp(-decay * t), np.expm1(-decay * t) / decay])

    decay = _least(lambda k: _solve(columns(k), v)[1], -5, 15)
    linear, squares = _solve(columns(decay), v)
    by_decay = (columns(decay + 1e-5) - columns(decay - 1e-5)) @ linear / 2e-5
    # The floor keeps a flawless log from having an infinite weight among the runs.
    variance = max(squares / (len(v) - 3), (1e-6 * v.max()) ** 2)
    covariance = variance * _inverse(np.column_stack([columns(decay), by_decay]))[1:, 1:]
    scale = inertia * _PER_MPH_S / duration
    curve = columns(decay) @ linear
    noise = float(np.std(np.diff(v - curve)) / np.sqrt(2))
    values = np.array([linear[1], decay]) * scale
    return Line(values, covariance * scale**2, curve, float(np.sqrt(variance)), noise)


def read_slopes(
    times: Sequence[float], speeds: Sequence[float], inertia: float
) -> list[tuple[float, float]]:
    """Speed and resistance read from the slope of each stretch of the log, as Lundie did."""
    readings = np.column_stack([times, speeds])
    points = []
    for stretch in np.array_split(readings, min(10, max(2, len(readings) // 8))):
        t, v = (stretch - stretch.mean(axis=0)).T
        points.append((float(stretch[:, 1].mean()), float(-inertia * _PER_MPH_S * t @ v / (t @ t))))
    return points


def fit_constants(
    lines: Sequence[Line], weights: Sequence[float], offset: float | None
) -> tuple[list[float], list[float], float]:
    """Fit R = a + S (b + c / (d + T)) to the runs' lines, with d held at `offset` if given.

    Returns the constants, the standard errors of those fitted, and how many times further the
    runs lie from the formula than their own errors explain.
    """
    # A run's friction and slope err together. Whitening lets each count for what it is worth.
    whiten = [np.linalg.inv(np.linalg.cholesky(line.covariance)) for line in lines]
    seen = np.concatenate([w @ line.values for w, line in zip(whiten, lines, strict=True)])

    def columns(d: float, c: float = 0) -> Array:
        blocks = [[[1, 0, 0, 0], [0, 1, 1 / (d + t), -c / (d + t) ** 2]] for t in weights]
        return np.vstack([w @ block for w, block in zip(whiten, blocks, strict=True)])

    def squares_at(d: float) -> float:
        return _solve(columns(d)[:, :3], seen)[1]

    d, lightest = offset, min(weights)
    if d is None:
        # Searched by the logarithm of d + T for the lightest train, which must stay above zero.
        d = lightest * float(np.expm1(_least(lambda x: squares_at(lightest * np.expm1(x)), -3, 8)))
    linear, squares = _solve(columns(d)[:, :3], seen)
    jacobian = columns(d, linear[2])[:, : 4 if offset is None else 3]
    scatter = float(np.sqrt(squares / (len(seen) - jacobian.shape[1])))
    # Wind and gradient differ from run to run, which no single log shows: widen the errors.
    errors = np.sqrt(np.diag(_inverse(jacobian))) * max(1.0, scatter)
    return [*linear.tolist(), d], errors.tolist(), scatter


def _solve(columns: Array, seen: Array) -> tuple[Array, float]:
    found = np.linalg.lstsq(columns, seen, rcond=None)[0].astype(np.float64)
    return found, float(np.sum((columns @ found - seen) ** 2))


def _inverse(jacobian: Array) -> Array:
    """(JᵀJ)⁻¹, in which what the data cannot settle comes out huge rather than as an exception."""
    sizes = np.maximum(np.linalg.norm(jacobian, axis=0), 1e-100)
    _, singular, axes = np.linalg.svd(jacobian / sizes, full_matrices=False)
    root = axes / np.maximum(singular, 1e-7)[:, None] / sizes
    inverse: Array = root.T @ root
    return inverse


def _least(function: Callable[[float], float], low: float, high: float) -> float:
    """Where a function is least, by a grid that closes in on its best point."""
    for points in (21, *[7] * 16):
        grid = np.linspace(low, high, points).tolist()
        best = int(np.argmin([function(x) for x in grid]))
        low, high = grid[max(best - 1, 0)], grid[min(best + 1, points - 1)]
    return (low + high) / 2
