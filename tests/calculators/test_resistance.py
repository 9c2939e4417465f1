import pytest

from calculators import resistance_table, train_resistance
from calculators.resistance import MPH, SHORT_TON, clark, coasting_deceleration, lundie

# Speed, weight, and the article's figure for Lundie's formula.
ARTICLE = [
    (43.3, 376, 14.1), (70, 270, 21.1), (69.6, 270, 21.2), (51.43, 313, 16.35),
    (60, 242.5, 19.0), (63.5, 242.5, 19.9), (63.2, 213, 20.2),
    (10, 100, 7.04), (10, 200, 6.6), (10, 300, 6.4),
    (20, 100, 10.06), (20, 200, 9.2), (20, 300, 9.8),
    (30, 100, 13.1), (30, 200, 11.8), (30, 300, 11.3),
]  # fmt: skip


def test_the_formula_meets_the_articles_table_but_for_its_misprint():
    missed = [row for row in ARTICLE if abs(lundie(row[0], row[1]) - row[2]) > 0.12]
    assert missed == [(20, 300, 9.8)]
    assert lundie(20, 300) == pytest.approx(8.84, abs=0.005)
    rows = resistance_table().rows
    assert [(row.speed_mph, row.weight_tons, row.printed) for row in rows] == ARTICLE
    assert [(row.speed_mph, row.weight_tons) for row in rows if row.misprint] == [(20, 300)]


def test_clarks_three_values_and_the_freight_figure():
    assert [clark(s) for s in (10, 20, 30)] == pytest.approx([7.74, 9.5, 12.42], abs=0.005)
    assert lundie(20, 940) == pytest.approx(8.3, abs=0.05)


def test_the_json_is_as_promised(run):
    found = run("calc resistance --speed 60mph --weight 242.5ton --json")
    assert (found.status, found.err, found.json["unit"]) == (0, "", "lb/ton")
    assert (found.json["lundie"], found.json["clark"]) == pytest.approx((19.03, 28.21), abs=0.005)


def test_force_and_power_agree_in_both_systems():
    imperial = train_resistance("60mph", "242.5ton")
    si = train_resistance("96.56064km/h", "485000lb", units="si")
    assert imperial.force.lundie == pytest.approx(19.027 * 242.5, rel=1e-4)
    assert imperial.power.lundie == pytest.approx(imperial.force.lundie * 88 / 550)
    assert si.force.clark == pytest.approx(imperial.force.clark * 4.448222e-3)
    assert si.power.clark == pytest.approx(si.force.clark * 26.8224)
    assert si.lundie == pytest.approx(1000 * si.force.lundie / 219.9923)


def test_a_coasting_train_slows_by_its_force_over_its_mass():
    newtons = 1000 * train_resistance("60mph", "242.5ton", units="si").force.lundie
    mass = 242.5 * SHORT_TON
    assert coasting_deceleration(60 * MPH, mass) == pytest.approx(newtons / mass)
    for speed, weight in ((-1, mass), (1, 0), (float("nan"), mass)):
        with pytest.raises(ValueError, match="must be"):
            coasting_deceleration(speed, weight)


@pytest.mark.parametrize(
    ("speed", "weight", "service", "expected"),
    [
        ("48.28032km/h", "100ton", "passenger", []),
        ("70mph", "400ton", "passenger", []),
        ("60mph", "50ton", "passenger", ["outside"]),
        ("20mph", "940ton", "passenger", ["outside", "freight"]),
        ("20mph", "940ton", "freight", ["freight", "outside"]),
        ("20mph", "50ton", "tram", ["trams"]),
    ],
)
def test_warnings(speed, weight, service, expected):
    warnings = train_resistance(speed, weight, service=service).warnings
    assert all(word in warning for word, warning in zip(expected, warnings, strict=True))


def test_all_bad_values_are_reported_together(run):
    status, out, err = run("calc resistance --speed 60 --weight=-3t")
    assert (status, out, len(err.splitlines())) == (2, "", 2)
