"""The editor's server, and the command that starts it."""

import signal
import subprocess
import time
from contextlib import contextmanager

import httpx
import pytest

from autocombinator.editor import server
from autocombinator.editor.workspace import open_workspace
from autocombinator.files import bundled
from tests.support import COMMAND, ROOT, cli

LINE = {"do": "draw", "places": [[0, 900], [800, 900]]}


class Client(httpx.Client):
    def ask(self, verb, **body):
        revision = self.post("internal/status", json={}).json()["status"]["revision"]
        return self.post(f"internal/{verb}", json={"revision": revision} | body)

    def verdict(self):
        assert self.ask("prove").is_success
        while not self.ask("status").json()["status"]["proof"]["status"]:
            time.sleep(0.2)
        return self.ask("verdict").json()["verdict"]


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))


@contextmanager
def serving(station):
    with (
        server.serve(open_workspace(station)) as address,
        Client(base_url=address, trust_env=False, timeout=60) as client,
    ):
        yield client


def test_other_sites_can_neither_read_nor_write(tmp_path):
    strangers = [
        {"Origin": "http://other.example"},
        {"Host": "other.example"},
        {"Sec-Fetch-Site": "same-site"},
    ]
    with serving("passing-loop") as client:
        body = {"revision": client.ask("status").json()["status"]["revision"]}
        for headers in strangers:
            for verb in ("view", "save"):
                assert (
                    client.post(f"internal/{verb}", json=body, headers=headers).status_code == 403
                )
        assert not list(tmp_path.iterdir())
        assert "frame-ancestors 'none'" in client.get("").headers["content-security-policy"]
        assert client.get("openapi.json").status_code == 404
        assert client.ask("save", path="other.yaml").status_code == 422
        assert client.ask("save").is_success
    assert [path.name for path in tmp_path.iterdir()] == ["passing-loop.yaml"]


def test_off_loopback_even_looking_needs_the_token(monkeypatch):
    bind = server.bind
    monkeypatch.setattr(server, "bind", lambda host, port: bind("127.0.0.1", port))
    with server.serve(open_workspace("junction"), "192.0.2.1") as address:
        port, token = address.rpartition(":")[2].split("/#token=")
        with httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False) as client:
            assert client.post("internal/view", json={}).status_code == 401
            client.headers["Authorization"] = f"Bearer {token}"
            assert client.post("internal/view", json={}).json()["name"] == "Junction"


def test_an_edit_of_a_plan_that_has_since_changed_is_refused():
    with serving("new") as client:
        old = client.ask("status").json()["status"]["revision"]
        assert "Draw some track" in client.ask("prove").json()["reason"]
        assert client.ask("edit", edit=LINE).is_success
        assert client.ask("undo", revision=old).status_code == 409
        assert client.ask("edit", edit=LINE | {"places": [[0, 0], [1e99, 0]]}).status_code == 422
        assert client.ask("view").json()["pieces"]


@pytest.mark.slow
def test_a_verdict_is_shown_only_for_the_plan_that_was_proved():
    with serving("passing-loop") as client:
        assert client.verdict()["status"] == "proved"
        assert client.ask("edit", edit=LINE).json()["status"]["proof"] is None
        assert client.ask("verdict").json()["verdict"] is None
        assert client.ask("undo").json()["status"]["proof"]["status"] == "proved"
        client.ask("prove")
        assert client.ask("stop").json()["status"]["proof"] is None


@pytest.mark.slow
def test_the_command_warns_before_unsaved_work_is_lost():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    command = [*COMMAND, "edit", "--no-browser", "--listen", "127.0.0.1:0"]
    with subprocess.Popen(command, **pipes) as editor:
        try:
            address = editor.stdout.readline().split()[-1]
            assert "station.yaml" in editor.stderr.readline()
            with Client(base_url=address, trust_env=False, timeout=60) as client:
                client.ask("edit", edit=LINE)
                editor.send_signal(signal.SIGINT)
                assert "unsaved work" in editor.stderr.readline() + editor.stderr.readline()
                assert client.ask("save").is_success
            editor.send_signal(signal.SIGINT)
            assert editor.wait(60) == 0
        finally:
            editor.kill()
    assert cli("check", "station.yaml").returncode == 0
    refused = cli("edit", bundled.path("rigs", "passing-loop"))
    assert (refused.returncode, "looks like a rig file" in refused.stderr) == (2, True)
