"""How a calculator refuses its input."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

Where = tuple[str | int, ...]


class Flaw(NamedTuple):
    cause: str
    advice: str = ""
    where: Where = ()
    """The argument and the place in it, such as `("locks", 2)`, so that a reader finds the line."""

    def __str__(self) -> str:
        return f"{self.cause}. {self.advice}" if self.advice else self.cause


class CalculatorError(ValueError):
    """The input cannot be used. The message has one line for each thing wrong with it."""

    def __init__(self, *flaws: Flaw) -> None:
        super().__init__(*flaws)
        self.flaws = flaws

    def __str__(self) -> str:
        return "\n".join(map(str, self.flaws))


def refusal(cause: str, advice: str = "", where: Where = ()) -> CalculatorError:
    return CalculatorError(Flaw(cause, advice, where))


class Flaws:
    """Gathers refusals, so that all are reported together."""

    def __init__(self) -> None:
        self._found: list[Flaw] = []

    @contextmanager
    def at(self, *where: str | int) -> Iterator[None]:
        try:
            yield
        except CalculatorError as error:
            self._found += [flaw._replace(where=where + flaw.where) for flaw in error.flaws]

    def raise_any(self) -> None:
        if self._found:
            raise CalculatorError(*self._found)
