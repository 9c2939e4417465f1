"""The advice for a missing library suits the way in which the product was installed."""

import shlex
import sys
import tomllib
from importlib import metadata

import pytest

from hal.extras import install_command
from tests.support import ROOT

EXTRAS = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """An environment with the product's real metadata, in a folder that needs quotes."""
    home = tmp_path / "my signal box" / "autocombinator"
    (info := home / "autocombinator.dist-info").mkdir(parents=True)
    (info / "METADATA").write_text(metadata.distribution("autocombinator").read_text("METADATA"))
    monkeypatch.syspath_prepend(home)
    monkeypatch.setattr(sys, "prefix", str(home))
    monkeypatch.setattr(sys, "executable", str(home / "python"))
    return info


def test_pip_is_that_of_this_python_and_is_asked_only_for_the_libraries(installed):
    words = shlex.split(install_command("calc"))
    assert words[:4] == [sys.executable, "-m", "pip", "install"]
    assert sorted(words[4:]) == sorted(EXTRAS["calc"])


def test_an_extra_that_includes_another_does_not_name_the_product(installed):
    libraries = shlex.split(install_command("broker"))[4:]
    assert sorted(each.partition("<")[0] for each in libraries) == ["amqtt", "paho-mqtt"]


def test_under_pipx(installed):
    (installed.parent / "pipx_metadata.json").write_text("{}")
    expected = ["pipx", "inject", "autocombinator", *EXTRAS["prove"]]
    assert shlex.split(install_command("prove")) == expected


def test_under_uv(installed):
    (installed / "INSTALLER").write_text("uv")
    expected = ["uv", "pip", "install", "--python", sys.executable, *EXTRAS["prove"]]
    assert shlex.split(install_command("prove")) == expected


def test_from_a_clone_that_was_never_installed(monkeypatch):
    monkeypatch.setattr(metadata.Distribution, "discover", lambda **_: iter(()))
    assert shlex.split(install_command("prove"))[-2:] == ["install", f"{ROOT}[prove]"]
