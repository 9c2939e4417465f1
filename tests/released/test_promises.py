"""What a release has offered, and what users have stored with it, must keep working.

`surface.txt` and the files in `format-1/` may be added to, but never changed. The journal's
counterpart is tests/field/format-1.sql.
"""

import dataclasses
import inspect
from pathlib import Path

import pytest
import typer

import autocombinator
import calculators
from autocombinator import Simulation
from autocombinator.cli import build_app
from autocombinator.files.rig import load_rig
from autocombinator.files.station import load_station
from controller.runtime.requests import USAGE
from simulators import instructions
from tests.support import cli

HERE = Path(__file__).parent
STORED = HERE / "format-1"


def flags(name, command):
    yield name
    for parameter in command.params:
        for flag in (*parameter.opts, *parameter.secondary_opts):
            if flag.startswith("-"):
                yield f"{name} {flag}"
    for word, inner in getattr(command, "commands", {}).items():
        yield from flags(f"{name} {word}", inner)


def members(name, thing):
    yield name
    if inspect.isfunction(thing):
        for place, parameter in enumerate(inspect.signature(thing).parameters.values()):
            by_place = parameter.kind != parameter.KEYWORD_ONLY
            yield f"{name}({parameter.name}{f' at {place}' * by_place})"
    elif dataclasses.is_dataclass(thing):
        yield from (
            f"{name}.{field.name}" for field in dataclasses.fields(thing) if field.name[0] != "_"
        )
    if inspect.isclass(thing):
        for word, member in vars(thing).items():
            made = word == "__init__" and not dataclasses.is_dataclass(thing)
            if inspect.isfunction(member) and (made or not word.startswith("_")):
                yield from members(f"{name}.{word}", member)


def surface():
    yield from flags("$ autocombinator", typer.main.get_command(build_app()))
    for package in (autocombinator, calculators):
        for name in package.__all__:
            yield from members(f"{package.__name__}.{name}", getattr(package, name))
    yield from (f"request {verb}" for verb in USAGE)
    yield from (f"instruction {verb}" for verb in instructions.USAGE)
    for key, value in Simulation("passing-loop").state().items():
        yield f"state {key}"
        first = next(iter(value.values()), None) if isinstance(value, dict) else None
        yield from (f"state {key} {inner}" for inner in first or ())


def test_all_that_was_offered_still_is_and_all_that_is_offered_is_listed():
    listed, offered = set((HERE / "surface.txt").read_text().splitlines()), set(surface())
    assert not listed - offered, "a program written for an earlier release would break"
    assert not offered - listed, "add these to surface.txt, if they are to be kept for ever"


@pytest.mark.parametrize(
    ("name", "routes"), [("passing-loop", 10), ("through-station", 11), ("junction", 10)]
)
def test_stored_stations_open(name, routes):
    assert len(load_station(STORED / f"{name}.yaml").routes) == routes


@pytest.mark.parametrize("rig", sorted(STORED.glob("rig-*.yaml")), ids=lambda path: path.stem)
def test_stored_rigs_open(rig):
    assert ("D1", "proceed") in load_rig(rig, load_station(STORED / "passing-loop.yaml")).outputs


def test_a_stored_scenario_plays():
    assert Simulation(STORED / "junction.yaml").play(STORED / "scenario-junction.yaml") == []


def test_a_stored_locking_opens():
    assert cli("locking", STORED / "locking-passing-loop.yaml").returncode == 0
