"""The thread that joins a field to the emulated boxes."""

import select
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from hal.channels import Channel
from hal.driver import Driver
from hal.rig import Rig
from simulators.boxes.bus import Bus
from simulators.boxes.mqtt import Brokers, Node
from simulators.boxes.ports import check


class Server:
    """From another thread, hold `lock` to touch the field, a board or a bus."""

    def __init__(
        self, rig: Rig, field: Driver, each_step: Callable[[float], None] | None, speed: float
    ) -> None:
        self.lock = threading.RLock()
        brokers: Brokers = {}
        self._buses: list[Bus | Node] = [
            Node(rig, boxes[0], brokers) if boxes[0].driver == "mqtt" else Bus(rig, boxes)
            for boxes in rig.buses
        ]
        self.boards = {b.box.name: b for bus in self._buses for b in bus.boards.values()}
        self.buses = {b.box.name: bus for bus in self._buses for b in bus.boards.values()}
        """The bus of each device."""
        self._field, self._each_step, self._speed = field, each_step, speed
        self._period = min(rig.scan / 2, 0.01)
        self._fed: dict[Channel, bool] = {}
        self._troubles: dict[str, str | None] = {}
        self._started = self._stepped = time.monotonic()
        self._stopping = threading.Event()
        self._error: BaseException | None = None

    def wait(self, seconds: float | None = None) -> bool:
        """True once it has stopped. If an error stopped it, that is raised as `serve` ends."""
        return self._stopping.wait(seconds)

    def stop(self) -> None:
        self._stopping.set()

    @contextmanager
    def running(self) -> Iterator[None]:
        for bus in self._buses:
            check(bus.link)
        with ExitStack() as stack:
            for bus in self._buses:
                stack.callback(bus.unplug)
                bus.plug()
            self._field.open()
            stack.callback(self._field.close)
            self._step(time.monotonic())
            self._feed_field()
            thread = threading.Thread(target=self._run, name="emulated boxes", daemon=True)
            thread.start()
            stack.callback(thread.join)
            stack.callback(self.stop)
            yield
        if self._error is not None:
            raise self._error

    def _run(self) -> None:
        try:
            while not self._stopping.is_set():
                self._rest()
                with self.lock:
                    self._work()
        except BaseException as error:  # noqa: BLE001 - raised again in the caller's thread
            self._error = error
            self.stop()

    def _rest(self) -> None:
        seconds = max(0.0, self._stepped + self._period - time.monotonic())
        with self.lock:
            ends = [end.fileno() for bus in self._buses for end in bus.waits_on]
        try:
            select.select(ends, [], [], seconds)
        except (
            OSError,
            ValueError,
        ):  # One was unplugged meanwhile, or this system cannot wait on none.
            time.sleep(seconds)

    def _work(self) -> None:
        now = time.monotonic()
        if now >= self._stepped + self._period:
            self._step(now)
        for bus in self._buses:
            bus.work(cut_off=any(self._troubles.values()))
        self._feed_field()

    def _step(self, now: float) -> None:
        self._stepped = now
        if self._each_step is not None:
            self._each_step(self._clock)
        readings = self._field.read(self._clock)
        self._troubles.update(readings.troubles)
        for board in self.boards.values():
            board.sense(readings.inputs)
            board.tick()

    def _feed_field(self) -> None:
        changes = {
            channel: on
            for board in self.boards.values()
            for channel, on in board.fed().items()
            if self._fed.get(channel) != on
        }
        self._fed.update(changes)
        if changes:
            self._field.write(changes, self._clock)

    @property
    def _clock(self) -> float:
        return (self._stepped - self._started) * self._speed


@contextmanager
def serve(
    rig: Rig,
    field: Driver,
    *,
    each_step: Callable[[float], None] | None = None,
    speed: float = 1.0,
) -> Iterator[Server]:
    """Serve `field`, which has the rig's channels, until the block ends. May raise `ServeError`.

    The field's time starts at 0, and runs at `speed`. Before each of its steps, `each_step` is
    called with that time, in the server's thread. While the field reports a trouble, every box is
    silent.
    """
    server = Server(rig, field, each_step, speed)
    with server.running():
        yield server
