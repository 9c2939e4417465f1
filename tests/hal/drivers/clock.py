"""A clock that stands still while the whole test process does.

A driver and its emulated device share that process. On the system's clock, a busy machine that
held it up for one timeout would look like a silent device.
"""

import threading
import time
from time import sleep

__all__ = ["monotonic", "sleep"]

_LONGEST_STEP = 0.005
"""As often as the emulator's thread looks at the clock, if it runs at all. One reply may need the
interpreter many times, and on a busy machine each of those can be a stall."""

_lock = threading.Lock()
_now = _seen = time.monotonic()


def monotonic():
    global _now, _seen
    with _lock:
        real = time.monotonic()
        _now, _seen = _now + min(real - _seen, _LONGEST_STEP), real
        return _now


def pause(seconds):
    end = monotonic() + seconds
    while monotonic() < end:
        sleep(0.002)
