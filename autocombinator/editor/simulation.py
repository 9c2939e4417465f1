"""The station as drawn, running on the simulator, with a panel of its own."""

from contextlib import ExitStack
from threading import Thread

from autocombinator.files.problems import InputError
from autocombinator.panel.server import serve
from autocombinator.session import open_session
from controller.station.model import Station


class Simulation:
    """One at a time, and at one address if it can, so that a panel left open follows."""

    def __init__(self, host: str, token: str | None) -> None:
        self._host, self._token, self._port = host, token, 0
        self._stack = ExitStack()

    def start(self, station: Station) -> int:
        """Returns the port of its panel."""
        self.stop()
        # Nothing real is driven, and an unsafe table is worth watching. The panel warns of it.
        session = self._stack.enter_context(open_session(station, allow_unsafe=True))
        try:
            links = self._stack.enter_context(
                serve(session, self._host, self._port, token=self._token)
            )
        except InputError:
            links = self._stack.enter_context(serve(session, self._host, token=self._token))
        scan = Thread(target=session.run, name="scan", daemon=True)
        scan.start()
        self._stack.callback(scan.join, 10)
        self._stack.callback(session.loop.stop)
        self._port = links.port
        return links.port

    def stop(self) -> None:
        self._stack.close()
