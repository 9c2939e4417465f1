"""Run by check-install, in a fresh environment. Its argument is `bare`, or the extra `prove`."""

import json
import re
import subprocess
import sys
import time
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

import autocombinator

ROOT = Path(__file__).parent.parent
INSTALLED = Path(autocombinator.__file__).parent
COMMAND = str(Path(sys.executable).with_name("autocombinator"))
HAS_PROVER = {"bare": False, "prove": True}[sys.argv[1]]
fetch = build_opener(ProxyHandler({})).open


def run(*arguments, status=0):
    result = subprocess.run([COMMAND, *arguments], capture_output=True, text=True, timeout=120)
    assert result.returncode == status, (arguments, result.stdout, result.stderr)
    assert "Traceback" not in result.stderr, result.stderr
    return result.stdout + result.stderr


def assert_says_what_to_install(command, *arguments):
    hint = run(command, *arguments, status=2)
    library = {"calc": "pint", "prove": "python-sat"}[command]
    assert re.fullmatch(rf'.*Run: \S+python\S* -m pip install.* "{library}>=.*"\n', hint), hint


def ask_editor(address, verb, **body):
    request = Request(f"{address}/internal/{verb}", json.dumps(body).encode())
    request.add_header("Content-Type", "application/json")
    return json.load(fetch(request, timeout=30))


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
assert_says_what_to_install("calc", "resistance", "--speed=9mph", "--weight=9t")
if HAS_PROVER:
    assert "Proved safe" in run("prove", "station.yaml")
else:
    assert_says_what_to_install("prove", "station.yaml")

pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
with subprocess.Popen([COMMAND, "demo", "--no-browser"], **pipes) as demo:
    try:
        address = re.search(r"http://127\.0\.0\.1:\d+", demo.stdout.readline())[0]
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
        view = ask_editor(address, "view")
        assert "D1" in view["svg"]
        if HAS_PROVER:  # The editor proves in a process of its own, which must find the package.
            status = ask_editor(address, "prove", revision=view["status"]["revision"])["status"]
            deadline = time.monotonic() + 120
            while not status["proof"]["status"] and time.monotonic() < deadline:
                time.sleep(0.2)
                status = ask_editor(address, "status")["status"]
            assert status["proof"]["status"] == "proved", status
    finally:
        editor.terminate()
    assert editor.wait(30) == 0
