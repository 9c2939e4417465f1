"""The file: what saving keeps, and what it refuses."""

import difflib
import json
import os

import pytest
import yaml

from autocombinator.editor.edits import Edit, apply
from autocombinator.editor.errors import EditError
from autocombinator.editor.picture import picture_of
from autocombinator.editor.workspace import open_workspace
from autocombinator.files import bundled
from autocombinator.files.problems import InputError
from autocombinator.files.station import load_station
from tests.autocombinator.editor.drawing import Sheet
from tests.support import CASES, SHARED_STATIONS

LOOP = bundled.path("stations", "passing-loop")
OWN = [bundled.path("stations", name) for name in bundled.names("stations")]
OTHERS = [
    *sorted(CASES.glob("*/station.yaml")),
    *sorted(SHARED_STATIONS.glob("*.yaml")),
    *sorted(SHARED_STATIONS.parent.glob("cases/*/station.yaml")),
]
LONGER = Edit(do="set", thing=("element", "main"), key="length", value="450")


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "loop.yaml"
    path.write_bytes(LOOP.read_bytes())
    return path


def change(workspace, edit):
    workspace.step_to(apply(workspace.reading, edit).reading)


def changed_lines(before, after):
    lines = difflib.ndiff(before.splitlines(), after.splitlines())
    return [line for line in lines if line[0] in "+-"]


@pytest.mark.parametrize("sources", [OWN, pytest.param(OTHERS, marks=pytest.mark.slow)])
def test_every_station_is_saved_byte_for_byte(sources, path):
    for source in sources:
        path.write_bytes(source.read_bytes())
        workspace = open_workspace(str(path))
        assert picture_of(workspace.reading)["pieces"]
        workspace.save()
        assert path.read_bytes() == source.read_bytes(), source
        if workspace.reading.problems:
            continue
        # Also when it really is written, after an edit that is taken back by another.
        name = next(iter(workspace.reading.plan.elements))
        for old, new in ((name, "elsewhere"), ("elsewhere", name)):
            change(workspace, Edit(do="set", thing=("element", old), key="name", value=new))
            workspace.save()
            assert (path.read_bytes() == source.read_bytes()) == (new == name), source


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_line_ends_and_marked_encodings_are_kept(path, encoding):
    text = "# Bahnhof Süd\r\n" + LOOP.read_text().replace("\n", "\r\n")
    path.write_bytes(text.encode(encoding))
    workspace = open_workspace(str(path))
    workspace.save()
    assert path.read_bytes() == text.encode(encoding)
    change(workspace, LONGER)
    workspace.save()
    longer = text.replace("main: {length: 400", "main: {length: 450")
    assert path.read_bytes() == longer.encode(encoding.replace("cp1252", "utf-8"))


ODD = """\
---
# Top
Format: 1
TRACKS:   # the tracks
  a: &usual {length: 1.2km}   # first
  b: *usual
  c:
    <<: *usual
    clear: 2s  # slow relay
  'd':
    Length: 50
points:
links: [[a.b, b.a],   # one
        [b.b, c.a],   # two
        [c.b, d.a]]
ends: {W: {at: a.A}, E: {at: d.b}}
signals:

  # The home signal
  H: {at: a.b}   # by the bridge
timers: {release: 1min}"""


@pytest.mark.parametrize(
    ("thing", "values", "lines"),
    [
        ("d", {"length": "60"}, ["-     Length: 50", "+     Length: 60"]),
        ("d", {"detected": "false"}, ["+     section: none"]),
        ("b", {"length": "7"}, ["-   b: *usual", "+   b: {length: 7}"]),
        ("c", {"length": "7"}, ["+     length: 7"]),
    ],
)
def test_only_what_changes_is_rewritten(thing, values, lines):
    assert changed_lines(ODD, Sheet(ODD).set("element", thing, **values).text) == lines


def test_a_name_with_an_unusual_space_is_found():
    sheet = Sheet(Sheet("passing-loop").text.replace("west", "西\u3000線"))
    assert sheet.set("element", "西 線", length="5").plan.elements["西 線"].length == 5


