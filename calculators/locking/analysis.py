"""The analysis of a lever frame, and its report."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from calculators.locking.diagnosis import Contradiction, contradictions, superabundant
from calculators.locking.frame import Frame
from calculators.locking.locks import Lock, forbidden_by, ties
from calculators.locking.notation import Combination, Levers
from calculators.locking.proposal import Locksmith, Proposal
from calculators.locking.space import without
from calculators.result import Block, Result, Table, counted

Role = Literal["lock", "reciprocal", "contradictory", "superabundant", "proposed"]
Arrow = tuple[Lock, Role]

KINDS = ("useful", "dangerous", "superfluous")
_SHOWN = 16


@dataclass(frozen=True)
class Tally:
    all: int
    useful: int
    dangerous: int
    superfluous: int

    @classmethod
    def of(cls, combinations: int, useful: int, dangerous: int) -> "Tally":
        sets = combinations, combinations & useful, combinations & dangerous
        every, good, bad = (each.bit_count() for each in sets)
        return cls(every, good, bad, every - good - bad)

    def cells(self) -> list[str]:
        return [f"{n:,}" for n in (self.all, self.useful, self.dangerous, self.superfluous)]


@dataclass(frozen=True)
class LockFinding:
    lock: str
    reciprocals: tuple[str, ...]
    contradictory: bool
    superabundant: bool
    implied_by: tuple[str, ...]


@dataclass(frozen=True)
class Locking(Result):
    """What a frame's locks allow. Counts are exact; each list stops at 1,000 combinations."""

    name: str
    sound: bool
    """Nothing listed as dangerous can be reached, all that is useful can, and no lever is stuck."""
    levers: dict[str, tuple[str, ...]]
    start: str | None
    """None if the locks allow no combination at all."""
    total: Tally
    reachable: Tally
    reached: dict[str, tuple[str, ...]]
    """The combinations that can be reached, under "useful", "dangerous" and "superfluous"."""
    lost: tuple[str, ...]
    """The useful combinations that cannot."""
    locks: tuple[LockFinding, ...]
    contradictions: tuple[Contradiction, ...]
    proposal: Proposal | None
    """None if no dangerous combination can be reached."""
    warnings: tuple[str, ...]
    arrows: tuple[Arrow, ...] = field(repr=False)
    unlocked: tuple[str, ...] = ()
    """The levers that no lock touches."""
    useful_listed: bool = field(default=False, repr=False)

    def _blocks(self) -> Iterator[Block]:
        levers, locks = counted(len(self.levers), "lever"), counted(len(self.locks), "lock")
        start = f", starting from {self.start}" if self.start else ""
        yield f"{self.name}: {levers}, {locks}{start}"
        if self.locks:
            rows = [(f.lock, ", ".join(f.reciprocals), _remark(f)) for f in self.locks]
            yield Table(("Lock", "Reciprocal", ""), rows, "<<<")
        yield Table(
            ("Combinations", "All", *map(str.title, KINDS)),
            [["In the frame", *self.total.cells()], ["Can be reached", *self.reachable.cells()]],
        )
        for kind, listed in self.reached.items():
            if listed:
                count = getattr(self.reachable, kind)
                yield listing(f"{kind.title()}, and can be reached", listed, count)
        if self.lost:
            count = self.total.useful - self.reachable.useful
            yield listing("Useful, but cannot be reached", self.lost, count)
        for found in self.contradictions:
            lead = "Fixed, as wanted" if found.wanted else "Contradiction"
            never = f"{', '.join(found.never)} can never be reached"
            what = never if self.start else "no combination is possible"
            yield listing(f"{lead}: {what}, because of", found.locks)
        if self.proposal:
            yield _advice(self.proposal)
        yield listing("Checked", list(self._checked()))
        yield not_checked(self.unlocked, "Any danger that is not listed.")
        if not self.sound:
            yield "The locking is NOT sound."
        elif self.total.dangerous or self.useful_listed:
            yield "The locking is sound as far as these checks go."
        else:
            yield "No verdict: list what is dangerous or useful, and the locks will be held to it."

    def _checked(self) -> Iterator[str]:
        total, reached = self.total, self.reachable
        if total.dangerous:
            yield f"Listed as dangerous: {total.dangerous:,}. Within reach: {reached.dangerous:,}."
        if self.useful_listed:
            yield f"Listed as useful: {total.useful:,}. Within reach: {reached.useful:,}."
        stuck = sum(not found.wanted for found in self.contradictions)
        yield f"Contradictions between the locks: {stuck or 'none'}."


