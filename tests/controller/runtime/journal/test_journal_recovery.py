"""Opening: what an existing file is trusted for."""

import random
import shutil
import sqlite3
from contextlib import closing

import pytest
import yaml

from autocombinator.files import bundled
from autocombinator.files.problems import InputError
from autocombinator.files.rig import load_rig
from autocombinator.files.station import load_station
from autocombinator.journals import default_path, open_journal
from controller.logic import bits
from controller.runtime.journal import stations
from controller.runtime.journal.schema import JournalError
from controller.runtime.journal.writer import Journal
from tests.controller.runtime.journal.signal_box import (
    STATION_TEXT,
    SignalBox,
    passing_loop,
    replayed,
    texts,
)
from tests.support import ROOT


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    path = tmp_path_factory.mktemp("sound") / "box.journal"
    with SignalBox(path, rig="127.0.0.1:5020") as box:
        box.waited().open_signal()
    return path.read_bytes()


@pytest.fixture
def path(tmp_path, sound):
    (tmp_path / "box.journal").write_bytes(sound)
    return tmp_path / "box.journal"


def station_of(tmp_path, text):
    (tmp_path / "station.yaml").write_text(text, encoding="utf-8")
    return load_station(tmp_path / "station.yaml")


def execute(path, statement):
    with closing(sqlite3.connect(path)) as db, db:
        db.execute(statement)


def restored(path, station=None, **options):
    journal = Journal(path, station or passing_loop(), **options)
    journal.close(30)
    return journal.restore()


@pytest.mark.parametrize("name", bundled.names("stations"))
def test_a_stored_station_comes_back_whole(name):
    station = load_station(name)
    back = stations.decode(stations.encode(station))
    assert (back.routes, back.plan.links) == (station.routes, station.plan.links)
    assert stations.fingerprint(back) == stations.fingerprint(station)


def test_comments_order_and_the_diagram_do_not_matter(path, tmp_path):
    data = yaml.load(STATION_TEXT, yaml.BaseLoader)
    for key in ("tracks", "groups", "signals", "points"):
        data[key] = dict(reversed(data[key].items()))
    data["links"] = [link[::-1] for link in reversed(data["links"])]
    data["timers"] = {"release": "0.5min"}
    data["diagram"] = {"west.a": [0, 0], "west.b": [5, 0]}
    same = station_of(tmp_path, yaml.dump(data, sort_keys=False))
    assert any("M-N-loop" in bit.of for bit in restored(path, same))


@pytest.mark.parametrize(
    "edit", [("length: 400", "length: 300"), ("M-N-main", "down"), ("rest: cross-a-leave", "")]
)
def test_another_station_s_journal_is_kept_aside(path, tmp_path, sound, edit):
    with SignalBox(path, station_of(tmp_path, STATION_TEXT.replace(*edit))) as box:
        box.run(20)
        assert box.waiting
        assert box.controller.route_state("M-N-loop") == "free"
    (aside,) = tmp_path.glob("box.journal.other-station-*")
    assert aside.read_bytes() == sound
    assert str(aside) in box.journal.notices[0]


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[: len(data) // 2],
        lambda data: data[:50] + bytes(18) + data[68:4096] + b"\xff" * (len(data) - 4096),
        lambda data: bytes(100) + data[100:],
        lambda data: data.replace(b'"active","M-N-loop"', b'"active","M-N-main"'),
        lambda data: data.replace(b'"elements"', b'"elephant"'),
    ],
)
def test_a_damaged_journal_is_kept_aside_and_never_over_another(path, tmp_path, sound, damage):
    for _ in range(2):
        path.write_bytes(damage(sound))
        assert restored(path) == frozenset()
    asides = [each for each in tmp_path.glob("*.damaged-*") if each.name[-4:] not in "-wal-shm"]
    assert [aside.read_bytes() for aside in asides] == [damage(sound)] * 2


def test_the_log_goes_aside_with_its_database(tmp_path):
    with SignalBox(tmp_path / "live") as box:
        box.waited().request("cancel M-N-main")
        box.journal.flush()
        for ending in ("", "-wal"):
            shutil.copy(tmp_path / f"live{ending}", tmp_path / f"crashed{ending}")
    restored(tmp_path / "crashed", station_of(tmp_path, STATION_TEXT.replace("800", "900")))
    (log,) = tmp_path.glob("crashed.other-station-*-wal")
    assert "M-N-main" in texts(log.with_name(log.name.removesuffix("-wal")))[-1]


