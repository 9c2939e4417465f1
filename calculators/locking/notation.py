"""Reading and writing levers, locks and combinations: `A.N -> B.I`, or the classical `AN/BI`."""

import difflib
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from calculators.errors import CalculatorError, Flaws, refusal
from calculators.locking.locks import Lock, Pattern, Setting

MAX_COMBINATIONS = 2**20
MAX_LEVERS = 40
MAX_POSITIONS = 100

Levers = Mapping[str, Sequence[str]] | Iterable[str]
Combination = str | Mapping[str, str]

_ARROW = re.compile(r"(<-{1,2}>|-{1,2}>|<-{1,2}|[↔⟷→⟶←⟵])")
_EXAMPLE = "Write it like A.N -> B.I, A.N <-> B.N or AN/BI"


class Notation:
    """The names of a frame's levers and of their positions."""

    def __init__(self, levers: Levers) -> None:
        self.levers = _checked(levers)
        self.names = list(self.levers)
        self.positions = list(self.levers.values())
        self.sizes = [len(positions) for positions in self.positions]
        self._spellings: list[dict[str, set[Setting]]] = [defaultdict(set) for _ in range(4)]
        for lever, (name, positions) in enumerate(self.levers.items()):
            for index, position in enumerate(positions):
                for table, spelling in enumerate(_forms(f"{name}.{position}", name + position)):
                    self._spellings[table][spelling].add(Setting(lever, index))

    def read_lock(self, text: str) -> Lock:
        parts = _ARROW.split(text) if _ARROW.search(text) else re.split("(/)", text)
        if len(parts) != 3 or not (parts[0].strip() and parts[2].strip()):
            raise refusal(f"{text!r} is not one lock between two levers", _EXAMPLE)
        left, arrow, right = parts
        complete = arrow in ("<->", "<-->", "↔", "⟷")
        if arrow[0] in "<←⟵" and not complete:
            left, right = right, left
        source = self._read_setting(left)
        first, *others = right.split("|")
        target, position = self._read_setting(first)
        held = {position, *(self._read_setting(f"{self.names[target]}.{o}")[1] for o in others)}
        if target == source.lever:
            raise refusal(f"In {text!r}, a lever locks itself", "A lock joins two levers")
        if complete and len(held) > 1:
            raise refusal(f"In {text!r}, a complete lock must join one position to one")
        return Lock(source, target, tuple(sorted(held)), complete)

    def read_pattern(self, given: Combination) -> Pattern:
        if isinstance(given, str):
            text = re.sub(r"\s+\.\s+", " ", given)
            terms = [t for t in (text.split(",") if "," in text else text.split()) if t.strip()]
        else:
            terms = [f"{lever}.{position}" for lever, position in given.items()]
        settings = sorted(map(self._read_setting, terms))
        if not settings:
            raise refusal("A combination cannot be empty", "Write it like A.N B.I")
        if len(dict(settings)) < len(settings):
            raise refusal(f"{given!r} names a lever twice", "Give each combination its own line")
        return tuple(settings)

    def lock(self, lock: Lock) -> str:
        held = "|".join(self.positions[lock.target][position] for position in lock.held)
        arrow = "<->" if lock.complete else "->"
        return f"{self.setting(lock.source)} {arrow} {self.names[lock.target]}.{held}"

    def pattern(self, settings: Iterable[Setting]) -> str:
        return " ".join(map(self.setting, settings))

    def setting(self, setting: Setting) -> str:
        return f"{self.names[setting.lever]}.{self.positions[setting.lever][setting.position]}"

    def _read_setting(self, text: str) -> Setting:
        term = text.strip()
        for spelling in (term, re.sub(r"\s*\.\s*", ".", term)):
            for table, form in zip(self._spellings, _forms(spelling, spelling), strict=True):
                if len(found := sorted(table.get(form, ()))) == 1:
                    return found[0]
                if found:
                    meanings = " or ".join(map(self.setting, found))
                    raise refusal(f"{term!r} could mean {meanings}", "Write one of those")
        raise self._unknown(term)

    def _unknown(self, term: str) -> CalculatorError:
        name, _, position = term.rpartition(".")
        if name in self.levers:
            choices = ", ".join(self.levers[name])
            return refusal(f"Lever {name} has no position {position!r}", f"It has {choices}")
        close = difflib.get_close_matches(term[:200], self._spellings[0], n=1)
        advice = f"Did you mean {close[0]}?" if close else f"The levers are {', '.join(self.names)}"
        return refusal(f"{term!r} is not a lever and one of its positions", advice)


def _forms(dotted: str, joined: str) -> tuple[str, ...]:
    """The spellings under which a term is looked up, the strictest first."""
    return dotted, dotted.casefold(), joined, joined.casefold()


def _checked(levers: Levers) -> dict[str, tuple[str, ...]]:
    if not isinstance(levers, Mapping):
        names = levers.split() if isinstance(levers, str) else levers
        levers = dict.fromkeys(names, ("N", "I"))
    found = {
        str(name): tuple(map(str, given.split() if isinstance(given, str) else given))
        for name, given in levers.items()
    }
    flaws = Flaws()
    for name, positions in found.items():
        with flaws.at("levers", name):
            if not 1 <= len(positions) <= MAX_POSITIONS:
                cause = f"Lever {name} has {len(positions)} positions"
                raise refusal(cause, f"List from 1 to {MAX_POSITIONS}, such as [N, I]")
            if len({position.casefold() for position in positions}) < len(positions):
                raise refusal(f"Lever {name} lists a position twice")
    flaws.raise_any()
    if not found:
        raise refusal("There are no levers", "List each with its positions", ("levers",))
    if len(found) > MAX_LEVERS or math.prod(map(len, found.values())) > MAX_COMBINATIONS:
        raise refusal(
            f"This frame of {len(found)} levers is too large: the limit is {MAX_COMBINATIONS:,} "
            f"combinations (20 levers of two positions), and {MAX_LEVERS} levers",
            "Analyse it in parts",
            ("levers",),
        )
    return found
