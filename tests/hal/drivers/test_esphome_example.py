"""The manual's ESPHome configuration, played as a node against the bundled rig.

This is no ESPHome. It does what ESPHome's documentation says of these few keys, so it shows that
the example and the rig agree in their topics, payloads and times.
"""

import re
import threading
import time
from contextlib import contextmanager

import pytest
import yaml
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion
from pydantic import TypeAdapter

from autocombinator.files import bundled
from controller.station.values import Duration
from simulators.boxes.broker import LocalBroker
from tests.hal.drivers.lab import wait_until
from tests.simulators.test_emulate import started
from tests.support import ROOT, need_tool

PAGE = (ROOT / "docs/mqtt.md").read_text("utf-8")
EXAMPLE = re.search(r"```yaml\n(mqtt:.*?)```", PAGE, re.DOTALL)[1]
RIG = bundled.locate("rigs", "mqtt-esphome").read_text("utf-8")
SLOWER = 4
"""Node and rig are slowed alike, for the sake of a busy machine."""


def seconds(text):
    return SLOWER * TypeAdapter(Duration).validate_python(text)


def for_every_channel():
    """The example once for each output and input of the rig, as its reader would copy it."""
    for name in dict.fromkeys(re.findall(r"/switch/(\w+)/", RIG)):
        yield EXAMPLE.replace("d1_proceed", name)
    for name in re.findall(r"/binary_sensor/(\w+)/", RIG):
        yield EXAMPLE.replace("main_clear", name)


class Node:
    def __init__(self):
        self.states, self.commands, self.scripts, self.triggers, self.repeats = {}, {}, {}, {}, {}
        for part in (yaml.load(text, yaml.BaseLoader) for text in for_every_channel()):
            prefix = part["mqtt"]["topic_prefix"]
            for switch in part["switch"]:
                self.commands[f"{prefix}/switch/{switch['name']}/command"] = switch["id"]
            self.states |= {each["id"]: False for each in part["switch"] + part["binary_sensor"]}
            self.scripts |= {each["id"]: each for each in part["script"]}
            self.triggers |= {each["topic"]: each["then"] for each in part["mqtt"]["on_message"]}
            (interval,) = part["interval"]
            published = (action["mqtt.publish"] for action in interval["then"])
            self.repeats |= {each["topic"]: each["payload"] for each in published}
        self.interval = seconds(interval["interval"])
        self.delayed = {}
        self.falls = 0
        """How often a script has switched off an output that was on."""

    def hear(self, _client, _data, message):
        if message.topic in self.commands:
            on = {b"ON": True, b"OFF": False}[message.payload]
            self.states[self.commands[message.topic]] = on
        for action in self.triggers.get(message.topic, ()):
            script = self.scripts[action["script.execute"]]
            delay, then = script["then"]
            if script["mode"] == "restart" or script["id"] not in self.delayed:
                due = time.monotonic() + seconds(delay["delay"])
                self.delayed[script["id"]] = due, then["switch.turn_off"]

    def work(self, client, ended):
        due = 0
        while not ended.is_set():
            client.loop(0.02)
            now = time.monotonic()
            for script, (when, switch) in list(self.delayed.items()):
                if now >= when:
                    del self.delayed[script]
                    self.falls += self.states[switch]
                    self.states[switch] = False
            if now >= due:
                due = now + self.interval
                for topic, code in self.repeats.items():
                    form = r'return id\((\w+)\)\.state \? "(\w+)" : "(\w+)";'
                    name, on, off = re.fullmatch(form, code).groups()
                    client.publish(topic, on if self.states[name] else off)

    @contextmanager
    def on(self, broker):
        client, ended = Client(CallbackAPIVersion.VERSION2), threading.Event()
        client.on_message = self.hear
        client.connect(broker.host, broker.port)
        client.subscribe([(topic, 0) for topic in {*self.commands, *self.triggers}])
        thread = threading.Thread(target=self.work, args=[client, ended])
        thread.start()
        try:
            yield
        finally:
            ended.set()
            thread.join()
            client.disconnect()


def test_each_name_in_the_rig_will_do_as_an_id():
    """ESPHome wants an id to be a C++ name, and that of only one switch or sensor."""
    names = [name for _, name in set(re.findall(r"/(switch|binary_sensor)/(\w+)/", RIG))]
    assert len(set(names)) == len(names) > 2 and all(map(str.isidentifier, names))


@pytest.mark.slow
def test_its_signal_opens_stays_open_and_falls_when_the_controller_dies(tmp_path, monkeypatch):
    need_tool("mosquitto")
    monkeypatch.setenv("MQTT_PASSWORD", "any")
    station, rig = tmp_path / "station.yaml", tmp_path / "rig.yaml"
    loop = bundled.locate("stations", "passing-loop").read_text("utf-8")
    station.write_text(loop + "timers: {release: 100ms, clear: 50ms, throw: 1min}\n", "utf-8")
    node = Node()
    inputs = re.findall(r"/binary_sensor/(\w+)/", RIG)
    node.states |= {name: not name.endswith("reverse") for name in inputs}
    with LocalBroker() as broker, node.on(broker.address):
        slowed = re.sub(r"timeout: (\w+)", lambda found: f"timeout: {seconds(found[1])}", RIG)
        rig.write_text(slowed.replace("192.0.2.20", f"127.0.0.1\n    port: {broker.address.port}"))
        with started("run", station, "--rig", rig) as controller:
            controller.type("queue M-N-main")
            wait_until(lambda: node.states["d1_proceed"])
            (script,) = yaml.load(EXAMPLE, yaml.BaseLoader)["script"]
            unfed = time.monotonic() + 1.1 * seconds(script["then"][0]["delay"])
            wait_until(lambda: time.monotonic() > unfed, "the time at which it would fall unfed")
            node.states["west_clear"] = False
            controller.wait_for("section west is occupied")
            assert (node.states["d1_proceed"], node.falls) == (True, 0)
            assert "alarm" not in "".join(controller.said)
            controller.process.kill()
            wait_until(lambda: not node.states["d1_proceed"])
            assert node.falls == 1
