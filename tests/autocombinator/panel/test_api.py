import json
import re
import socket
from contextlib import ExitStack, contextmanager
from dataclasses import fields
from threading import Event

import httpx
import jsonschema
import pytest
from hypothesis import given
from hypothesis import strategies as st

from autocombinator.files.problems import InputError
from autocombinator.files.station import load_station
from autocombinator.panel import feed, limits, server
from autocombinator.panel.access import Access, Rate
from autocombinator.panel.server import links_to, parse_listen, serve
from autocombinator.session import Session
from controller.runtime.controller import Controller
from controller.runtime.reports.state import View
from simulators.railway.railway import Railway
from tests.autocombinator.panel.serving import eventually, running, scanning, stalled
from tests.support import ROOT

STREAM = b"GET /api/stream HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n"


class Client(httpx.Client):
    def __init__(self, links):
        super().__init__(
            base_url=f"http://127.0.0.1:{links.port}", timeout=30, trust_env=False, verify=False
        )

    def command(self, line, path="commands", **options):
        return self.post(f"/api/{path}", json={"command": line}, **options)

    def instruct(self, line):
        return self.command(line, "simulator")

    def state(self):
        return self.get("/api/state").json()

    @contextmanager
    def messages(self, **options):
        with self.stream("GET", "/api/stream", **options) as response:
            lines = filter(None, response.iter_lines())
            yield (
                (kind.removeprefix("event: "), json.loads(next(lines).removeprefix("data: ")))
                for kind in lines
            )


@contextmanager
def panel(**options):
    with running(**options) as (session, links), Client(links) as client:
        client.session, client.links = session, links
        yield client


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    """A busy machine is not a stalled scan."""
    monkeypatch.setattr(limits, "SCAN_SILENT_SECONDS", 20)


@pytest.fixture
def api():
    with panel() as client:
        yield client


def test_a_command_is_accepted_or_refused_with_its_reason(api):
    accepted = api.command("set M-N-main")
    assert (accepted.status_code, accepted.json()) == (200, {"text": "M-N-main accepted"})
    assert api.state()["routes"]["M-N-main"]["holds"]
    for line, reason in (("set N-M-loop", "M-N-main"), ("set M-N-mian", "M-N-main"), ("", "")):
        refused = api.command(line)
        assert refused.status_code == 409 and reason in refused.json()["reason"]
    assert api.command("move 1 reverse").json()["rule"] == 5
    why = api.get("/api/why?signal=D2").json()
    assert "M-N-main" in why["reasons"][-1] and (why["rules"][0], why["rules"][-1]) == (None, 1)
    assert api.get("/api/why?signal=D3").status_code == 404


def test_the_state_is_as_the_openapi_description_says(api):
    api.instruct("play passing-loop")
    state = eventually(lambda: (s := api.state())["simulator"]["trains"] and s["circuits"] and s)
    description = api.get("/openapi.json").json()
    schema = description["components"]["schemas"]["State"]
    jsonschema.validate(state, schema | {"components": description["components"]})
    assert set(state) == set(schema["properties"]) >= {field.name for field in fields(View)}
    assert "://" not in json.dumps(description)
    assert api.get("/docs").status_code == 404


def test_a_bad_body_is_refused_in_words(api):
    bad = [b"", b"set M-N-main", b"[]", b'{"command": 1}', b'{"comand": "stop"}', b"\xff\xfe\xfd"]
    bad += [b"[" * 8000, b'{"command": "\\ud800"}', b'{"command": "set \\u0000"}']
    for body in bad:
        for path in ("commands", "simulator"):
            response = api.post(f"/api/{path}", content=body)
            assert response.status_code in (400, 409, 422) and response.json()["reason"], body
    large = b" " * limits.BODY_BYTES + b'{"command": "set M-N-main"}'
    assert api.post("/api/commands", content=large).status_code == 413
    assert api.post("/api/commands", content=iter([large[:5000], large[5000:]])).status_code == 413
    assert api.state()["routes"]["M-N-main"]["state"] == "free"


def test_other_sites_are_refused_and_curl_is_not(api):
    for headers in (
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Host": "other.example", "Origin": "http://other.example"},
        {"Host": "127.0.0.1.other.example"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "script"},
    ):
        assert api.command("set M-N-main", headers=headers).status_code == 403
        assert api.get("/api/state", headers=headers).status_code == 403
    assert api.state()["routes"]["M-N-main"]["state"] == "free"
    link = api.get("/", headers={"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"})
    assert "frame-ancestors 'none'" in link.headers["content-security-policy"]
    assert link.status_code == 200
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    assert api.post("/api/commands", content='{"command": "stop"}', headers=form).status_code == 200


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "192.0.2.7", "signalbox"])
def test_off_loopback_a_token_is_needed(host):
    access = Access.on(host)
    assert len(access.token) >= 20 and access.token != Access.on(host).token
    assert access.may_command({"authorization": f"Bearer {access.token}"})
    for wrong in ("", "Bearer", "Bearer é", access.token, f"Bearer {access.token[:-1]}"):
        assert not access.may_command({"authorization": wrong})
    for ours in ("192.0.2.7:80", "[2001:db8::1]:80", socket.gethostname()):
        assert access.stranger({"host": ours, "origin": f"http://{ours}"}) is None
    for theirs in ("other.example", "", "[", "other.example@192.0.2.7"):
        assert access.stranger({"host": theirs})
    assert Access.on("127.0.0.1").stranger({"host": "192.0.2.7"})


