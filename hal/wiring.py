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


@dataclass(frozen=True, slots=True)
class Sensed:
    """What has changed in the field since the last scan. At first all is unknown, or False."""

    contacts: Mapping[Channel, bool | None] = field(default_factory=dict)
    """Every input. A signal's contact that is not wired follows the aspect last delivered."""
    reachable: Mapping[str, bool] = field(default_factory=dict)
    """For each device and signal: its outputs can be delivered."""
    fed: Mapping[str, bool] = field(default_factory=dict)
    """For each device: the throw now ordered has had its turn and has been delivered."""
    stop_delivered: Mapping[str, bool] = field(default_factory=dict)
    """For each signal: it is ordered to rest, and its device has acknowledged that."""
    troubles: Mapping[str, str | None] = field(default_factory=dict)
    """As in `Readings`."""
    hand_lamps: Mapping[str, bool | None] = field(default_factory=dict)
    """For each track that has any: whether one may be lit. None is out of reach."""
