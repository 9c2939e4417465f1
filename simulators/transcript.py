"""The story of a run, line by line."""

from dataclasses import dataclass
from typing import Literal

from controller.runtime.reports.state import Event
from simulators.railway.state import Happening

Voice = Literal[
    "narrator", "signaller", "instructor", "controller", "alarm", "field", "ACCIDENT", "FAILED"
]


@dataclass(frozen=True, slots=True)
class Line:
    time: float
    voice: Voice
    text: str

    @classmethod
    def of_happening(cls, happening: Happening) -> "Line":
        voice: Voice = "ACCIDENT" if happening.kind == "accident" else "field"
        return cls(happening.time, voice, happening.text)

    @classmethod
    def of_event(cls, event: Event) -> "Line":
        return cls(event.time, "alarm" if event.kind == "alarm" else "controller", event.text)

    def __str__(self) -> str:
        minutes, tenths = divmod(round(self.time * 10), 600)
        margin = f"{minutes:3}:{tenths / 10:04.1f}  {self.voice:<10}  "
        return margin + self.text.replace("\n", "\n" + " " * len(margin))
