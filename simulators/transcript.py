"""The story of a run, line by line."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from controller.runtime.controller import Controller
from controller.runtime.view import Event
from simulators.railway import Railway
from simulators.view import Happening

Voice = Literal[
    "narrator", "signaller", "instructor", "controller", "alarm", "field", "ACCIDENT", "FAILED"
]


@dataclass(frozen=True, slots=True)
class Line:
    time: float
    voice: Voice
    text: str

    def __str__(self) -> str:
        minutes, tenths = divmod(round(self.time * 10), 600)
        margin = f"{minutes:3}:{tenths / 10:04.1f}  {self.voice:<10}  "
        return margin + self.text.replace("\n", "\n" + " " * len(margin))


def follow(railway: Railway, controller: Controller | None, tell: Callable[[Line], None]) -> None:
    """Tell what happens on the ground, and what the controller does with routes and alarms."""

    def happened(happening: Happening) -> None:
        voice: Voice = "ACCIDENT" if happening.kind == "accident" else "field"
        tell(Line(happening.time, voice, happening.text))

    def decided(event: Event) -> None:
        if event.kind in ("route", "alarm", "notice"):
            tell(Line(event.time, "alarm" if event.kind == "alarm" else "controller", event.text))

    railway.subscribe(happened)
    if controller is not None:
        controller.subscribe(decided)