def test_an_alias_does_not_follow_a_change_to_its_anchor():
    elements = Sheet(ODD).set("element", "a", length="7").plan.elements
    assert [element.length for element in elements.values()] == [7, 1200, 1200, 50]


def test_comments_outlive_what_they_stood_beside():
    sheet = Sheet(ODD)
    x, y = sheet.middle("d")
    sheet.draw([(x, y), (x + 2, y + 2)]).erase("element", "a").erase("element", "c")
    assert sheet.station.timers.release == 60
    for line in ODD.splitlines():
        assert line.partition("#")[2] in sheet.text


@pytest.mark.parametrize("write", [yaml.safe_dump, json.dumps])
def test_a_file_that_a_program_wrote_is_edited_alike(write):
    plain = Sheet("passing-loop")
    sheets = [plain, Sheet(write(plain.data, sort_keys=False))]
    for sheet in sheets:
        sheet.erase("element", "loop").set("element", "west", name="x: #y").do("road", (1, 0))
    assert sheets[0].data == sheets[1].data


def test_undo_and_redo(path):
    workspace = open_workspace(str(path))
    change(workspace, LONGER)
    longer = workspace.reading.text
    workspace.undo()
    assert workspace.is_saved
    with pytest.raises(EditError, match="nothing to undo"):
        workspace.undo()
    workspace.redo()
    assert (workspace.reading.text, workspace.is_saved) == (longer, False)


def test_a_change_on_disk_is_taken_over_unless_work_would_be_lost(path):
    workspace = open_workspace(str(path))
    path.write_text(theirs := LOOP.read_text() + "# one\n")
    assert workspace.look_at_disk() is None and workspace.reading.text == theirs

    change(workspace, LONGER)
    path.write_text(theirs := theirs + "# two\n")
    assert "changed on disk" in workspace.look_at_disk()
    with pytest.raises(EditError, match="Not saved"):
        workspace.save()
    assert path.read_text() == theirs
    workspace.load()
    assert workspace.reading.text == theirs
    workspace.undo()
    path.write_text("[")
    workspace.save(overwrite=True)
    assert load_station(path).plan.elements["main"].length == 450


def test_a_failed_save_leaves_the_file_and_the_folder_as_they_were(path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    workspace = open_workspace(str(path))
    change(workspace, LONGER)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(EditError, match="not saved: No space"):
        workspace.save()
    assert path.read_bytes() == LOOP.read_bytes() and list(path.parent.iterdir()) == [path]
    assert workspace.has_unsaved_work


def test_a_link_and_the_permissions_stay(path):
    path.chmod(0o640)
    (link := path.with_name("link.yaml")).symlink_to(path)
    workspace = open_workspace(str(link))
    change(workspace, LONGER)
    workspace.save()
    assert link.is_symlink() and path.stat().st_mode & 0o777 == 0o640
    assert "450" in path.read_text()


PANEL = """<layout-config><LayoutEditor name="Line">
<positionablepoint ident="A" type="END_BUMPER" x="0" y="0" connect1name="T"/>
<positionablepoint ident="B" type="END_BUMPER" x="400" y="0" connect1name="T"/>
<tracksegment ident="T" connect1name="A" type1="POS_POINT" connect2name="B" type2="POS_POINT"/>
</LayoutEditor></layout-config>"""


def test_a_bundled_station_or_a_jmri_panel_is_saved_to_a_new_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    others = {"mine.xml": PANEL, "mine.yaml": "# mine", "odd.yaml": PANEL}
    for name, text in others.items():
        (tmp_path / name).write_text(text)
    copies = {"junction": "junction.yaml", "mine.xml": "mine-2.yaml", "odd.yaml": "odd-2.yaml"}
    for given, written in copies.items():
        open_workspace(given).save()
        assert load_station(written).plan.elements
    assert all((tmp_path / name).read_text() == text for name, text in others.items())


@pytest.mark.parametrize(
    ("given", "why"),
    [(".", "is a folder"), ("no/such.yaml", "no such folder"), ("no.xml", "no such file")],
)
def test_what_cannot_be_opened(tmp_path, monkeypatch, given, why):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=why):
        open_workspace(given)
