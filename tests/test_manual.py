"""The README and the general pages: their links, commands and code. Other pages have own tests."""

import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
import typer

from autocombinator.cli import build_app
from controller.runtime.requests import USAGE
from tests.support import ROOT, cli

PAGES = {page: page.read_text("utf-8") for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}
COMMANDS = PAGES[ROOT / "docs/commands.md"]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[ROOT / page], re.DOTALL)


def anchors(text):
    headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: page.name)
def test_links_and_paths_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (page.parent / file).resolve() if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(PAGES[target]), (file, anchor)
    for path in re.findall(r"`((?:\w+/)+\w+\.py)`", PAGES[page]):
        assert (ROOT / path).exists(), path


def test_the_readme_leads_to_every_page():
    linked = set(re.findall(r"\(docs/([\w-]+\.md)", PAGES[ROOT / "README.md"]))
    assert linked == {page.name for page in PAGES} - {"README.md"}


@pytest.mark.parametrize(
    ("page", "says"),
    [
        ("README.md", "Proved safe"),
        ("docs/commands.md", "M-N-main refused"),
    ],
)
def test_the_commands_shown_run(page, says, tmp_path):
    names = re.findall(r"Save this as `(.*?)`", PAGES[ROOT / page])
    for name, scenario in zip(names, blocks(page, "yaml"), strict=True):
        (tmp_path / name).write_text(textwrap.dedent(scenario))
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    script = "\n".join(["set -e", *blocks(page, "sh")])
    result = subprocess.run(
        ["sh", "-c", script],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
    assert re.search(says, result.stdout)
    assert "No such" not in result.stderr
    assert "no such" not in result.stderr


def test_the_python_shown_runs(capsys):
    for code in blocks("docs/python-api.md", "python"):
        exec(code, {})
    assert f"# {capsys.readouterr().out}" in PAGES[ROOT / "docs/python-api.md"]


def test_every_command_and_request_is_listed_with_flags_that_exist():
    commands = typer.main.get_command(build_app()).commands
    listed = dict(re.findall(r"^\| `(\w+)([^`]*)` \|.*\|.*\|$", COMMANDS, re.MULTILINE))
    assert commands.keys() <= listed.keys()
    for name, command in commands.items():
        flags = {flag for each in command.params for flag in (*each.opts, *each.secondary_opts)}
        assert set(re.findall(r"--[\w-]+", listed[name])) <= flags, name
    assert all(f"| `{verb}" in COMMANDS for verb in USAGE)


def test_help_loads_no_heavy_library():
    result = cli("--help", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    loaded = {line.split("|")[-1].strip() for line in result.stderr.splitlines()}
    assert "typer" in loaded
    heavy = {
        "pydantic",
        "pymodbus",
        "fastapi",
        "pysat",
        "numpy",
        "pint",
        "matplotlib",
        "transitions",
    }
    assert not loaded & heavy


def test_the_version():
    assert re.fullmatch(r"autocombinator \d+\.\d+\.\d+\n", cli("--version").stdout)


def test_it_starts_without_the_calls_that_only_posix_has():
    program = """
import os, signal, sys
import filelock, platformdirs, serial, uvicorn  # These choose their calls by the system's name.
for name in ("fcntl", "termios", "readline", "pty", "tty", "resource", "pwd", "grp"):
    sys.modules[name] = None
for name in ("SIGHUP", "SIGQUIT", "SIGTSTP", "SIGTTIN", "SIGTTOU"):
    delattr(signal, name)
del os.openpty, os.getuid, os.geteuid
from autocombinator.__main__ import main
main()
"""
    arguments = [sys.executable, "-c", program, "run", "passing-loop", "--listen", "127.0.0.1:0"]
    result = subprocess.run(arguments, input="set M-N-main\nquit\n", capture_output=True, text=True)
    assert "M-N-main accepted" in result.stdout, result.stderr
