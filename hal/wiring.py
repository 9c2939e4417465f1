"""What the combinator is told of a station, and what passes through it in each scan.

These are plain names. The HAL knows nothing of the track plan or the logic.
"""

from collections.abc import Mapping, Set
from dataclasses import dataclass, field

from hal.channels import Channel


@dataclass(frozen=True, slots=True)
class Bundle:
    """The wires of one group or route on the commutator."""

    positions: Mapping[str, str]
    signals: tuple[str, ...]
    hand_signals: tuple[Channel, ...] = ()
    """The hand lamps that it may light."""


@dataclass(frozen=True, slots=True)
class Wiring:
    devices: Mapping[str, tuple[str, ...]]
    """The positions of every point, slip and other device."""
    unproved: frozenset[str]
    """The devices that are run without contacts."""
    signals: Mapping[str, tuple[str, ...]]
    """The aspects of every signal. The first is the one at rest: stop, or a distant's caution."""
    distants: Mapping[str, str]
    """The main signal that each distant signal announces."""
    sections: tuple[str, ...]
    """The sections that have detection."""
    bundles: Mapping[str, Bundle]
    throw: float
    """The longest that a motor may run, in seconds."""


@dataclass(frozen=True, slots=True)
class Orders:
    """All that the logic asks for now. What is not named is at rest."""

    selected: Set[str] = frozenset()
    """The groups and routes on which the commutator stands."""
    keyed: Set[Channel] = frozenset()
    """Single-point requests in hand."""
    motors: Set[Channel] = frozenset()
    """Devices to be sent to a position."""
    aspects: Mapping[str, str] = field(default_factory=dict)
    hand_signals: Set[Channel] = frozenset()
