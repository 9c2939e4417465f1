"""The article's comparison: locks between levers, against a commutator that sets whole groups."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from calculators.errors import refusal
from calculators.locking.analysis import KINDS, Arrow, Tally, listing, not_checked, untouched
from calculators.locking.frame import Frame
from calculators.locking.notation import Combination, Levers
from calculators.locking.proposal import Locksmith
from calculators.locking.space import without
from calculators.result import Block, Result, Table, counted


@dataclass(frozen=True)
class Comparison(Result):
    """The combinations that can be reached with no locks (`total`), by `obstacles`, and by the
    `commutator`."""

    name: str
    levers: dict[str, tuple[str, ...]]
    groups: int
    total: Tally
    obstacles: Tally
    commutator: Tally
    locks: tuple[str, ...]
    """The obstacles: the tightest pairwise locks found that leave a way to every group."""
    left: dict[str, tuple[str, ...]]
    """What they still allow, under "dangerous" and "superfluous" (at most 1,000 of each)."""
    detours: tuple[str, ...]
    """The groups to which, from the first, levers can pass only through a useless combination."""
    arrows: tuple[Arrow, ...] = field(repr=False)
    warnings: tuple[str, ...] = ()
    unlocked: tuple[str, ...] = ()
    """The levers that none of the obstacles touches."""

    def _blocks(self) -> Iterator[Block]:
        yield f"{self.name}: {counted(len(self.levers), 'lever')}, {counted(self.groups, 'group')}"
        yield Table(
            ("Can be reached", "All", *map(str.title, KINDS)),
            [
                ["With no locking", *self.total.cells()],
                [f"By obstacles, {counted(len(self.locks), 'lock')}", *self.obstacles.cells()],
                [f"By commutator, {counted(self.groups, 'position')}", *self.commutator.cells()],
            ],
        )
        if self.locks:
            yield listing("The tightest locks found that leave a way to every group", self.locks)
        for kind, listed in self.left.items():
            if listed:
                count = getattr(self.obstacles, kind)
                yield listing(f"{kind.title()}, and left open by obstacles", listed, count)
        if self.detours:
            title = "From the first group, levers pass through a useless combination to reach"
            yield listing(title, self.detours, len(self.detours))
        yield not_checked(self.unlocked)
        if useless := self.obstacles.all - self.obstacles.useful:
            yield f"Useless combinations left by obstacles: {useless:,}. By the commutator: none."
        else:
            yield "Here obstacles do as well as the commutator: neither leaves anything useless."


def compare_with_commutator(
    levers: Levers,
    groups: Mapping[str, Combination],
    *,
    dangerous: Iterable[Combination] = (),
    name: str = "Lever frame",
) -> Comparison:
    """How near locks between levers can come to allowing the named `groups` and nothing else.

    Levers and combinations are written as for `analyse_locking`.
    """
    if not groups:
        raise refusal("There are no groups to compare")
    frame = Frame(levers, (), groups.values(), dangerous, next(iter(groups.values())))
    space, good, bad = frame.space, frame.useful, frame.dangerous
    patterns = {group: frame.notation.read_pattern(given) for group, given in groups.items()}

    locks = Locksmith(frame, good).tightest()
    reached, direct = frame.reached(locks), space.reach(frame.given_start, locks, good)
    arrows: list[Arrow] = [(lock, "lock") for lock in locks]
    arrows += [(other, "reciprocal") for lock in locks for other in lock.reciprocals(space.sizes)]
    return Comparison(
        name=name,
        levers=frame.notation.levers,
        groups=len(groups),
        total=Tally.of(space.everything, good, bad),
        obstacles=Tally.of(reached, good, bad),
        commutator=Tally.of(good, good, bad),
        locks=frame.written(locks),
        left={
            "dangerous": frame.listed(reached & bad),
            "superfluous": frame.listed(without(reached, good | bad)),
        },
        detours=tuple(
            g for g, pattern in patterns.items() if not space.matching([pattern]) & direct
        ),
        arrows=tuple(arrows),
        unlocked=untouched(frame, locks),
    )
