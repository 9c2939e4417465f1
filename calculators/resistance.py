"""Train resistance on level, straight track in still air, by Lundie (1899) and by Clark.

Plain floats only: the simulator uses this module on installs without Pint or NumPy.
"""

import math

# All exact by definition.
MPH = 0.44704  # m/s
POUND = 0.45359237  # kg
SHORT_TON = 2000 * POUND  # kg
GRAVITY = 9.80665  # m/s²

# A pound of force for each 2,000 lb of train is also a deceleration: g / 2000.
LB_PER_TON = GRAVITY / 2000  # N/kg, or m/s²

# R = FRICTION + S (BASE_SLOPE + HYPERBOLA / (WEIGHT_OFFSET + T))
FRICTION, BASE_SLOPE, HYPERBOLA, WEIGHT_OFFSET = 4.0, 0.2, 14.0, 35.0


def lundie(speed_mph: float, weight_tons: float) -> float:
    """Lundie's resistance in lb per short ton, for a weight in short tons of 2,000 lb."""
    _check_speed(speed_mph)
    if not 0 < weight_tons < math.inf:
        raise ValueError("A train's weight must be more than zero, and finite")
    return FRICTION + speed_mph * (BASE_SLOPE + HYPERBOLA / (WEIGHT_OFFSET + weight_tons))


def clark(speed_mph: float) -> float:
    """Clark's resistance in lb per short ton. It takes no account of the train's weight."""
    _check_speed(speed_mph)
    return speed_mph * speed_mph / 171 + 7.16


def coasting_deceleration(speed: float, mass: float) -> float:
    """How fast a coasting train slows by Lundie's formula: m/s², from m/s and kg."""
    return lundie(speed / MPH, mass / SHORT_TON) * LB_PER_TON


def _check_speed(speed: float) -> None:
    if not 0 <= speed < math.inf:
        raise ValueError("A train's speed must be zero or more, and finite")
