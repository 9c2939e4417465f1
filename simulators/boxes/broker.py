"""An existing MQTT broker, run on this computer: mosquitto, or else amqtt."""

import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path
from typing import Self

from hal.broker import Broker
from hal.extras import install_command
from hal.rig import Socket
from simulators.boxes.ports import ServeError, listen

_START = 60.0
"""Seconds that it may take to listen, on a very busy computer."""


def find_mosquitto() -> str | None:
    """Systems put it where only an administrator's path leads."""
    folders = ["/usr/sbin", "/usr/local/sbin", "/opt/homebrew/sbin", r"C:\Program Files\mosquitto"]
    return shutil.which("mosquitto") or shutil.which("mosquitto", path=os.pathsep.join(folders))


class LocalBroker:
    """It runs inside a `with` block, and may be stopped and started again on the same port.

    With port 0 it takes a free one. `options` are further lines for mosquitto's configuration.
    """

    def __init__(self, port: int = 0, host: str = "127.0.0.1", options: str = "") -> None:
        self.address = Broker("127.0.0.1" if host.lower() == "localhost" else host, port)
        self.process: subprocess.Popen[bytes] | None = None
        self._options = options

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        """Returns once it listens. May raise `ServeError`."""
        if self.process is not None:
            return
        # This also refuses any address but the loopback interface, and a port that is taken.
        with listen(Socket(self.address.host, self.address.port)) as probe:
            self.address = Broker(self.address.host, probe.getsockname()[1])
        with (
            tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
            tempfile.TemporaryFile() as log,
        ):
            # In a session of its own, so that Ctrl-C leaves it for its clients' last messages.
            self.process = process = subprocess.Popen(
                self._command(Path(folder) / "broker.conf"),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
            try:
                if not self._comes_up(process):
                    log.seek(0)
                    said = log.read().decode(errors="replace").strip().splitlines() or ["silence"]
                    cause = f"The MQTT broker for {self.address} did not start: {said[-1]}"
                    raise ServeError(cause.rstrip("."), "Try again, or on another port")
            except BaseException:
                self.stop()
                raise

    def stop(self) -> None:
        """At once, as in a power cut. It stores nothing, so retained messages are lost."""
        if self.process is not None:
            self.process.kill()
            self.process.wait()
            self.process = None

    def _command(self, settings: Path) -> list[str]:
        host, port = self.address.host, self.address.port
        if mosquitto := find_mosquitto():
            lines = ["set_tcp_nodelay true", "log_type error", f"listener {port} {host}"]
            settings.write_text("\n".join([*lines, "allow_anonymous true", self._options, ""]))
            return [mosquitto, "-c", str(settings)]
        if find_spec("amqtt") is None or self._options:
            raise ServeError(
                "There is no MQTT broker on this computer",
                f"Install mosquitto, or run: {install_command('broker')}",
            )
        anyone = {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}}
        listeners = {"default": {"type": "tcp", "bind": str(self.address)}}
        settings.write_text(json.dumps({"listeners": listeners, "plugins": anyone}))
        return [sys.executable, "-m", "amqtt.scripts.broker_script", "-c", str(settings)]

    def _comes_up(self, process: subprocess.Popen[bytes]) -> bool:
        deadline = time.monotonic() + _START
        while process.poll() is None and time.monotonic() < deadline:
            try:
                socket.create_connection((self.address.host, self.address.port), 1).close()
            except OSError:
                time.sleep(0.01)
            else:
                return True
        return False
