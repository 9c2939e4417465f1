"""A proof, in a process of its own, so that it can be stopped and the editor stays quick."""

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from threading import Thread
from typing import Any

import autocombinator
from autocombinator.editor.reading import Reading


class Proof:
    def __init__(self, reading: Reading) -> None:
        self.text = reading.text
        self.progress: dict[str, Any] = {"stage": "Starting", "done": 0, "total": 1}
        self.result: dict[str, Any] | None = None
        # -P keeps the user's folder off the path. This very copy of the program goes on it.
        home = str(Path(autocombinator.__file__).parent.parent)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "autocombinator.editor.prover", reading.file],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": home},
            start_new_session=True,
        )
        self._listener = Thread(target=self._listen, name="proof", daemon=True)
        self._listener.start()

    def _listen(self) -> None:
        result = None
        with suppress(BrokenPipeError, ValueError), self._process as process:
            assert process.stdin is not None
            assert process.stdout is not None
            process.stdin.write(self.text.encode())
            process.stdin.close()
            for news in map(json.loads, process.stdout):
                if "stage" in news:
                    self.progress = news
                else:
                    result = news
        self.result = result or {"status": "failed"}

    def stop(self) -> None:
        if self._process.poll() is None:
            with suppress(ProcessLookupError):
                if sys.platform == "win32":
                    self._process.kill()
                else:  # With the workers that it has forked.
                    os.killpg(self._process.pid, signal.SIGKILL)
        self._listener.join(5)
