import pytest

from autocombinator.files.station import load_station
from autocombinator.jmri import import_panel
from autocombinator.panel.diagram.given import unplaced


@pytest.fixture
def imported(tmp_path):
    """The station, as read back from the text that was written, and the notes."""

    def run(file, panel=None):
        text, notes = import_panel(bytes(file), panel)
        path = tmp_path / "station.yaml"
        path.write_text(text, "utf-8")
        station = load_station(path)
        assert not unplaced(station.plan)
        return station, "\n".join(notes)

    return run
