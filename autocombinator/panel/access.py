"""Who may look, who may command, and how often."""

import ipaddress
import secrets
import socket
from collections import OrderedDict
from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import urlsplit

_MOST_CLIENTS_REMEMBERED = 1000


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


@dataclass(frozen=True, slots=True)
class Access:
    token: str | None
    """What a command must carry. None on loopback."""
    names: frozenset[str] | None
    """The host names that are ours, besides any numeric address. None allows loopback only."""

    @classmethod
    def on(cls, host: str, token: str | None = None) -> "Access":
        if is_loopback(host):
            return cls(token, None)
        machine = socket.gethostname().lower()
        names = {host.lower(), machine, f"{machine.partition('.')[0]}.local"}
        return cls(token or secrets.token_urlsafe(18), frozenset(names))

    def stranger(self, headers: Mapping[str, str]) -> str | None:
        """Why a request is taken for another site's. `headers` has lower-case keys."""
        host = headers.get("host", "")
        if not self._is_ours(host):
            return "the Host header does not name this machine: use the address that was printed"
        origin = headers.get("origin")
        if origin is not None and origin.lower().partition("://")[2] != host.lower():
            return "requests from other sites' pages are refused"
        # A link from elsewhere may open the page. Nothing else from elsewhere may fetch from it.
        foreign = headers.get("sec-fetch-site") in ("cross-site", "same-site")
        if foreign and headers.get("sec-fetch-dest") != "document":
            return "requests from other sites' pages are refused"
        return None

    def may_command(self, headers: Mapping[str, str]) -> bool:
        if self.token is None:
            return True
        scheme, _, given = headers.get("authorization", "").partition(" ")
        matches = secrets.compare_digest(given.strip().encode(), self.token.encode())
        return scheme.lower() == "bearer" and matches

    def _is_ours(self, header: str) -> bool:
        """Another site can point its own name at us, but not a number or one of our names."""
        try:
            name = urlsplit(f"//{header}").hostname or ""
            if "@" in header:
                return False
            if is_loopback(name) or name in (self.names or ()):
                return True
            ipaddress.ip_address(name)
        except ValueError:
            return False
        return self.names is not None


class Rate:
    """For each client, `burst` requests at once and then `each_second`."""

    def __init__(self, each_second: float, burst: int) -> None:
        self._each_second = each_second
        self._burst = burst
        self._clients: OrderedDict[str, tuple[float, float]] = OrderedDict()

    def allows(self, client: str, now: float) -> bool:
        credit, then = self._clients.pop(client, (self._burst, now))
        credit = min(self._burst, credit + (now - then) * self._each_second)
        self._clients[client] = (credit - 1 if credit >= 1 else credit, now)
        if len(self._clients) > _MOST_CLIENTS_REMEMBERED:
            self._clients.popitem(last=False)
        return credit >= 1
