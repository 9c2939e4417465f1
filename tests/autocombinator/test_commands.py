"""`check`, `init`, `table` and `schema`."""

import csv
import io
import json
import os
from html.parser import HTMLParser

import jsonschema
import pytest
import yaml
from typer.testing import CliRunner

from autocombinator.cli import build_app
from autocombinator.cli import table as table_command
from autocombinator.files import bundled
from autocombinator.files.problems import InputError
from tests.controller.station.plans import LOOP, plan
from tests.support import ROOT, cli

APP = build_app()
AWKWARD = ["=1+1", "<script>alert(1)</script>", "[bold]:smile:[/x]", 'Évry, "quai"']


def run(*arguments, columns=80):
    environment = {"COLUMNS": str(columns), "TTY_COMPATIBLE": "1", "NO_COLOR": "1"}
    result = CliRunner().invoke(
        APP, list(map(str, arguments)), env=environment, catch_exceptions=False
    )
    assert result.exit_code == 0, result.output
    return result


def rows(*arguments):
    return {
        row["name"]: row for row in json.loads(run("table", *arguments, "--json").stdout)["routes"]
    }


@pytest.fixture
def awkward(tmp_path):
    routes = {name: {"from": "A", "to": "e_b"} for name in AWKWARD}
    description = plan(LOOP, "A@w.b", routes=routes, name=AWKWARD[1])
    description["tracks"]["m"]["section"] = "none"
    description["points"]["P1"] |= {"proved": False, "section": "e"}
    path = tmp_path / "awkward.yaml"
    path.write_text(yaml.safe_dump(description, sort_keys=False))
    return path


def test_check_counts_and_warns():
    assert run("check", "junction").stdout == (
        "Junction: 20 sections, 3 points, 1 device, 10 signals, 10 routes\nNo errors, no warnings\n"
    )
    assert (
        "Warning: Route out-of-loop runs over section diamond"
        in run("check", "faulty-table").stderr
    )
    assert "has no watchdog" in run("check", "passing-loop", "--rig", "passing-loop").stderr
    with pytest.raises(InputError, match="missing"):
        run("check", "junction", "--rig", "passing-loop")


def test_a_group_that_opens_both_discs_is_refused_with_both_named(tmp_path):
    text = bundled.path("stations", "passing-loop").read_text()
    path = tmp_path / "both.yaml"
    path.write_text(text.replace("2: normal,  D2: stop}", "2: normal,  D2: proceed}", 1))
    result = cli("check", path)
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr.startswith(f"{path}:29: Group M-N-main opens both D1 and D2")


def test_init_writes_files_that_pass_and_never_overwrites(tmp_path):
    folder = tmp_path / "new" / "rig"
    run("init", folder)
    assert "No errors" in run("check", folder / "station.yaml", "--rig", folder / "rig.yaml").stdout
    assert "run station.yaml --rig rig.yaml" in (folder / "rig.yaml").read_text()

    (folder / "station.yaml").unlink()
    (folder / "rig.yaml").write_text("mine")
    with pytest.raises(InputError, match=r"rig\.yaml: The file exists"):
        run("init", folder)
    assert {path.name: path.read_text() for path in folder.iterdir()} == {"rig.yaml": "mine"}
    with pytest.raises(InputError, match="cannot be written"):
        run("init", folder / "rig.yaml")


def test_json_keeps_the_path_apart_from_what_else_is_held():
    row = rows("junction")["S8-S6"]
    assert (row["from"], row["to"], row["points"]) == ("S8", "S6", {"3": "normal"})
    assert row["sections"] == ["road", "curve", "3", "branch-in"]
    assert row["overlap"] == {
        "sections": ["2", "up-4"],
        "undetected": [],
        "points": {"2": "reverse"},
    }
    assert row["flank"] == {"points": {}, "signals": ["S7"], "watched": []}
    assert row["needs"] == {"barrier": "down"}
    assert row["conflicts"] == ["S2-S4", "S4-S10", "S3-S7", "S7-Branch"]


def test_json_of_groups():
    found = rows("passing-loop")
    entering, leaving = found["cross-a-from-M"], found["cross-a-leave"]
    assert (entering["from"], entering["to"], entering["points"]) == ("D1", None, {"1": "normal"})
    assert entering["positions"] == {"1": "normal", "2": "reverse"}
    assert leaving["moves"][0] == {
        "from": "loop",
        "hand": True,
        "to": "M",
        "sections": ["1", "west"],
    }
    assert all(len(row["conflicts"]) == 9 for row in found.values())


