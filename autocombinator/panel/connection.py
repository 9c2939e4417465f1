"""A limit on connections, so that the panel cannot use up the sockets that the rig needs.

uvicorn's own limit turns the newcomer away, and the newcomer may be the stop button.
"""

import asyncio
import time

from uvicorn.protocols.http.h11_impl import H11Protocol

from autocombinator.panel import limits


class Connection(H11Protocol):
    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._since = time.monotonic()
        self._dropped = False
        kept = [c for c in self.connections if isinstance(c, Connection) and not c._dropped]
        if len(kept) > limits.CONNECTIONS:
            # The oldest that is idle goes. Failing that, the oldest of all, whose page reconnects.
            others = (each for each in kept if each is not self)
            victim = min(others, key=lambda each: (each._is_answering(), each._since))
            victim._dropped = True
            victim.transport.abort()

    def _is_answering(self) -> bool:
        busy = self.cycle is not None and not self.cycle.response_complete
        return busy and not self.transport.is_closing()