def analyse_locking(
    levers: Levers,
    locks: Iterable[str] = (),
    *,
    useful: Iterable[Combination] = (),
    dangerous: Iterable[Combination] = (),
    start: Combination | None = None,
    name: str = "Lever frame",
) -> Locking:
    """What locks allow: `analyse_locking(["A", "B"], ["A.I -> B.N"], dangerous=["A.I B.I"])`.

    `levers` maps each name to its positions in order of travel; in a plain list, each has N and I.
    A combination is "A.I B.N" or {"A": "I", "B": "N"}, and a lever left out of it may stand
    anywhere. With no `useful` list, all that can be reached and is not dangerous is useful.
    """
    frame = Frame(levers, locks, useful, dangerous, start)
    space = frame.space
    allowed, reached = space.allowed(frame.locks), frame.reached(frame.locks)
    good, bad = frame.useful or without(reached, frame.dangerous), frame.dangerous
    lost = without(good, reached)
    stuck, spare = contradictions(frame, reached), superabundant(frame, reached)
    blamed = {lock for found in stuck if not found.wanted for lock in found.locks}
    proposal, added = Locksmith(frame, good & reached).propose() if reached & bad else (None, [])

    findings: list[LockFinding] = []
    arrows: list[Arrow] = [(lock, "proposed") for lock in added]
    for index, lock in enumerate(frame.locks):
        text, reciprocals = frame.notation.lock(lock), lock.reciprocals(space.sizes)
        marks = text in blamed, index in spare, frame.written(spare.get(index, ()))
        findings.append(LockFinding(text, frame.written(reciprocals), *marks))
        role: Role = "contradictory" if marks[0] else "superabundant" if marks[1] else "lock"
        arrows += [(lock, role), *((other, "reciprocal") for other in reciprocals)]
    kinds = reached & good, reached & bad, without(reached, good | bad)
    return Locking(
        name=name,
        sound=not (reached & bad or lost or blamed),
        levers=frame.notation.levers,
        start=next(iter(frame.listed(frame.start(allowed))), None),
        total=Tally.of(space.everything, good, bad),
        reachable=Tally.of(reached, good, bad),
        reached=dict(zip(KINDS, map(frame.listed, kinds), strict=True)),
        lost=frame.listed(lost),
        locks=tuple(findings),
        contradictions=tuple(stuck),
        proposal=proposal,
        warnings=tuple(_doubts(frame, without(allowed, reached))),
        arrows=tuple(arrows),
        unlocked=untouched(frame, frame.locks),
        useful_listed=bool(frame.useful),
    )


def untouched(frame: Frame, locks: Iterable[Lock]) -> tuple[str, ...]:
    touched = {lever for lock in locks for lever in (lock.source.lever, lock.target)}
    return tuple(name for lever, name in enumerate(frame.notation.names) if lever not in touched)


def not_checked(unlocked: Sequence[str], *more: str) -> str:
    text = listing("Not checked", [*more, "Trains, and a lever that moves in front of one."])
    if unlocked:
        text += f"\n\nNo lock holds {', '.join(unlocked)}: free to move however the others stand."
    return text


def listing(title: str, entries: Sequence[str], count: int | None = None) -> str:
    """A title over its entries. With a `count` of all that there are, only the first are shown."""
    shown = list(entries if count is None else entries[:_SHOWN])
    if count is not None and count > len(shown):
        shown.append(f"and {count - len(shown):,} more")
    return "\n  ".join([f"{title}:", *shown])


def _remark(finding: LockFinding) -> str:
    if finding.superabundant:
        implied = " and ".join(finding.implied_by)
        return f"superabundant: {f'implied by {implied}' if implied else 'it forbids nothing'}"
    return "contradictory" if finding.contradictory else ""


def _advice(proposal: Proposal) -> str:
    if proposal.outcome == "found":
        return listing("To exclude every dangerous combination, add", proposal.locks)
    if proposal.outcome == "impossible":
        return (
            f"Pairwise locks cannot exclude {proposal.witness}: any lock between two levers that\n"
            "forbids it forbids a useful combination too. It takes a conditional lock, or groups."
        )
    return (
        "Pairwise locks could forbid the dangerous combinations, but none were found that leave\n"
        "a way to every useful one. Groups on a commutator need no such way."
    )


def _doubts(frame: Frame, cut_off: int) -> Iterator[str]:
    if not frame.dangerous:
        yield "No combination is listed as dangerous, so none was checked for."
    if danger := cut_off & frame.dangerous:
        yield (
            f"No lock forbids the dangerous {frame.listed(danger, 1)[0]}. "
            "It is out of reach only because of where the levers start."
        )
    sizes = frame.space.sizes
    told = forbidden_by(filter(lambda lock: lock.complete, frame.locks), sizes)
    for tie in ties(forbidden_by(frame.locks, sizes), sizes):
        if not told.issuperset(tie.forbids(sizes)):
            told.update(tie.forbids(sizes))
            yield (
                f"Simple locks that oppose each other act as {frame.notation.lock(tie)}: "
                "the two levers are taken to move as one."
            )
