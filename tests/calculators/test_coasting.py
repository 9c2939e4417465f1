import numpy as np
import pytest

from calculators import CalculatorError, CoastingRun, analyse_coasting
from tests.support import ROOT

# Not Lundie's own, so that no default can pass for a fit.
TRUE = {"a": 5.0, "b": 0.15, "c": 20.0, "d": 50.0}
MPH_PER_S = 32.174 / 2000 * 3600 / 5280


def coast(tons, noise=0.0, seed=0, friction=TRUE["a"]):
    """Stepped through time, where the analysis uses the curve's closed form."""
    slope = TRUE["b"] + TRUE["c"] / (TRUE["d"] + tons)
    speeds = [40.0]
    while speeds[-1] > 4:
        half = speeds[-1] - MPH_PER_S * (friction + slope * speeds[-1])
        speeds.append(speeds[-1] - 2 * MPH_PER_S * (friction + slope * half))
    read = speeds + np.random.default_rng([seed, tons]).normal(0, noise, len(speeds))
    return CoastingRun(2 * np.arange(len(speeds)), read, "mph", f"{tons}ton")


def test_one_run_is_split_into_friction_and_air():
    found = analyse_coasting(coast(50))
    (run,) = found.runs
    assert (run.friction.value, run.slope.value) == pytest.approx((5, 0.35), rel=1e-3)
    at_20 = next(split for split in run.splits if split.speed == 20)
    assert (at_20.friction, at_20.air, at_20.resistance) == pytest.approx((5, 7, 12), rel=1e-3)
    assert [r for _, r in run.slopes] == pytest.approx([5 + 0.35 * s for s, _ in run.slopes], 0.01)
    assert (found.constants, found.warnings) == (None, ())


def test_units_and_rotating_mass():
    (run,) = analyse_coasting(coast(50), rotating_mass="10%", units="si").runs
    assert run.friction.value == pytest.approx(5 * 1.1 * 4.9033, rel=1e-3)
    assert run.slope.value == pytest.approx(0.35 * 1.1 * 4.9033 / 1.609344, rel=1e-3)
    assert run.weight == pytest.approx(45.359, abs=0.001)


def test_constants_are_recovered_from_noisy_runs_and_their_errors_are_honest():
    misses = []
    for seed in range(25):
        found = analyse_coasting(coast(tons, 0.2, seed) for tons in (20, 45, 100, 300))
        assert found.warnings == ()
        assert {k: c.value for k, c in found.constants.items()} == pytest.approx(TRUE, rel=0.2)
        misses.append([(c.value - TRUE[k]) / c.error for k, c in found.constants.items()])
    # In standard errors, the misses of each constant should have a spread of one.
    assert np.sqrt(np.mean(np.square(misses), axis=0)) == pytest.approx([1] * 4, abs=0.35)


@pytest.mark.parametrize("weights", [(20, 100), (100, 101, 102)])
def test_weights_that_cannot_settle_the_hyperbola_say_so(weights):
    found = analyse_coasting(coast(tons, 0.2) for tons in weights)
    assert (found.constants["d"].value, found.constants["d"].error) == (35, None)
    assert "held" in found.warnings[0]


def test_runs_that_disagree_widen_the_errors():
    runs = [coast(tons, 0.05) for tons in (20, 45, 100, 300)]
    calm = analyse_coasting(runs)
    windy = analyse_coasting([*runs, coast(60, 0.05, friction=6)])
    assert windy.constants["a"].error > 5 * calm.constants["a"].error
    assert "widened" in windy.warnings[-1]


def test_braking_in_a_log_is_pointed_out():
    run = coast(50, 0.1)
    braked = np.maximum(run.speeds - 0.5 * np.maximum(run.times - 80, 0), 0)
    assert "strays" in analyse_coasting(CoastingRun(run.times, braked, "mph")).warnings[0]


def test_standing_at_the_end_changes_nothing():
    run = coast(50, 0.1)
    stood = CoastingRun([*run.times, 900, 901], [*run.speeds, 0, 0], "mph", run.weight)
    assert analyse_coasting(stood) == analyse_coasting(run)


