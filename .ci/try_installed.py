"""Run by check-install, with the Python of a fresh environment that has no extras."""

import json
import re
import subprocess
import sys
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import autocombinator

ROOT = Path(__file__).parent.parent
INSTALLED = Path(autocombinator.__file__).parent
COMMAND = str(Path(sys.executable).with_name("autocombinator"))


def run(*arguments, status=0):
    result = subprocess.run([COMMAND, *arguments], capture_output=True, text=True, timeout=120)
    assert result.returncode == status, (arguments, result.stdout, result.stderr)
    assert "Traceback" not in result.stderr, result.stderr
    return result.stdout + result.stderr


def files_in(folder):
    found = (path for path in folder.rglob("*") if "__pycache__" not in path.parts)
    return {path.relative_to(folder) for path in found if path.is_file()}


assert ROOT not in INSTALLED.parents
assert files_in(INSTALLED / "config") == files_in(ROOT / "config")
assert files_in(INSTALLED / "panel") == files_in(ROOT / "autocombinator" / "panel")
assert files_in(INSTALLED / "editor") == files_in(ROOT / "autocombinator" / "editor")
assert files_in(INSTALLED.parent / "hal") == files_in(ROOT / "hal")

assert "no accident" in run("demo", "--headless")
run("init")
assert "No errors" in run("check", "station.yaml", "--rig", "rig.yaml")
assert json.loads(run("table", "terminus", "--json"))["routes"]
assert "END_PROGRAM" in run("export", "junction")
run("sketch")
for needs_an_extra in (
    ["prove", "junction"],
    ["calc", "resistance", "--speed=9mph", "--weight=9t"],
):
    hint = run(*needs_an_extra, status=2)
    assert "pip install" in hint
    assert hint.count("\n") == 1

pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
with subprocess.Popen([COMMAND, "demo", "--no-browser"], **pipes) as demo:
    try:
        address = re.search(r"http://127\.0\.0\.1:\d+", demo.stdout.readline())[0]
        fetch = build_opener(ProxyHandler({})).open
        assert b"<script" in fetch(address, timeout=30).read()
        assert "D1" in json.load(fetch(f"{address}/api/state", timeout=30))["signals"]
    finally:
        demo.terminate()
    assert demo.wait(30) == 0

edit = [COMMAND, "edit", "station.yaml", "--no-browser", "--listen", "127.0.0.1:0"]
with subprocess.Popen(edit, **pipes) as editor:
    try:
        address = re.search(r"http://127\.0\.0\.1:\d+", editor.stdout.readline())[0]
        page = fetch(address, timeout=30).read().decode()
        assert "editor/main.js" in page
        for part in re.findall(r'(?:src|href)="(.*?)"', page):
            assert fetch(f"{address}/{part}", timeout=30).read()
        assert "D1" in json.load(fetch(f"{address}/internal/view", b"{}", timeout=30))["svg"]
    finally:
        editor.terminate()
    assert editor.wait(30) == 0
