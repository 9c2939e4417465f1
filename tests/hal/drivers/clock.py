"""A clock that stands still while the emulated devices do.

On the system's clock, a busy machine that held up their thread for one timeout would look like a
silent device. So while that thread lives, it alone moves this clock.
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
_devices = None


def monotonic():
    global _now, _seen, _devices
    with _lock:
        if (thread := threading.current_thread()).name == "emulated boxes":
            _devices = thread
        if _devices in (None, thread) or not _devices.is_alive():
            real = time.monotonic()
            _now, _seen = _now + min(real - _seen, _LONGEST_STEP), real
        return _now


def pause(seconds):
    end = monotonic() + seconds
    while monotonic() < end:
        sleep(0.002)