@pytest.mark.parametrize(
    ("times", "speeds", "cause"),
    [
        (range(8), range(10, 18), "does not slow down"),
        (range(8), [10] * 8, "does not slow down"),
        (range(3), [9, 8, 7], "at least 6"),
        (range(7), range(9, 1, -1), "7 times but 8 speeds"),
        ([0, 1, 2, 2, 4, 5], range(9, 3, -1), "does not advance"),
        (range(6), [9, 8, float("nan"), 6, 5, 4], "not a possible value"),
    ],
)
def test_logs_that_are_no_coasting_run_are_refused(times, speeds, cause):
    with pytest.raises(CalculatorError, match=cause):
        analyse_coasting(CoastingRun(times, speeds, "mph"))


def test_the_sample_log_gives_lundies_constants(run):
    constants = run("calc coast --json", ROOT / "docs/examples/coasting.csv").json["constants"]
    for found, his in zip(constants.values(), (4, 0.2, 14, 35), strict=True):
        assert abs(found["value"] - his) < 3 * found["error"] < 0.2 * his


def log(heading, time=str, start=""):
    rows = (f"{start}{time(10 * n)},{40 - 3 * n + n * n / 10:.1f}" for n in range(8))
    return "\n".join([heading, *rows, ""])


@pytest.mark.parametrize(
    "text",
    [
        log("Time [ms],SPEED_MPH", lambda s: 1000 * s),
        log("time (mm:ss),speed in mph", lambda s: f"{s // 60}:{s % 60:02}"),
        log("time,speed (mph)", lambda s: f"23:59:{30 + s}" if s < 30 else f"00:00:{s - 30:02}"),
        log("timestamp,velocity (mph)", lambda s: f"2024-05-31T10:{s // 60:02}:{s % 60:02}Z"),
        log("speed limit,time_s,speed (mph)", start="80,"),
    ],
)
def test_loggers_ways_of_writing_a_run(run, saved, text):
    (expected,) = run("calc coast --json", saved(log("time (s),speed (mph)"))).json["runs"]
    (found,) = run("calc coast --json", saved(text)).json["runs"]
    assert found["friction"] == pytest.approx(expected["friction"], rel=1e-5)


def test_weights_come_from_the_option_or_from_the_file_but_not_both(run, saved):
    one, two = (saved(log("time (s),speed (mph)"), name) for name in ("one.csv", "two.csv"))
    runs = run("calc coast --json --weight 20ton --weight 40ton", one, two).json["runs"]
    assert [(each["name"], each["weight"]) for each in runs] == [("one", 20), ("two", 40)]
    merged = log("mass (ton),time (s),speed (mph)", start=",").replace("\n,", "\n30,", 1)
    assert run("calc coast --json", saved(merged)).json["runs"][0]["weight"] == 30
    assert "both" in run("calc coast --weight 3t", saved(merged)).err
    assert "not the number of logs" in run("calc coast --weight 3t --weight 4t", one).err
    assert "has no unit" in run("calc coast --weight 3", one).err


def test_a_second_run_without_a_name_is_found_at_its_line(run, saved):
    status, _, err = run("calc coast", saved(log("time (s),speed (mph)") * 2))
    assert (status, "given.csv:11: In given, the time does not advance" in err) == (2, True)


@pytest.mark.parametrize(
    ("speed", "weight", "shown", "unit"),
    [
        ("cm/s", "450g", "450 g", "N/t"),
        ("m/s", "40000kg", "40,000 kg", "N/t"),
        ("mph", "80t", "80 t", "N/t"),
        ("knots", "40000lb", "40,000 lb", "lb/ton"),
        ("km/h", "40long_ton", "44.8 short tons", "lb/ton"),
    ],
)
def test_mixed_and_odd_units_come_back_as_they_were_given(run, saved, speed, weight, shown, unit):
    out = run(f"calc coast --weight {weight}", saved(log(f"time (s),speed ({speed})"))).out
    title, _, _, _, slowest, *_ = out.splitlines()
    assert title.startswith(f"given, {shown}: ") and title.endswith(f"{unit} for each {speed}")
    assert 23 < float(slowest.split()[0]) < 30  # The log falls from 40 to 23.9.


@pytest.mark.parametrize(
    ("heading", "unit"), [("km/h", "N/t"), ("m/s", "N/t"), ("mph", "lb/ton"), ("ft/s", "lb/ton")]
)
def test_the_report_is_in_the_units_given_unless_others_are_asked_for(run, saved, heading, unit):
    file = saved(log(f"time (s),speed ({heading})"))
    assert unit in run("calc coast", file).out.splitlines()[0]
    assert unit in run(f"calc resistance --speed 20{heading} --weight 50t").out
    assert "N/t" in run("calc coast --units si", file).out
    assert run("calc coast --json", file).json["unit"] == "lb/ton"
