"""What only MQTT can do wrong, against mosquitto."""

import math
import select
import socket
import subprocess
import threading
from contextlib import suppress
from dataclasses import replace

import pytest
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from hal.drivers.mqtt_commands import Commands
from hal.drivers.mqtt_tick import Tick
from hal.drivers.transport import LinkError
from simulators.boxes import ServeError, serve
from simulators.boxes.broker import LocalBroker
from tests.hal.drivers import clock
from tests.hal.drivers.lab import PROCEED, ROUTE, Wires, channel, rig_data, wait_until
from tests.support import need_tool

ON, OFF = ("ON",), ("OFF",)
slow = pytest.mark.slow


@pytest.fixture
def data(tmp_path):
    need_tool("mosquitto")
    return rig_data("mqtt", tmp_path, timeout="300ms")


class Stranger:
    """Another client of the lab's broker."""

    def __init__(self, lab, name="", clean=True):
        self.client, self.heard = Client(CallbackAPIVersion.VERSION2, name, clean), []
        self.client.on_message = lambda _client, _data, m: self.heard.append((m.topic, m.payload))
        self.client.connect("127.0.0.1", lab.bus.link.port)

    def hear(self, topic, qos=0):
        """All that the broker has for it."""
        self.client.subscribe([(topic, qos), ("end", qos)])
        self.client.publish("end", "end", qos)
        wait_until(lambda: ("end", b"end") in self.heard, each=lambda: self.client.loop(0.01))
        self.client.disconnect()
        return self.heard[:-1]

    def leave(self, topic, payload):
        self.client.publish(topic, payload, retain=True)
        assert self.hear(topic)[0] == (topic, payload.encode())


class Network(threading.Thread):
    """Between the controller and the broker. What it holds up arrives later, whatever becomes of
    the connection meanwhile."""

    def __init__(self, lab):
        super().__init__(daemon=True)
        self.holds_from = None
        self.held = {}
        self._broker = ("127.0.0.1", lab.bus.link.port)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._others, self._ended = {}, False
        box = lab.rig.devices["box"]
        box = replace(box, link=replace(box.link, port=self._listener.getsockname()[1]))
        lab.rig = replace(lab.rig, devices={"box": box})
        lab.callback(self.join)
        lab.callback(setattr, self, "_ended", True)
        self.start()

    def run(self):
        while not self._ended:
            for end in select.select([self._listener, *self._others], [], [], 0.01)[0]:
                if end is self._listener:
                    near, far = end.accept()[0], socket.create_connection(self._broker)
                    self._others |= {near: far, far: near}
                    for each in (near, far):
                        each.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                else:
                    self._pass_on(end)
        for end in (self._listener, *self._others, *self.held):
            end.close()

    def _pass_on(self, end):
        other, data = self._others[end], b""
        with suppress(OSError):
            data = end.recv(4096)
        if not data:
            del self._others[end]
        elif other in self.held or (self.holds_from and self.holds_from in data):
            self.held[other], self.holds_from = self.held.get(other, b"") + data, None
        else:
            with suppress(OSError):
                other.sendall(data)

    def release(self):
        for end, data in self.held.items():
            end.sendall(data)


def alarms(lab):
    return [alarm.text for alarm in lab.controller.view().alarms]


def hold_up_a_proceed(lab):
    """Until the link has been lost, and is back with the signal at stop."""
    network = Network(lab)
    lab.control().until_working()
    network.holds_from = b"D1.proceed/setON"

    def is_held():
        if lab.controller.route_state(ROUTE) in ("free", "stopped") and not network.held:
            lab.request(f"set {ROUTE}")
        return network.held

    lab.until(is_held)
    lab.until_trouble("does not answer within 300 ms")
    lab.until_working()
    lab.until(lambda: lab.controller.view().signals["D1"].closed)
    assert (lab.wires.openings(), len(alarms(lab))) == (0, 1)
    return network


