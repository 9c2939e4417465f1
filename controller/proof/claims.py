"""What is to be proved: properties, the claims that make them up, and the observer's memory.

The observer is a set of equations of its own, run after the logic in every scan. It changes
nothing in the logic, and its memory outlives a crash.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from graphlib import TopologicalSorter

from controller.program.expr import Bit, Expr, all_of, any_of, no, parts
from controller.program.statements import Equation, Phase, Program, Timer
from controller.proof.circuit import Circuit, running

TRAIN = "seen train "
"""How the kinds of bit begin that belong to the model of trains."""

_ALWAYS_OPENED = ("stray_near", "rest_due", "auto_due")


class Property(Enum):
    NO_COLLISION = "No train runs into another"
    NO_DERAILMENT = "No train meets points or a barrier that lie wrong, and none move under it"
    WAY_CLEAR = "An open signal has every section of its way clear"
    WAY_LOCKED = "An open signal has its way locked, and its points and devices proved and locked"
    FLANK = "An open signal has its flank guarded, and no signal that leads into its way is astray"
    OVERLAP = "An open signal has its overlap clear, proved and locked"
    SIGNALS = "A signal opens only when it is set, and goes to stop when it must"
    ASPECTS = "No signal promises more than the signal ahead shows"
    APART = "No two open signals lead into one section, and no two routes hold one"
    DIRECTION = "No train is sent against another on a single line, or one that is running in"
    MEMORY = "Undetected track counts as occupied until there is evidence that its train has left"
    ON_SIGHT = "A train is let onto occupied track only on sight, and only when all there stands"
    LEVEL_CROSSINGS = "A barrier falls only after its warning, and rises only with no train coming"
    SUPERVISION = "A vanished train's section stays occupied, and an alarm cuts the track power"
    LINE_BLOCK = "A train leaves for another station only when that one has accepted it"
    EXCLUSIVE = "An exclusive set never has two routes"
    POINTS = "No point moves while it is occupied, unknown or locked, or a signal to it is astray"
    MOTORS = "A device runs one motor at a time, only when asked, and no longer than its time"
    LOCKS_STAY = (
        "Once a signal has opened, its locks stay until a train, cancel or timer frees them"
    )
    START_UP = "Nothing opens or moves during the wait at start-up, or at shutdown"
    BLOCKING = "No signal opens over what is blocked, and no blocked point moves"
    ROUTES_OPEN = "Every route can open its signal, and every group can be proved"

    @property
    def key(self) -> str:
        return self.name.lower().replace("_", "-")


@dataclass(frozen=True, eq=False, slots=True)
class Claim:
    """Something that is true at the end of every scan."""

    expr: Expr
    unit: "Unit"
    property: Property | None = None
    """None for a helper, which only serves to prove others, and may itself fail without harm."""
    breach: str = ""
    """What has happened when it is false."""
    evidence: tuple[Expr, ...] = ()
    """Bits that may be wrongly on when it is false, and negated ones that may be wrongly off."""
    carried: bool = True
    """The induction assumes it of the scan before."""


@dataclass(eq=False)
class Unit:
    """Claims that are proved together, from a small part of the logic."""

    order: int
    names: set[str]
    """The routes, sections, devices and signals whose logic is looked into."""
    routes: Sequence[str] = ()
    """The routes that a run to a breach is likely to need."""
    bits: set[Bit] = field(default_factory=set)
    """Single bits that are looked into as well."""
    with_trains: bool = False
    """The inputs are those that the model of trains gives, and not free."""
    physical: set[str] = field(default_factory=set)
    """The elements and devices for which only that model is looked into."""
    opaque: frozenset[str] = frozenset()
    """Kinds of bit that are not looked into, whatever they are about."""
    claims: list[Claim] = field(default_factory=list)
    given: list[Claim] = field(default_factory=list)
    """Claims of other units. Those of earlier units are assumed of the present scan too."""
    spares: list[Claim] = field(default_factory=list)
    """Helpers that sound logic does not need, and that only the whole of the logic can prove."""

    def opens(self, bit: Bit) -> bool:
        kind = bit.kind
        if bit in self.bits or kind.startswith("was ") or kind in _ALWAYS_OPENED:
            return True
        if kind in self.opaque or not bit.of:
            return False
        return bit.of[0] in self.names or (bit.of[0] in self.physical and kind.startswith(TRAIN))

    def require(
        self, what: Property, expr: Expr, breach: str, *evidence: Expr, carried: bool = False
    ) -> Claim:
        return self._add(Claim(expr, self, what, breach, evidence, carried))

    def invariant(self, expr: Expr) -> Claim:
        return self._add(Claim(expr, self))

    def lemma(self, expr: Expr) -> Claim:
        """A helper that the units after this one need, and the induction does not."""
        return self._add(Claim(expr, self, carried=False))

    def spare(self, expr: Expr) -> None:
        self.spares.append(Claim(expr, self))

    def _add(self, claim: Claim) -> Claim:
        self.claims.append(claim)
        return claim


class Observer:
    def __init__(self, logic: Program) -> None:
        self.units: list[Unit] = []
        self._logic = logic
        self._timers = {s.bit: s for s in logic.statements() if isinstance(s, Timer)}
        self._written = {s.bit for s in logic.statements() if isinstance(s, Equation)}
        self._watched: set[Bit] = set()
        self._recalled: dict[Bit, Bit] = {}
        self._equations: dict[Bit, Expr] = {}
        self.readings: dict[Bit, Expr] = {}
        """With trains: the inputs that they decide."""
        self.barred: dict[Bit, Expr] = {}
        """With trains: when a request cannot come, or a timer cannot run out."""

    def unit(self, names: Iterable[str], routes: Sequence[str] = ()) -> Unit:
        self.units.append(Unit(len(self.units), set(names), routes))
        return self.units[-1]

    def logic_has(self, bit: Bit) -> bool:
        return bit in self._written or bit in self._timers

    def if_present(self, bit: Bit) -> Expr:
        """The bit, or false if the logic has none such."""
        return self.logic_has(bit) and bit

    def let(self, bit: Bit, expr: Expr) -> Bit:
        """`expr` reads this scan's values, but the last scan's of `bit` itself."""
        if bit in self._equations:
            raise ValueError(f"{bit} is written twice")
        self._equations[bit] = expr
        return bit

    def defines(self, bit: Bit) -> bool:
        return bit in self._equations

    def runs_for(self, timer: Bit, seconds: float) -> bool:
        """The logic has this timer, and it is at least so long."""
        return timer in self._timers and self._timers[timer].milliseconds >= round(seconds * 1000)

    def was(self, bit: Bit) -> Bit:
        """The bit, which is no input, as this scan found it."""
        if bit not in self._recalled:
            self._recalled[bit] = Bit(f"was {bit.kind}", bit.of)
        return self._recalled[bit]

    def rises(self, bit: Bit) -> Expr:
        return all_of(bit, no(self.was(bit)))

    def ran_out(self, unit: Unit, timer: Bit, seconds: float, throughout: Expr) -> Expr:
        """A timer of the logic has run for at least so long, and a condition held all that time."""
        if not self.runs_for(timer, seconds):
            return False
        self._watched.add(timer)
        so_far = any_of(sound(timer), no(self.was(running(timer))))
        self.let(sound(timer), all_of(running(timer), throughout, so_far))
        unit.invariant(implies(running(timer), sound(timer)))
        return all_of(timer, sound(timer))

    def in_time(self, timer: Bit, seconds: float) -> Expr:
        """A timer of the logic, of at most this length, is running and has not run out."""
        if timer not in self._timers or self._timers[timer].milliseconds > round(seconds * 1000):
            return False
        self._watched.add(timer)
        return all_of(running(timer), no(timer))

    def circuit(self) -> Circuit:
        earlier = {was: bit for bit, was in self._recalled.items()}
        return Circuit(self._logic, observed=self._equations, earlier=earlier)

    def program(self) -> Program:
        """The logic, unchanged, with the observer round it, for the engine. There are no trains."""
        own = {bit: e for bit, e in self._equations.items() if not bit.kind.startswith(TRAIN)}
        recalled = (each for each in self._recalled.items() if not each[0].kind.startswith(TRAIN))
        watched = {*self._watched, *(t for t in self._timers if running(t) in self._recalled)}
        phases = [Phase("Recall", tuple(Equation(was, bit) for bit, was in recalled))]
        for phase in self._logic.phases:
            timers = (s for s in phase.statements if isinstance(s, Timer))
            taps = (Equation(running(t.bit), t.expr) for t in timers if t.bit in watched)
            phases.append(Phase(phase.title, (*phase.statements, *taps)))
        order = TopologicalSorter(
            {
                bit: [p for p in parts(expr) if isinstance(p, Bit) and p in own and p != bit]
                for bit, expr in own.items()
            }
        )
        order.prepare()
        while ready := order.get_ready():
            phases.append(Phase("Observe", tuple(Equation(bit, own[bit]) for bit in ready)))
            order.done(*ready)
        return replace(self._logic, phases=tuple(phases), retained=(*self._logic.retained, *own))


def seen(what: str, *of: str) -> Bit:
    """A bit of the observer's."""
    return Bit(f"seen {what}", of)


def sound(timer: Bit) -> Bit:
    """The timer is running, and has had the right to since it started."""
    return seen(f"sound {timer.kind}", *timer.of)


def implies(condition: Expr, *consequences: Expr) -> Expr:
    return any_of(no(condition), all_of(*consequences))


def at_most_one(exprs: Sequence[Expr]) -> Expr:
    def count(part: Sequence[Expr]) -> tuple[Expr, Expr]:
        """At least one, and at least two."""
        if len(part) < 2:
            return any_of(*part), False
        middle = len(part) // 2
        (left, left_two), (right, right_two) = count(part[:middle]), count(part[middle:])
        return any_of(left, right), any_of(left_two, right_two, all_of(left, right))

    return no(count(exprs)[1])


def exactly_one(exprs: Sequence[Expr]) -> Expr:
    return all_of(any_of(*exprs), at_most_one(exprs))
