import pytest

from benchmarks.kills import kill_many


@pytest.mark.slow
def test_kills_lose_no_lock(tmp_path):
    tally = kill_many(tmp_path, kills=3, seed=1)
    assert tally.owed >= 1
    assert tally.lost == 0
    assert tally.replays
