"""A counter-example in railway words."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from controller.logic import bits
from controller.logic.life_cycles import ROUTE
from controller.program.expr import Bit
from controller.proof.model_field import flip, wrong
from controller.proof.runs import SCAN, Refutation, Scan
from controller.station.model import Station
from controller.station.names import capitalised

# For each sort of input: the words when it goes false, and when it comes true.
_READINGS = {
    "track_clear": ("Section {0} becomes occupied", "Section {0} reads clear"),
    "track_read": ("Section {0} cannot be read", "Section {0} can be read again"),
    "contacts_read": (
        "The contacts of {0} cannot be read",
        "The contacts of {0} can be read again",
    ),
    "contact": ("The {1} contact of {0} reads open", "The {1} contact of {0} reads made"),
    "reachable": ("The outputs of {0} are out of reach", "The outputs of {0} are in reach"),
    "fed": ("The throw of {0} is not delivered", "The throw of {0} is reported delivered"),
    "stop_delivered": ("The stop of {0} is not delivered", "The stop of {0} is reported delivered"),
    "running": ("The controller begins to shut down", "The controller runs again"),
    "trusted": ("There is no journal of earlier locks", "The journal is trusted"),
    "journal_works": ("The journal cannot be written", "The journal can be written again"),
    "recorded": ("The latest locks are not yet on disk", "All locks are on disk"),
    "lamp_lost": ("The hand lamp of {0} is in reach", "The hand lamp of {0} is out of reach"),
    "lamp_alight": ("The hand lamp of {0} is reported out", "The hand lamp of {0} may be lit"),
    "call_on_wired": ("Signal {0} has no call-on output", "Signal {0} has a call-on output"),
    "lights_lost": ("The road lights of {0} are on", "The road lights of {0} do not come on"),
    "withheld": ("Route {0} may open", "Route {0} waits for the others of its request"),
    "hears": ("The neighbour at {0} is not heard to say {1}", "The neighbour at {0} says {1}"),
    "hears_clear": (
        "The neighbour at {0} is not heard to have its way in clear",
        "The neighbour at {0} says that its way in is clear",
    ),
    "more_to_come": ("The request is complete", "Further routes of one request are to follow"),
}


@dataclass(frozen=True)
class Moment:
    """One scan of a run."""

    scan: Scan
    request: str | None
    """As the signaller would type it."""
    faults: Mapping[Bit, bool]
    """The inputs that were made to change, with their new values."""
    causes: tuple[str, ...]
    effects: tuple[str, ...]


def moments(station: Station, refutation: Refutation) -> list[Moment]:
    values: dict[Bit, bool] = {}
    told = []
    for number, scan in enumerate(refutation.scans):
        values |= scan.changes
        inputs = (Bit(bit.kind.removeprefix("flip "), bit.of) for bit in sorted(scan.chosen))
        faults = {bit: values.get(bit, False) for bit in inputs if flip(bit) in scan.chosen}
        request = next(
            (bits.as_typed(bit) for bit in scan.chosen if bit.kind.startswith("ask_")), None
        )
        passing = "1 s passes" if scan.wait == 1000 else f"{scan.wait / 1000:g} s pass"
        causes = [passing] if scan.wait > SCAN else []
        if bits.RESTART in scan.chosen:
            causes.append(f"The controller {'crashes, and starts again' if number else 'starts'}")
        causes += [_READINGS[bit.kind][value].format(*bit.of) for bit, value in faults.items()]
        causes += [f"The signaller asks: {request}"] if request else []
        effects = dict.fromkeys(_effects(station, scan, values)) if number else {}
        told.append(Moment(scan, request, faults, tuple(causes), tuple(effects)))
    return told


def story(station: Station, refutation: Refutation) -> list[str]:
    """One line for each scan in which something happens."""
    told = ((*moment.causes, *moment.effects) for moment in moments(station, refutation))
    return [" ".join(f"{sentence}." for sentence in line) for line in told if line]


def _effects(station: Station, scan: Scan, values: Mapping[Bit, bool]) -> Iterator[str]:
    plan, changes = station.plan, sorted(scan.changes.items())

    def changed(kind: str, to: bool) -> Iterator[tuple[str, ...]]:
        return (bit.of for bit, value in changes if bit.kind == kind and value == to)

    for name, position in changed("contact", True):
        if name in plan.devices and not values.get(wrong(bits.contact(name, position))):
            yield f"{capitalised(plan.devices[name].title)} reaches {position}"
    for name, _, state in changed(ROUTE.name, True):
        yield f"{'Group' if station.routes[name].is_group else 'Route'} {name} is {state}"
    for (section,) in changed("section_locked", False):
        yield f"Section {section} is unlocked"
    for name, position in changed("motor", True):
        yield f"{capitalised(plan.devices[name].title)} is driven {position}"
    for name, aspect in changed("aspect", True):
        yield f"Signal {name} goes to {aspect}"
    for (track,) in changed("hand_signal", True):
        yield f"The hand signal on {track} is shown"
