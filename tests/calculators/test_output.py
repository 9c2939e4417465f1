"""What all the commands and results share, and the manual's examples."""

import doctest
import re
import shlex
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from autocombinator import extras
from calculators import analyse_locking, build_timetable, road_wear
from calculators.plots.canvas import render
from tests.support import ROOT

PAGES = [ROOT / "docs" / f"{name}.md" for name in ("calculators", "locking")]
SESSIONS = [
    found.groups()
    for page in PAGES
    for found in re.finditer(
        r"^\$ autocombinator (.*)\n((?:(?!\$ |```).*\n)*)", page.read_text(encoding="utf-8"), re.M
    )
]


@pytest.mark.parametrize(("command", "shown"), SESSIONS, ids=[command for command, _ in SESSIONS])
def test_the_manuals_commands_print_what_it_shows(run, tmp_path, command, shown):
    shutil.copytree(ROOT / "docs/examples", tmp_path / "docs/examples")
    words = shlex.split(command)
    status, out, _ = run("", *words)
    assert status == ("NOT sound" in shown)
    assert doctest.OutputChecker().check_output(shown or "...", out, doctest.ELLIPSIS), out
    if "--plot" in words:
        picture = tmp_path / words[words.index("--plot") + 1]
        start = {".svg": b"<?xml", ".png": b"\x89PNG", ".pdf": b"%PDF"}[picture.suffix]
        assert picture.read_bytes().startswith(start)
        del words[words.index("--plot") :]
    assert run("", *words, "--json").json["format"] == 1


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manuals_python_runs(page):
    code = "\n".join(re.findall(r"```pycon\n(.*?)```", page.read_text(encoding="utf-8"), re.S))
    examples = doctest.DocTestParser().get_doctest(code, {}, page.name, None, 0)
    failed, tried = doctest.DocTestRunner().run(examples)
    assert (failed, tried > 0) == (0, True)


def test_the_manuals_files_are_read(run, saved):
    (frame,) = re.findall(r"```yaml\n(.*?)```", PAGES[1].read_text(encoding="utf-8"), re.S)
    assert run("locking", saved(frame, "frame.yaml")).status == 0
    for shown in re.findall(r"```csv\n(.*?)```", PAGES[0].read_text(encoding="utf-8"), re.S):
        samples = (ROOT / "docs/examples").glob("*.csv")
        assert any(shown in sample.read_text(encoding="utf-8") for sample in samples)


def test_a_plot_never_replaces_a_file_unasked(run, saved):
    mine = saved("mine", "road.svg")
    status, out, err = run("calc road --plot", mine)
    assert (status, out, "--force" in err, mine.read_text()) == (2, "", True, "mine")
    assert run("calc road --force --plot", mine).status == 0
    assert "Cars a day" in mine.read_text(encoding="utf-8")
    assert "must end in" in run("calc road --plot road.doc").err
    assert "cannot be written" in run("calc road --plot nowhere/road.svg").err


def test_users_words_stay_words():
    name = "<b>$\\frac$ & [red]\x1b"
    for result in (
        build_timetable(name, [("B", "6km", "60km/h")]),
        analyse_locking(["A"], name=name),
    ):
        svg = ElementTree.fromstring(render(result.plot(), "svg"))
        assert name[:-1] in "".join(svg.itertext())
        assert name[:-1] in str(result)
        assert "\x1b" not in str(result)
        assert "<b>" not in result._repr_html_()


def test_a_notebook_shows_a_figure_without_pyplot():
    assert road_wear(60).plot()._repr_png_().startswith(b"\x89PNG")


def test_without_the_extra_there_is_a_hint_and_locking_still_works(run, monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda name: None)
    for words in (
        "calc resistance --speed 60mph --weight 9t",
        "calc coast log.csv",
        "calc span --pier-cost 1 --iron-price 1 --weight-slope 1",
        "calc timetable line.csv",
        "calc nomogram --speed 60 --time 6",
        "calc road",
        "locking single-line --plot chain.svg",
    ):
        status, _, err = run(words)
        assert (status, len(err.splitlines()), '"pint>=' in err) == (2, 1, True)
    assert run("locking single-line").status == 0


def test_importing_the_calculators_loads_no_extra():
    code = (
        "import sys, calculators, autocombinator.cli.calc, autocombinator.files.locking;"
        "calculators.analyse_locking('A B', ['AN/BI']);"
        "print(*{'pint', 'numpy', 'matplotlib'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT)
    assert (done.returncode, done.stdout.strip()) == (0, "")
