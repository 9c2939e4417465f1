"""The files and commands that the two pages show."""

import json
import re
import shlex

import pytest

from autocombinator.editor.workspace import open_workspace
from autocombinator.files import bundled, text, tree
from autocombinator.files.station import StationFile, load_station
from controller.station.routes import MAX_ROUTES
from tests.autocombinator.editor.drawing import Sheet
from tests.autocombinator.test_commands import run
from tests.support import ROOT, cli

FIRST = (ROOT / "docs" / "first-station.md").read_text("utf-8")
REFERENCE = (ROOT / "docs" / "station-file.md").read_text("utf-8")
COMMANDS = re.findall(r"^    autocombinator (.*)\n(?:\n```text\n([^`]*))?", FIRST + REFERENCE, re.M)


def files_in(page):
    return re.findall(r"```yaml\n([^`]*)```", page)


@pytest.fixture
def halt(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = tmp_path / "halt.yaml"
    path.write_text(files_in(FIRST)[0])
    return path


@pytest.mark.parametrize("content", files_in(REFERENCE), ids=["routes", "groups", "diagram"])
def test_the_examples_are_sound(halt, content):
    halt.write_text(content)
    assert not load_station(halt).warnings


@pytest.mark.parametrize(
    ("command", "shown"), [c for c in COMMANDS if not c[0].startswith(("run", "edit"))]
)
def test_the_commands_print_what_is_shown(halt, command, shown):
    printed = re.sub(r"\x1b\[\d*m|─", "", run(*shlex.split(command), columns=100).stdout)
    assert printed.split() == shown.split() if shown else printed


def test_the_editor_writes_the_file_shown(tmp_path):
    sheet = Sheet(open_workspace(str(tmp_path / "halt.yaml")).reading.text)
    sheet.draw([(0, 2), (9, 2)], [(4, 2), (5, 3), (9, 3)])
    for place, way in ((5, 2), -1), ((5, 3), -1), ((3.5, 2), 1):
        sheet.do("signal", place, way=(way, 0))
    sheet.set("element", "track1", name="line", length="800").set("signal", "S3", name="H")
    sheet.set("element", "track2", name="platform-1").set("element", "track3", name="platform-2")
    sheet.set("end", "West", name="Main").set("end", "East", name="P1", buffer="true")
    assert sheet.set("end", "East2", name="P2", buffer="true").text == files_in(FIRST)[0]


def test_the_first_station_runs(halt):
    result = cli("run", halt.name, input="set H-P2\nset S1-Main\nquit\n")
    assert result.returncode == 0, result.stderr
    assert "S1-Main refused" in result.stdout
    assert "H-P2 refused" not in result.stdout


def test_the_reference_is_complete():
    row = json.loads(run("table", "junction", "--json").stdout)["routes"][0]
    for word in (*StationFile.model_fields, *row, *bundled.names("stations")):
        assert f"`{word}`" in REFERENCE
    limits = (f"{text.MAX_BYTES // 10**6} MB", f"{tree.MAX_DEPTH} levels", f"{tree.MAX_VALUES:,}")
    for limit in (*limits, f"{MAX_ROUTES:,}"):
        assert f"| {limit} |" in REFERENCE
