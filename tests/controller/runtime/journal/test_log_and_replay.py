import csv
import io
import re
import shlex
import shutil
import sqlite3
from contextlib import closing

import pytest
from typer.testing import CliRunner

from autocombinator.cli import build_app
from autocombinator.files.problems import InputError
from autocombinator.files.station import load_station
from tests.controller.runtime.journal.signal_box import STATION_TEXT, SignalBox, replayed
from tests.simulators.test_emulate import started
from tests.support import ROOT

FORMULA = "=1+1"


@pytest.fixture(scope="module")
def journal(tmp_path_factory):
    """Three runs: a train, a fault and a timed release, then a route with a hostile name."""
    folder = tmp_path_factory.mktemp("log")
    (folder / "station.yaml").write_text(STATION_TEXT.replace("N-M-main", f"'{FORMULA}'"))
    station, path = load_station(folder / "station.yaml"), folder / "box.journal"
    with SignalBox(path, station) as box:
        box.waited().pass_a_train()
    with SignalBox(path, station) as box:
        box.open_signal("M-N-main")
        box.instruct("fault link")
        box.run(3)
        box.instruct("mend")
        box.run(3)
        box.request("release M-N-main")
        box.run(40)
    with SignalBox(path, station) as box:
        box.request(f"set {FORMULA}")
        box.run(5)
    return path


@pytest.fixture(scope="module")
def command():
    app = build_app()
    return lambda *words: CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


def test_the_log_has_requests_states_and_alarms_and_inputs_when_asked(command, journal):
    def kinds(*options):
        return {line.split()[2] for line in command("log", journal, *options).stdout.splitlines()}

    assert kinds() == {"request", "route", "signal", "point", "section", "alarm", "notice"}
    assert kinds("--kind", "all") == kinds() | {"input"}
    assert kinds("--kind", "alarm", "--kind", "Request") == {"alarm", "request"}
    inputs = command("log", journal, "--kind", "input", "--about", "loop").stdout
    assert "section loop reads clear: no" in inputs
    assert "west" not in inputs


def test_filters(command, journal):
    def lines(*options):
        return command("log", journal, *options).stdout.splitlines()

    everything = lines()
    assert lines("--last", 3) == everything[-3:]
    assert lines("--since", "2h", "--until", "2999-01-01") == everything
    assert lines("--until", "2h") == lines("--since", "2999-01-01 12:00") == []
    about = lines("--about", "M-N-main")
    assert about
    assert all("M-N-main" in line for line in about)


@pytest.mark.parametrize(
    ("options", "message"),
    [(["--kind", "alarms"], "Did you mean alarm"), (["--since", "noon"], "is not a time")],
)
def test_a_bad_filter(command, journal, options, message):
    with pytest.raises(InputError, match=message):
        command("log", journal, *options)


@pytest.mark.parametrize("name", ["log", "replay"])
def test_a_missing_journal_is_not_made(command, tmp_path, name):
    with pytest.raises(InputError, match="no such journal"):
        command(name, tmp_path / "none")
    assert list(tmp_path.iterdir()) == []


def test_csv_holds_no_formula(command, journal):
    rows = list(csv.DictReader(io.StringIO(command("log", journal, "--csv").stdout)))
    assert len(rows) == len(command("log", journal).stdout.splitlines())
    assert {row["run"] for row in rows} == {"1", "2", "3"}
    assert any(FORMULA in row["subject"] for row in rows)
    assert not any(cell.startswith("=") for row in rows for cell in row.values())


def test_replay_gives_the_same_outputs(command, journal):
    result = command("replay", journal)
    assert result.exit_code == 0, result.stdout
    assert result.stdout.startswith("The same: ")
    assert replayed(journal).runs == {1, 2, 3}
    assert replayed(journal).outputs > 15


def test_replay_shows_the_first_difference(command, journal, tmp_path):
    shutil.copy(journal, tmp_path / "forged")
    with closing(sqlite3.connect(tmp_path / "forged")) as db, db:
        made, broken = '["contact","2","reverse",1]', '["contact","2","reverse",0]'
        db.execute("UPDATE scans SET inputs = replace(inputs, ?, ?)", (made, broken))
    result = command("replay", tmp_path / "forged")
    assert result.exit_code == 1
    assert "in run 1" in result.stdout
    assert '"feed the reverse motor of 2" became false in the journal, but did not' in result.stdout


def test_replay_through_a_changed_station(command, journal, tmp_path):
    same = journal.with_name("station.yaml")
    assert command("replay", journal, "--station", same).exit_code == 0
    (tmp_path / "slow.yaml").write_text(same.read_text() + "timers: {release: 90s}\n")
    assert command("replay", journal, "--station", tmp_path / "slow.yaml").exit_code == 1


def test_the_log_can_be_read_while_it_is_written(command, tmp_path):
    with SignalBox(tmp_path / "live") as box:
        box.waited().open_signal()
        box.journal.flush()
        assert "M-N-loop" in command("log", tmp_path / "live").stdout
        assert command("replay", tmp_path / "live").exit_code == 0
        assert box.journal.trouble is None


@pytest.mark.slow
def test_the_commands_of_the_manual(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs/journal.md").read_text(encoding="utf-8")
    run, *readers = map(shlex.split, re.findall(r"^    autocombinator (.*)", page, re.MULTILINE))
    with started(*run) as program:
        program.type("set M-N-loop")
        program.wait_for("signal D1 goes to proceed")
        program.type("quit")
        assert program.status() == 0
    results = [command(*words) for words in readers]
    assert [result.exit_code for result in results] == [0] * 5
    shown = re.search(r"```text\n(.*?)\.\.\.\n```", page, re.DOTALL)[1]
    moment = re.compile(r"^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d{3}", re.MULTILINE)
    assert moment.sub("TIME", results[0].stdout).startswith(moment.sub("TIME", shown))
