"""An MQTT broker's settings, and a client for one connection to it."""

import os
import secrets
import socket
import ssl
from dataclasses import dataclass
from importlib.util import find_spec
from typing import TYPE_CHECKING

from hal.extras import install_command
from hal.rig import Socket

if TYPE_CHECKING:
    from paho.mqtt.client import Client


class BrokerError(Exception):
    """The text is the cause, in words that go into an alarm. It never holds the password."""


@dataclass(frozen=True, slots=True)
class Broker(Socket):
    user: str | None = None
    password_env: str | None = None
    """The environment variable that holds the password, which is read only to connect."""
    tls: bool = False
    ca_file: str | None = None
    """The certificate that vouches for the broker, in place of those that the system trusts."""

    def connect(self, timeout: float, keepalive: int = 10) -> "Client":
        """A client whose greeting is on its way: `on_connect` brings the broker's answer.

        Use it for this connection only, and publish at QoS 0. A client that connects again sends
        what it had queued, even after a clean start.
        """
        if find_spec("paho") is None:
            raise BrokerError(f"MQTT needs paho-mqtt. Run: {install_command('mqtt')}")
        from paho.mqtt.client import Client
        from paho.mqtt.enums import CallbackAPIVersion

        # A broker drops a client when another of the same name connects.
        name = f"autocomb{secrets.token_hex(7)}"
        client = Client(
            CallbackAPIVersion.VERSION2, name, clean_session=True, reconnect_on_failure=False
        )
        client.connect_timeout = timeout
        if self.user is not None:
            client.username_pw_set(self.user, self._password())
        if self.tls:
            client.tls_set_context(self._context())
        try:
            client.connect(self.host, self.port, keepalive)
        except ssl.SSLCertVerificationError as error:
            cause = f"the certificate of the broker at {self} is not trusted"
            raise BrokerError(f"{cause}: {error.verify_message}") from error
        except (OSError, ValueError) as error:
            text = getattr(error, "strerror", None) or str(error)
            cause = f"cannot connect to the broker at {self}"
            raise BrokerError(f"{cause}: {text[:1].lower()}{text[1:]}") from error
        if isinstance(connection := client.socket(), socket.socket):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return client

    def _password(self) -> str | None:
        if self.password_env is None:
            return None
        if not os.environ.get(self.password_env):
            raise BrokerError(f"the environment variable {self.password_env} holds no password")
        return os.environ[self.password_env]

    def _context(self) -> ssl.SSLContext:
        try:
            return ssl.create_default_context(cafile=self.ca_file)
        except OSError as error:
            raise BrokerError(f"no certificate can be read from {self.ca_file}") from error
