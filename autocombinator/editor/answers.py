"""All that the page can ask of the editor. Each answer is what the page then shows."""

from typing import Any

from autocombinator.editor.checking import Checked, check
from autocombinator.editor.edits import Edit, apply
from autocombinator.editor.errors import EditError
from autocombinator.editor.forms import form_of
from autocombinator.editor.picture import picture_of
from autocombinator.editor.proving import Proof
from autocombinator.editor.reading import Reading, Thing
from autocombinator.editor.simulation import Simulation
from autocombinator.editor.workspace import Workspace
from autocombinator.editor.yaml_spans import spans_of
from autocombinator.extras import require_extra
from autocombinator.panel.description import describe
from controller.station.model import Station

Answer = dict[str, Any]


class Editor:
    """Use it from one thread at a time; only `checked` from any."""

    def __init__(self, workspace: Workspace, simulation: Simulation) -> None:
        self.workspace, self._simulation = workspace, simulation
        self._proof: Proof | None = None
        self._trouble: str | None = None
        self._checked: tuple[Reading, Checked] | None = None

    def status(self, *, look: bool = True) -> Answer:
        workspace = self.workspace
        if look:
            self._trouble = workspace.look_at_disk()
        proof = self._proof
        if proof and proof.text != workspace.reading.text:
            # A verdict is kept in case the edit is undone, but never shown for another plan.
            if proof.result is None:
                self.stop_proof()
            proof = None
        return {
            "run": workspace.run,
            "revision": workspace.revision,
            "saved": workspace.is_saved,
            "unsaved_work": workspace.has_unsaved_work,
            "disk": self._trouble,
            "steps": workspace.steps,
            "proof": proof and {**proof.progress, "status": (proof.result or {}).get("status")},
        }

    def view(self, picture: Answer | None = None) -> Answer:
        status, reading = self.status(look=picture is None), self.workspace.reading
        return {
            "status": status,
            "name": reading.description.name,
            "file": reading.file,
            "path": str(self.workspace.disk.path.absolute()),
            "text": reading.text,
            "notes": self.workspace.notes,
            "declared": bool(reading.description.routes or reading.description.groups),
            **(picture or picture_of(reading)),
        }

    def edit(self, edit: Edit) -> Answer:
        outcome = apply(self.workspace.reading, edit)
        # First, so that a plan which cannot be drawn never takes the place of one that can.
        picture = picture_of(outcome.reading)
        self.workspace.step_to(outcome.reading)
        return self.view(picture) | {"said": outcome.said, "chosen": outcome.chosen}

    def form(self, thing: Thing) -> Answer:
        return {"form": form_of(self.workspace.reading, thing)}

    def _check(self, reading: Reading) -> Checked:
        known = self._checked
        if known is None or known[0] is not reading:
            known = self._checked = reading, check(reading)
        return known[1]

    def checked(self, reading: Reading) -> Answer:
        spans_of(reading.text)  # Now, while nobody waits, and not at the next edit.
        checked = self._check(reading)
        station = checked.station and describe(checked.station, reading.layout)
        return {"remarks": checked.remarks, "station": station}

    def _sound_station(self) -> Station:
        reading = self.workspace.reading
        if not reading.plan.elements:
            raise EditError("Draw some track first.")
        if (station := self._check(reading).station) is None:
            raise EditError("First mend the errors that are listed under Check.")
        return station

    def prove(self) -> None:
        require_extra("prove")
        self._sound_station()
        self.stop_proof()
        self._proof = Proof(self.workspace.reading)

    def verdict(self) -> Answer:
        proof = self._proof
        is_current = proof is not None and proof.text == self.workspace.reading.text
        return {"verdict": proof.result if proof and is_current else None}

    def stop_proof(self) -> None:
        if self._proof:
            self._proof.stop()
        self._proof = None

    def run(self) -> Answer:
        return {"port": self._simulation.start(self._sound_station())}

    def close(self) -> None:
        self.stop_proof()
        self._simulation.stop()