def test_served_off_loopback_the_plain_link_only_views(monkeypatch):
    bind = server.bind
    monkeypatch.setattr(server, "bind", lambda host, port: bind("127.0.0.1", port))
    monkeypatch.setattr(limits, "VIEWERS", 1)
    with panel(host="192.0.2.7") as api:
        address, _, token = api.links.signaller.partition("#token=")
        assert address == api.links.viewer == f"http://192.0.2.7:{api.links.port}/"
        bearer = {"Authorization": f"Bearer {token}"}
        assert api.command("set M-N-main").status_code == 401
        assert api.instruct("pause").status_code == 401
        assert api.state()["routes"]["M-N-main"]["state"] == "free"
        assert api.command("set M-N-main", headers=bearer).status_code == 200
        with api.messages() as viewer:
            assert not next(viewer)[1]["may_command"]
            assert api.get("/api/stream").status_code == 503
            with api.messages(headers=bearer) as signaller:
                assert next(signaller)[1]["may_command"]
        for path in ("/", "/api/state", "/openapi.json", "/page/station.json"):
            assert token not in api.get(path).text


def test_the_links_name_an_address_that_others_can_use(monkeypatch):
    found = ("box", [], ["127.0.1.1", "192.0.2.7"])
    monkeypatch.setattr(socket, "gethostbyname_ex", lambda name: found)
    assert links_to("0.0.0.0", 80, "t").viewer == "http://192.0.2.7:80/"
    assert links_to("::1", 80, None).signaller == "http://[::1]:80/"


def test_stop_is_never_rate_limited(monkeypatch):
    monkeypatch.setattr(limits, "COMMANDS_EACH_SECOND", 0)
    monkeypatch.setattr(limits, "COMMANDS_AT_ONCE", 1)
    monkeypatch.setattr(limits, "READS_EACH_SECOND", 0)
    monkeypatch.setattr(limits, "READS_AT_ONCE", 1)
    with panel() as api:
        assert [api.command("set M-N-main").status_code for _ in range(2)] == [200, 429]
        assert [api.get("/api/state").status_code for _ in range(2)] == [200, 429]
        assert [api.command(line).status_code for line in ("stop", " STOP ")] == [200, 200]


def test_a_rate_is_for_each_client_and_recovers():
    rate = Rate(2, 3)
    assert [rate.allows("a", 0) for _ in range(4)] == [True, True, True, False]
    assert rate.allows("b", 0)
    assert [rate.allows("a", 0.5) for _ in range(2)] == [True, False]


def test_idle_connections_make_way_for_a_stop(api, monkeypatch):
    monkeypatch.setattr(limits, "CONNECTIONS", 4)
    with ExitStack() as stack:
        stream = stack.enter_context(api.messages())
        address = ("127.0.0.1", api.links.port)
        idle = [stack.enter_context(socket.create_connection(address, 30)) for _ in range(5)]
        assert api.command("stop").status_code == 200
        assert idle[0].recv(1) == b""
        assert any(data.get("events") for _, data in stream)


def test_a_stalled_scan_is_told_and_a_late_request_never_acts(api, monkeypatch):
    assert api.command("move 1 normal").status_code == 200
    with monkeypatch.context() as hurry, stalled(api.session):
        hurry.setattr(limits, "SCAN_SILENT_SECONDS", 0.1)
        hurry.setattr(limits, "ANSWER_SECONDS", 0.1)
        with api.messages() as stream:
            assert "stalled" in next(data for kind, data in stream if kind == "lost")["reason"]
        assert api.get("/api/state").status_code == 503
        assert api.command("stop").status_code == 504
        assert api.command("set M-N-main").status_code == 503
    assert api.command("status").status_code == 200
    state = api.state()
    assert state["routes"]["M-N-main"]["state"] == "free"
    assert "all signals are ordered to stop" in [event["text"] for event in state["events"]]

    api.session.loop.stop()
    eventually(lambda: api.get("/api/state").json().get("reason") == "the controller has stopped")


