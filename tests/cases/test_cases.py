"""Small stations on which trains once collided, or routes stayed locked. Each stands for a kind."""

import pytest

from autocombinator import Simulation
from tests.support import CASES, cli, published_layout

ENDS_BADLY = ("undetected-berth", "undetected-cancel")


@pytest.mark.parametrize(
    "name", sorted({path.parent.name for path in CASES.glob("*/scenario.yaml")} - {*ENDS_BADLY})
)
def test_a_case_plays_as_it_should(name):
    simulation = Simulation(CASES / name / "station.yaml")
    assert simulation.play(CASES / name / "scenario.yaml") == []
    assert simulation.accidents() == []


def test_no_train_is_sent_into_one_that_runs_in_at_gretz():
    simulation = Simulation(published_layout("gretz-armainvilliers"))
    assert simulation.play(CASES / "head-on-entry" / "gretz-scenario.yaml") == []


def test_a_cancelled_route_stays_locked_for_a_train_on_undetected_track():
    simulation = Simulation(CASES / "undetected-cancel" / "station.yaml")
    (failure,) = simulation.play(CASES / "undetected-cancel" / "scenario.yaml")
    assert "waited 40 s for 'route H-Main is free', but route H-Main is entered" in failure
    simulation.wait(180)
    assert simulation.accidents() == []
    assert simulation.state()["routes"]["H-Main"]["state"] == "free"


def test_what_no_logic_can_see_is_warned_of_and_refuted(tmp_path):
    station = CASES / "undetected-berth" / "station.yaml"
    assert "is not seen on west, so P1-West or P2-West can be set" in cli("check", station).stderr
    proof = cli("prove", station, "--save-in", tmp_path)
    assert proof.returncode == 1
    assert "is open towards West, where trains come in unseen" in proof.stdout


def test_a_signal_that_nothing_puts_back_is_warned_of_and_refuted(tmp_path):
    station = tmp_path / "station.yaml"
    text = (CASES / "no-detection" / "station.yaml").read_text()
    station.write_text(text.replace("timers: {open: 60s, gap: 30s}\n", ""))
    assert "so the signal stays open behind it" in cli("check", station).stderr
    proof = cli("prove", station, "--save-in", tmp_path)
    assert proof.returncode == 1 and "nothing puts it back behind its train" in proof.stdout


def test_trains_circulate_on_a_home_layout_and_enter_the_yard():
    simulation = Simulation(CASES / "home-layout" / "station.yaml")
    simulation.instruct("place Goods on outer-back length 50cm")
    lap = ["OB-OH", "OH-S1", "S1-OE", "OE-OB"]
    for route in (*lap, *lap, "OB-OH", "OH-S3", "S3-Coal"):
        assert simulation.request(f"set {route}").accepted
        simulation.wait(75)
        assert simulation.state()["routes"][route]["state"] == "free"
    assert simulation.accidents() == []
    assert [n for n, s in simulation.state()["sections"].items() if s["remembered"]] == ["coal"]