@slow
def test_a_node_with_a_tick_refuses_a_proceed_that_was_held_up(make_lab, data):
    data["devices"]["box"]["tick"] = "tick"
    lab = make_lab(data)
    network, obey, commands = hold_up_a_proceed(lab), lab.board.obey, []
    lab.board.obey = lambda *command: commands.append(command) or obey(*command)
    network.release()
    lab.until(lambda: any(t == "D1.proceed/set" and text[:2] == "ON" for t, text in commands))
    lab.run(0.05)
    assert lab.wires.openings() == 0
    lab.open_signal()


@slow
def test_a_stock_node_obeys_it_as_check_warns_and_is_put_right(make_lab, data):
    lab = make_lab(data)
    network, obey, commands = hold_up_a_proceed(lab), lab.board.obey, []
    lab.board.obey = lambda *command: commands.append(command) or obey(*command)
    network.release()
    lab.until_trouble("D1.proceed/state says 'ON', not OFF")
    lab.until_working()
    assert ("D1.proceed/set", "ON") in commands
    assert not lab.wires.coils[PROCEED]


@slow
@pytest.mark.parametrize("fault", ["broker", "node"])
def test_a_killed_broker_or_a_silent_node_is_one_alarm(make_lab, data, fault):
    lab = make_lab(data).control().open_signal()
    with lab.lock:
        lab.bus.unplug() if fault == "broker" else setattr(lab.board, "fault", "silent")
    words = "the broker at" if fault == "broker" else "on any topic of the node"
    lab.until_trouble(words)
    lab.run(0.8)
    [alarm] = alarms(lab)
    assert words in alarm


@slow
def test_a_stale_retained_clear_is_not_believed(make_lab, data):
    lab = make_lab(data)
    with lab.lock:
        del lab.board.sensed["main.clear"]
    Stranger(lab).leave("main.clear", "ON")
    lab.control().until_trouble("on main.clear, only a retained value")
    assert not lab.request(f"set {ROUTE}").accepted
    assert lab.controller.view().sections["main"].state == "unknown"
    assert (lab.wires.openings(), len(alarms(lab))) == (0, 1)


@slow
def test_one_input_that_falls_silent_is_named(make_lab, data):
    lab = make_lab(data).control().open_signal()
    with lab.lock:
        del lab.board.sensed["east.clear"]
    lab.until_trouble("no reply within 300 ms on east.clear")
    lab.until(lambda: not lab.wires.coils[PROCEED])


@slow
def test_no_command_waits_in_the_broker_and_one_left_there_is_erased(make_lab, data):
    lab = make_lab(data)
    Stranger(lab).leave("2.reverse/set", "OFF")
    Stranger(lab, "away", clean=False).hear("D1.proceed/set", qos=1)
    lab.control().open_signal()
    assert Stranger(lab, "away", clean=False).hear("nothing", qos=1) == []
    lab.driver.close()
    assert Stranger(lab).hear("+/set") == []


@slow
def test_a_heartbeat(make_lab, data):
    heartbeat = {"topic": "beat", "state": "beat/state"}
    data["devices"]["box"]["watchdog"] = {"timeout": "400ms", "heartbeat": heartbeat}
    lab = make_lab(data).control()
    lab.until(lambda: lab.stays_open(0.6))
    lab.driver.close()
    wait_until(lambda: not lab.wires.coils[PROCEED])


@slow
def test_a_node_that_speaks_only_when_asked(make_lab, data):
    for name, entry in data["inputs"].items():
        entry["poll"] = f"{name}/ask"
    lab = make_lab(data)
    with lab.lock:
        lab.bus._repeat_at = math.inf
    lab.control().until(lambda: lab.stays_open(0.8))