def test_the_changes_add_up_to_the_state(api):
    with api.messages() as stream:
        assert next(stream)[0] == "hello"
        kind, state = next(stream)
        assert kind == "state" and api.links.watched.is_set()
        api.command("set M-N-loop")
        eventually(lambda: api.state()["signals"]["D1"]["detected"] == "proceed")
        api.instruct("pause")
        wanted = api.state()
        for kind, change in stream:
            if kind == "change":
                for table in ("routes", "signals", "devices", "sections"):
                    change[table] = state[table] | change.get(table, {})
                change["events"] = state["events"] + change.get("events", [])
            state |= change
            if state["uptime"] >= wanted["uptime"]:
                break
    assert state | {"uptime": 0, "scan": 0} == wanted | {"uptime": 0, "scan": 0}


def test_viewers_share_one_view_and_one_that_stops_reading_is_dropped(monkeypatch):
    for name, value in {"VIEWERS": 3, "UNREAD_SECONDS": 0.5, "FRAME_SECONDS": 0.01}.items():
        monkeypatch.setattr(limits, name, value)
    # Frames so large that a socket is soon full.
    changes, made = feed.changes, []
    monkeypatch.setattr(
        feed, "changes", lambda a, b: made.append(b.uptime) or changes(a, b) | {"": " " * 30000}
    )
    with panel() as api, socket.create_connection(("127.0.0.1", api.links.port)) as deaf:
        deaf.sendall(STREAM)
        assert deaf.recv(12) == b"HTTP/1.1 200"
        with api.messages() as one, api.messages() as other:
            for _ in zip(range(3000), one, other, strict=False):
                with api.stream("GET", "/api/stream") as fourth:
                    if fourth.status_code == 200 and len(made) > 5:
                        break
            else:
                pytest.fail("the viewer that does not read kept its seat")
    assert len(made) == len(set(made))


def test_nothing_is_asked_of_the_scan_while_nobody_looks(api, monkeypatch):
    looked = Event()
    view = api.session.controller.view
    monkeypatch.setattr(api.session.controller, "view", lambda: looked.set() or view())
    eventually(lambda: api.session.loop.timing.scans > 10)
    assert not looked.is_set()
    assert api.state() and looked.is_set()


def test_the_instructor_sets_the_pace_and_plays_only_bundled_scenarios(api):
    assert api.instruct("pause").status_code == 200
    before = api.state()["time"]
    api.instruct("step")
    assert api.state()["time"] == pytest.approx(before + api.session.bench.period)
    path = ROOT / "config" / "scenarios" / "passing-loop.yaml"
    for line in ("speed 0", "speed nan", "speed", "step 2", f"play {path}", "fault jammed 9"):
        assert api.instruct(line).status_code == 409, line
    assert api.instruct("fault jammed 1").status_code == 200
    assert "mend the faults" in api.instruct("play passing-loop").json()["reason"]
    api.instruct("mend")
    assert api.instruct("play passing-loop").status_code == 200
    assert eventually(lambda: api.state()["simulator"]["scenario"]["narration"])
    api.instruct("play off")
    assert api.state()["simulator"]["scenario"] is None


def test_a_rig_has_no_instructor():
    station = load_station("passing-loop")
    session = Session(Controller(station, Railway(station)), 0.02)
    with serve(session) as links, scanning(session), Client(links) as api:
        assert api.state()["simulator"] is None
        assert "on a rig" in api.instruct("fault jammed 1").json()["reason"]


def test_a_busy_port_is_bad_input(api):
    with pytest.raises(InputError, match="another port"), serve(api.session, port=api.links.port):
        pass


def test_addresses_to_listen_on():
    assert parse_listen("8080") == parse_listen(":8080") == ("127.0.0.1", 8080)
    assert parse_listen("[::1]:0") == ("::1", 0)
    for bad in ("", "localhost", "a:65536", "::1", "a:-1", "a:²", "http://a:80"):
        with pytest.raises(InputError, match="HOST:PORT"):
            parse_listen(bad)


@given(st.text(), st.text())
def test_no_header_breaks_the_guard(host, origin):
    verdict = Access.on("127.0.0.1").stranger({"host": host, "origin": origin})
    assert verdict or "localhost" in host.lower() or "127." in host or "::1" in host


def test_the_commands_in_the_manual_work(api):
    manual = (ROOT / "docs" / "http-api.md").read_text("utf-8")
    calls = re.findall(r"^\$ curl '?\S+?:8080(/[^\s']+)'?(?: -d '(.*)')?\n(\{.*\}$)?", manual, re.M)
    assert len(calls) >= 4
    for path, body, shown in calls:
        answer = api.post(path, content=body) if body else api.get(path)
        assert answer.json() == json.loads(shown) if shown else answer.status_code == 200
    assert not [key for key in api.get("/api/state").json() if f"`{key}`" not in manual]