def test_json_lists_each_detected_section_once(awkward):
    row = rows(awkward)[AWKWARD[3]]
    assert (row["sections"], row["undetected"]) == (["e", "P2"], ["m"])


def test_derive_and_all_paths(awkward):
    assert list(rows(awkward, "--derive")) == ["A-e_b"]
    assert list(rows(awkward, "--derive", "--all-paths")) == ["A-e_b", "A-e_b/2"]


@pytest.mark.parametrize("more", [[], ["--matrix"]])
def test_csv_holds_no_formula(awkward, more):
    raw = run("table", awkward, "--csv", *more).stdout_bytes
    assert raw.startswith(b"\xef\xbb\xbf")
    table = list(csv.reader(io.StringIO(raw.decode("utf-8-sig"))))
    assert [row[0] for row in table[1:]] == [f"'{AWKWARD[0]}", *AWKWARD[1:]]
    assert not any(cell.startswith("=") for row in table for cell in row)


def test_the_matrix_is_the_conflicts():
    found = rows("terminus")
    table = list(csv.DictReader(io.StringIO(run("table", "terminus", "--matrix", "--csv").stdout)))
    assert len(table) == 56
    for row in table:
        assert [name for name in found if row[name] == "no"] == found[row["together"]]["conflicts"]
    assert (
        " 6 down-through      o o o o o \\ . . . . ."
        in run("table", "through-station", "--matrix").stdout
    )


def test_names_stay_text_in_the_page(awkward):
    class Page(HTMLParser):
        tags, texts = set(), set()

        def handle_starttag(self, tag, attrs):
            self.tags.add(tag)

        def handle_data(self, data):
            self.texts.add(data.strip())

    Page().feed(run("table", awkward, "--html").stdout)
    assert "script" not in Page.tags
    assert {*AWKWARD, "P1*,", "(m),", "Movements that can run together"} <= Page.texts


@pytest.mark.parametrize("columns", [30, 80, 110, 200])
def test_no_name_is_lost_or_broken_on_a_terminal_of_any_width(awkward, columns):
    shown = run("table", awkward, columns=columns).stdout
    assert all(name in shown for name in (*AWKWARD, "P1*", "(m)", "assumed, not proved"))
    words = run("table", "junction", columns=columns).stdout.replace(",", " ").split()
    for name, row in rows("junction").items():
        assert words.count(name) == 1 + len(row["conflicts"])
        assert set(row["sections"]) <= set(words)


def test_a_console_that_lacks_a_letter_still_gets_the_table(awkward):
    result = cli("table", awkward, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert result.returncode == 0, result.stderr
    assert "\\xc9vry" in result.stdout


def test_what_table_refuses(monkeypatch):
    with pytest.raises(InputError, match="Only one of"):
        run("table", "junction", "--csv", "--html")
    with pytest.raises(InputError, match="no --matrix in JSON"):
        run("table", "junction", "--json", "--matrix")
    monkeypatch.setattr(table_command, "MAX_CONFLICTS", 100)
    with pytest.raises(InputError, match=r"the limit is 100\. Leave out --all-paths"):
        run("table", "terminus", "--all-paths")


def as_an_editor_reads(text):
    """With numbers and Booleans converted, and keys as text."""
    return json.loads(json.dumps(yaml.safe_load(text)))


@pytest.mark.parametrize("kind", ["station", "rig", "scenario", "locking"])
def test_the_published_schema_is_current_and_fits_every_bundled_file(kind):
    schema = json.loads((ROOT / "docs" / "schemas" / f"{kind}.json").read_text())
    stale = f"Run: autocombinator schema {kind} > docs/schemas/{kind}.json"
    assert schema == json.loads(run("schema", kind).stdout), stale
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    assert bundled.names(f"{kind}s")
    for name in bundled.names(f"{kind}s"):
        document = as_an_editor_reads(bundled.path(f"{kind}s", name).read_text("utf-8"))
        validator.validate(document)
    assert not validator.is_valid(document | {"misspelt": 1})
    assert not validator.is_valid(document | {"format": 2})


def test_a_missing_argument_is_not_taken_for_a_file():
    result = CliRunner().invoke(APP, ["check"])
    assert (result.exit_code, "Missing argument" in result.output) == (2, True)