@slow
def test_a_slow_confirmation_holds_up_neither_an_input_nor_a_stop(make_lab, data):
    data["devices"]["box"]["timeout"] = "30s"
    lab = make_lab(data).connect()
    lab.until(lambda: setattr(lab.bus, "_repeat_at", -math.inf) or lab.troubles == {"box": None})
    lab.deliver({"D1.proceed": True})
    obey, began = lab.board.obey, clock.monotonic()
    lab.board.obey = lambda topic, text: None if topic == "2.reverse/set" else obey(topic, text)
    lab.scan({channel("2.reverse"): True})
    lab.run(0.05)
    lab.set_contact("main.clear", False)
    lab.until(lambda: lab.inputs[channel("main.clear")] is False)
    lab.scan({PROCEED: False})
    lab.until(lambda: not lab.wires.coils[PROCEED])
    assert clock.monotonic() - began < 10
    assert channel("2.reverse") not in lab.delivered
    lab.board.obey = obey
    obey("2.reverse/set", "ON")


@slow
def test_a_track_that_is_occupied_between_two_scans_does_not_stay_clear(make_lab, data):
    lab = make_lab(data).connect()
    lab.until_working()

    def flicker():
        with lab.lock:
            lab.bus.line.publish("main.clear", "OFF")
            lab.bus.line.publish("main.clear", "ON")
        return lab.inputs[channel("main.clear")] is None and lab.troubles["box"] is None

    lab.until(flicker)


@slow
def test_a_password_and_tls(make_lab, data, tmp_path, monkeypatch):
    key, certificate, users = (tmp_path / name for name in ("key", "certificate", "users"))
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=broker"
    request += " -addext subjectAltName=IP:127.0.0.1"
    for command in (
        [need_tool("openssl"), *request.split(), "-keyout", key, "-out", certificate],
        [need_tool("mosquitto_passwd"), "-b", "-c", users, "box", "s3cret"],
    ):
        subprocess.run(command, check=True, capture_output=True)
    # As root it would change to a user who cannot read these files.
    options = f"certfile {certificate}\nkeyfile {key}\npassword_file {users}\nuser root\n"
    box = data["devices"]["box"]
    box |= {"user": "box", "password_env": "SECRET", "tls": True, "ca_file": str(certificate)}
    monkeypatch.setenv("SECRET", "s3cret")
    with LocalBroker(box["port"], options=f"{options}allow_anonymous false"):
        lab = make_lab(data).control().open_signal()
        good = lab.rig.devices["box"]
        monkeypatch.setenv("SECRET", "s3cret-not")
        for change, cause in (
            ({}, "refused the connection: not authorized"),
            ({"ca_file": None}, "is not trusted"),
            ({"ca_file": str(users)}, "no certificate can be read"),
            ({"tls": False}, "check port and tls"),
        ):
            lab.driver.close()
            box = replace(good, link=replace(good.link, **change))
            lab.rig = replace(lab.rig, devices={"box": box})
            lab.control().until_trouble(cause)
        assert "s3cret" not in f"{lab.causes} {lab.rig}"


@slow
def test_the_emulator_does_not_speak_for_a_node_that_is_there(make_lab, data):
    lab = make_lab(data)
    with pytest.raises(ServeError, match="Something is publishing"), serve(lab.rig, Wires(lab.rig)):
        pass


def test_an_old_state_does_not_confirm_a_stop_that_follows_a_proceed():
    commands = Commands("set", "state", timeout=1)
    commands.begin(ON, 0.0)
    commands.begin(OFF, 0.1)
    for payload in ("OFF", "ON"):
        commands.hear(payload, 0.2)
        assert not commands.is_confirmed
    commands.hear("OFF", 0.3)
    assert commands.is_confirmed


def test_a_node_may_tell_only_of_the_last_of_two_commands():
    commands = Commands("set", "state", timeout=1)
    commands.begin(ON, 0.0)
    commands.begin(OFF, 0.1)
    commands.hear("OFF", 0.2)
    assert not commands.is_overdue(1.05)
    assert commands.is_confirmed


@pytest.mark.parametrize(
    ("payload", "cause"),
    [("7 5100", "held up"), ("8 20", "restarted"), ("7", "unknown payload"), ("7 6500", None)],
)
def test_ticks(payload, cause):
    tick = Tick("tick", timeout=1)
    tick.hear("7 5000", 100.0, is_first=True)
    try:
        tick.hear(payload, 102.0, is_first=False)
    except LinkError as error:
        assert cause and cause in str(error)
    else:
        assert cause is None
