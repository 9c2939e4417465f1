"""A controller that is another program, worked through its HTTP API."""

import json
import os
import re
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from http.client import HTTPConnection, HTTPException
from typing import Any

_PATIENCE = 30.0


class NoAnswerError(Exception):
    """It is starting, has stalled, or has ended."""


class StationProcess:
    """`on_line` is given each line that it prints, in a thread of its own."""

    def __init__(
        self,
        arguments: Sequence[str],
        environment: Mapping[str, str],
        on_line: Callable[[str], None] = lambda _: None,
    ) -> None:
        self.panel: str | None = None
        self._port, self._on_line = 0, on_line
        self.process = subprocess.Popen(
            [sys.executable, "-m", "autocombinator", "run", *arguments, "--listen", "127.0.0.1:0"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env={**os.environ, **environment},
        )
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def state(self) -> dict[str, Any]:
        return self._ask("GET", "/api/state")[1]

    def request(self, line: str) -> bool:
        return self._ask("POST", "/api/commands", line)[0]

    def instruct(self, line: str) -> bool:
        return self._ask("POST", "/api/simulator", line)[0]

    def end(self) -> None:
        """As a signaller would, so that it closes its signals."""
        assert self.process.stdin
        try:
            with self.process.stdin as console:
                console.write(b"quit\n")
            self.process.wait(_PATIENCE)
        except (OSError, subprocess.TimeoutExpired):
            self.process.kill()
        self.process.wait()
        self._reader.join()

    def _read(self) -> None:
        assert self.process.stdout
        with self.process.stdout as output:
            for line in (raw.decode(errors="replace").rstrip() for raw in output):
                if not self.panel and (
                    link := re.fullmatch(r"Panel: (http://[\d.]+:(\d+).*)", line)
                ):
                    self._port, self.panel = int(link[2]), link[1]
                else:
                    self._on_line(line)

    def _ask(self, method: str, path: str, line: str | None = None) -> tuple[bool, dict[str, Any]]:
        if not self._port or self.process.poll() is not None:
            raise NoAnswerError
        connection = HTTPConnection("127.0.0.1", self._port, timeout=_PATIENCE)
        try:
            connection.request(method, path, line and json.dumps({"command": line}))
            answer = connection.getresponse()
            if answer.status not in (200, 409):
                raise NoAnswerError
            return answer.status == 200, json.load(answer)
        except (OSError, HTTPException, ValueError) as error:
            raise NoAnswerError from error
        finally:
            connection.close()
