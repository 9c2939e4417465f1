"""Writing: what is on disk when, and what a bad disk does."""

import shutil
import threading
import time

import pytest

from controller.runtime.journal import writer
from controller.runtime.journal.store import Store
from tests.controller.runtime.journal.signal_box import SignalBox, replayed, texts


@pytest.fixture
def path(tmp_path):
    return tmp_path / "box.journal"


@pytest.fixture
def disk(monkeypatch):
    """A disk that can hang, or be full."""

    class Disk:
        turning = threading.Event()
        full = False

    def append(store, rows, held):
        assert Disk.turning.wait(60)
        if Disk.full:
            # SQLite's own "disk is full", at the first page that it would add.
            store._db.execute("PRAGMA max_page_count = 1")
            store._db.execute("CREATE TABLE ballast AS SELECT zeroblob(100000)")
        real(store, rows, held)

    real = Store.append
    monkeypatch.setattr(Store, "append", append)
    monkeypatch.setattr(writer, "_RETRY", 0.02)
    Disk.turning.set()
    yield Disk
    Disk.turning.set()


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def test_a_new_journal_means_a_wait_and_a_used_one_does_not(path):
    with SignalBox(path) as box:
        box.run(20)
        assert "waiting after start-up" in box.request("set M-N-main").text
    with SignalBox(path) as box:
        box.run(20)
        assert box.waiting, "a restart must not cut the wait short"
        box.waited()
    with SignalBox(path) as box:
        assert box.request("set M-N-main").accepted
        assert box.now < 5
    assert box.closed_well
    assert [each.name for each in path.parent.iterdir()] == [path.name]


def test_the_lock_is_in_the_file_when_the_signal_opens(path, tmp_path):
    with SignalBox(path) as box:
        box.waited().open_signal()
        shutil.copy(path, tmp_path / "power-cut.journal")
    with SignalBox(tmp_path / "power-cut.journal") as box:
        assert box.journal.notices == ["The last run did not shut down"]
        box.run(100)
        assert box.controller.route_state("M-N-loop") == "held"
        assert not box.proceed
        assert not box.request("set N-M-main").accepted
        assert box.request("release M-N-loop").accepted
        assert box.run(40, until=lambda: box.controller.route_state("M-N-loop") == "free")
    with SignalBox(tmp_path / "power-cut.journal") as box:
        assert box.request("set N-M-main").accepted


def test_a_hanging_disk_keeps_the_signal_closed_and_then_raises_an_alarm(path, disk, monkeypatch):
    monkeypatch.setattr(writer, "_HUNG", 600)
    with SignalBox(path) as box:
        box.waited().in_step = False
        disk.turning.clear()
        box.controller.submit("set M-N-loop")
        assert not box.run(20, until=lambda: box.proceed)
        assert box.controller.route_state("M-N-loop") == "setting"

        monkeypatch.setattr(writer, "_HUNG", 0.01)
        eventually(lambda: box.journal.trouble)
        box.run(1)
        assert "the disk does not answer" in box.alarms[0]

        monkeypatch.setattr(writer, "_HUNG", 600)
        disk.turning.set()
        assert box.journal.flush()
        box.run(1)
        assert not any("journal" in alarm for alarm in box.alarms)


def test_a_hanging_disk_never_delays_a_stop(path, disk):
    with SignalBox(path) as box:
        box.waited().open_signal()
        box.in_step = False
        disk.turning.clear()
        box.run(1)
        box.instruct("fault lost-contact 1")
        box.run(0.1)
        assert not box.proceed
        assert not box.journal.close(0.05)
        disk.turning.set()


def test_a_full_disk_stops_new_signals_and_loses_nothing(path, disk):
    with SignalBox(path) as box:
        box.waited()
        disk.full = True
        box.request("block section main")
        eventually(lambda: box.journal.trouble)
        box.controller.submit("set M-N-loop")
        assert not box.run(20, until=lambda: box.proceed)
        assert "disk is full" in box.alarms[0]

        disk.full = False
        eventually(lambda: not box.journal.trouble)
        box.request("cancel M-N-loop")
        box.run(2)
        box.open_signal()
    assert any("disk is full" in text for text in texts(path))
    outcome = replayed(path)
    assert (outcome.difference, outcome.gaps, outcome.skipped) == (None, 0, 0)


def test_the_queue_is_bounded_and_a_gap_is_owned_up_to(path, disk, monkeypatch):
    with SignalBox(path) as box:
        box.waited().open_signal()
        box.journal.flush()
        monkeypatch.setattr(writer, "_MOST_QUEUED", 10)
        box.in_step = False
        disk.turning.clear()
        for _ in range(10):
            box.request("unblock point 2")
            box.request("block point 2")
        box.request("block section main")
        assert len(box.journal._queue) == 10
        monkeypatch.setattr(writer, "_MOST_QUEUED", 1000)
        disk.turning.set()
        assert box.journal.flush()
        box.request("cancel M-N-loop")
        box.run(5)
    assert any("scans were not recorded" in text for text in texts(path))
    outcome = replayed(path)
    assert (outcome.difference, outcome.gaps) == (None, 1)
    with SignalBox(path) as box:
        box.run(1)
        assert box.controller.view().sections["main"].blocked


def test_a_journal_deleted_under_the_controller_is_begun_again_with_its_locks(path, disk):
    with SignalBox(path) as box:
        box.waited().open_signal()
        box.journal.flush()
        for each in path.parent.iterdir():
            each.unlink()
        box.request("stop")
        eventually(lambda: path.exists() and box.journal.flush())
    with SignalBox(path) as box:
        box.run(1)
        assert box.controller.route_state("M-N-loop") == "held"


def test_retention_trims_history_but_neither_the_locks_nor_the_replay(path):
    with SignalBox(path, retention=100_000) as box:
        box.waited().open_signal()
    with SignalBox(path, retention=100_000) as box:
        for number in range(1500):
            box.request(f"{'un' * (number % 2)}block section east")
            box.in_step = number % 20 == 0
    assert path.stat().st_size < 200_000
    assert not any("M-N-loop" in text for text in texts(path))
    outcome = replayed(path)
    assert outcome.scans > 50
    assert (outcome.difference, outcome.gaps, outcome.skipped) == (None, 0, 0)
    with SignalBox(path) as box:
        box.run(1)
        assert box.controller.route_state("M-N-loop") == "held"
