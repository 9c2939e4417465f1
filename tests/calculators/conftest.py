import json
import sys
from typing import NamedTuple

import pytest
import typer

from autocombinator import cli
from autocombinator.__main__ import main
from autocombinator.cli import calc, locking


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    """The command, in this process and in an empty folder: loading Pint anew takes a second."""
    app = typer.Typer(pretty_exceptions_enable=False)
    calc.register(app)
    locking.register(app)
    monkeypatch.setattr(cli, "build_app", lambda: app)
    monkeypatch.chdir(tmp_path)

    def run(words, *more):
        monkeypatch.setattr(sys, "argv", ["autocombinator", *words.split(), *map(str, more)])
        with pytest.raises(SystemExit) as ended:
            main()
        return Outcome(ended.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def saved(tmp_path):
    def save(content, name="given.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save