def test_random_damage_never_yields_other_locks_or_a_traceback(path, tmp_path, sound):
    held, chance = restored(path), random.Random(1)
    for number in range(40):
        data = bytearray(sound)
        for _ in range(chance.choice([1, 5, 200])):
            data[chance.randrange(64, len(data))] = chance.randrange(256)
        broken = tmp_path / f"{number}.journal"
        broken.write_bytes(data)
        for read in (texts, replayed):
            try:
                read(broken)
            except JournalError as error:
                assert "damaged" in error.cause
        assert restored(broken) in (held, frozenset())


def test_a_newer_journal_is_refused_untouched(path):
    execute(path, "PRAGMA user_version = 2")
    before = path.read_bytes()
    for use in (restored, texts):
        with pytest.raises(JournalError, match="has format 2"):
            use(path)
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


def test_a_file_that_is_no_journal_is_the_user_s(tmp_path):
    (tmp_path / "station.yaml").write_text(STATION_TEXT, encoding="utf-8")
    execute(tmp_path / "stock.db", "CREATE TABLE wagons (number)")
    before = {each: each.read_bytes() for each in tmp_path.iterdir()}
    for path in (*before, tmp_path):
        with (
            pytest.raises(InputError, match="not a journal"),
            open_journal(path, passing_loop(), None),
        ):
            pass
    assert {each: each.read_bytes() for each in tmp_path.iterdir()} == before


def test_format_1_opens_in_every_release(tmp_path):
    path = tmp_path / "old.journal"
    with closing(sqlite3.connect(path)) as db:
        db.executescript((ROOT / "tests" / "field" / "format-1.sql").read_text(encoding="utf-8"))
    assert any("M-N-loop" in text for text in texts(path))
    assert replayed(path).scans > 0
    with SignalBox(path, load_station(ROOT / "tests" / "field" / "format-1.yaml")) as box:
        box.run(3)
        assert box.controller.route_state("M-N-loop") == "held"
        assert box.controller.locked_by("loop") == ("M-N-loop",)
        assert not box.waiting


class TestWithARig:
    @pytest.fixture(autouse=True)
    def home(self, tmp_path, monkeypatch):
        monkeypatch.setattr("autocombinator.journals._folder", lambda: tmp_path / "state")

    @staticmethod
    def trusted(path, rig=ROOT / "config/rigs/passing-loop.yaml"):
        station = passing_loop()
        with open_journal(path, station, rig and load_rig(rig, station)) as journal:
            return bits.WAITED in journal.restore(), len(journal.restore()) > 1

    def test_the_same_journal_stays_trusted(self, path):
        assert [self.trusted(path), self.trusted(path)] == [(True, True)] * 2

    def test_a_run_with_another_journal_makes_it_stale_but_keeps_its_locks(self, path):
        self.trusted(path)
        self.trusted(None)
        assert [self.trusted(path), self.trusted(path)] == [(False, True)] * 2

    def test_an_old_copy_put_back_is_stale(self, path, sound):
        self.trusted(path)
        path.write_bytes(sound)
        assert self.trusted(path) == (False, True)

    def test_a_run_on_the_simulator_does_not_speak_for_the_rig(self, path):
        self.trusted(path, rig=None)
        assert self.trusted(path) == (False, True)

    def test_its_own_journal_is_known_even_when_nothing_of_it_is_left(self, path, tmp_path):
        self.trusted(path)
        path.write_bytes(b"\xa5" * 5000)
        assert self.trusted(path) == (False, False)
        assert len(list(tmp_path.glob("*.damaged-*"))) == 1

    def test_the_default_journal(self, tmp_path):
        self.trusted(None)
        path = default_path(passing_loop(), load_rig("passing-loop", passing_loop()))
        assert list((tmp_path / "state").glob("passing-loop-*.journal")) == [path]

    def test_a_journal_has_one_writer(self, path):
        with open_journal(path, passing_loop(), None), pytest.raises(InputError, match="is held"):
            self.trusted(path)

    def test_a_missing_folder(self, tmp_path):
        with pytest.raises(InputError, match="folder does not exist"):
            self.trusted(tmp_path / "nowhere" / "box.journal")
