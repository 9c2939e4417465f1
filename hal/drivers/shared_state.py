"""All that the scan and a bus thread share about one device. No lock is held while waiting."""

import itertools
import threading
import time
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from hal.channels import CLEAR, ENTER, LEAVE, Channel

_FIRST_CONTACT = 1.5


class Order(NamedTuple):
    value: bool
    number: int
    """Tells an acknowledgement of this order from one of an earlier order with the same value."""


class SharedState:
    def __init__(
        self,
        name: str,
        inputs: Sequence[Channel],
        outputs: Sequence[Channel],
        stale: float,
        startup: float = 0.0,
    ) -> None:
        self.name = name
        self.up = False
        self.losses = 0
        """Whatever a bus thread began before the latest loss counts for nothing."""
        self.repeats = 0
        self.scanned = time.monotonic()
        # A device that is being started is unknown, but not yet a trouble.
        self._read_at = self.scanned + startup + _FIRST_CONTACT
        self._lock = threading.Lock()
        self._inputs, self._outputs, self._stale = inputs, outputs, stale

        self._values: Sequence[bool | None] = [None] * len(inputs)
        self._told: dict[Channel, bool | None] = dict.fromkeys(inputs)
        self._changed: dict[Channel, bool | None] = {}
        self._flickered: dict[Channel, bool | None] = {}

        self._numbers = itertools.count()
        self._orders: dict[Channel, Order] = {}
        self._pending: dict[Channel, Order] = {}
        self._delivered: dict[Channel, bool | None] = {}
        self._shown: Mapping[Channel, bool] = {}

        self._trouble: str | None = None
        self._trouble_is_news = False
        self._loss: Literal["untold", "told", "answered"] = "answered"

    # The scan's side.

    def collect(
        self,
        inputs: dict[Channel, bool | None],
        delivered: dict[Channel, bool | None],
        troubles: dict[str, str | None],
    ) -> None:
        with self._lock:
            self.scanned = time.monotonic()
            # Judged here, because the bus thread may be the very thing that has failed.
            if self._trouble is None and self.scanned - self._read_at > self._stale:
                self._lose(f"no fresh reading for {self._stale * 1000:.0f} ms")
            news = self._changed | self._flickered
            self._changed = {channel: self._changed[channel] for channel in self._flickered}
            self._flickered = {}
            for channel, value in news.items():
                if self._told[channel] is not value:
                    inputs[channel] = self._told[channel] = value
            delivered.update(self._delivered)
            self._delivered = {}
            if self._trouble_is_news:
                troubles[self.name], self._trouble_is_news = self._trouble, False
            if self._loss == "untold":
                self._loss = "told" if self._orders else "answered"

    def order(self, changes: Mapping[Channel, bool]) -> bool:
        """The end of a scan. The result says whether the bus has something new to do."""
        with self._lock:
            for channel, value in changes.items():
                self._pending[channel] = self._orders[channel] = Order(value, next(self._numbers))
                if self._delivered.get(channel) is not None:
                    del self._delivered[channel]
            if self._loss == "told":
                self._loss = "answered"
                return True
            return bool(changes)

    # The bus's side.

    @property
    def may_talk(self) -> bool:
        """False after a loss until a scan has seen it and answered: its old orders are stale."""
        return self._loss == "answered"

    @property
    def stale_at(self) -> float:
        """When the scan will stop believing the last reading, or waiting for the first."""
        return self._read_at + self._stale

    @property
    def is_lost(self) -> bool:
        """A device that is being started is neither up nor lost."""
        return self._trouble is not None

    @property
    def has_orders(self) -> bool:
        return bool(self._orders)

    @property
    def has_pending(self) -> bool:
        return bool(self._pending)

    def pending(self, losses: int) -> dict[Channel, Order] | None:
        """What is still to be delivered. None if the link has been lost meanwhile."""
        with self._lock:
            return dict(self._pending) if losses == self.losses else None

    def acknowledge(self, losses: int, orders: Mapping[Channel, Order]) -> None:
        with self._lock:
            for channel, order in orders.items():
                if losses == self.losses and self._pending.get(channel) == order:
                    del self._pending[channel]
                    if self.up:
                        self._delivered[channel] = order.value

    def publish(
        self,
        losses: int,
        values: Sequence[bool | None],
        asked_at: float,
        shown: Mapping[Channel, bool] | None = None,
    ) -> None:
        """A whole good reading, which brings the link up. A watcher adds the outputs read back."""
        with self._lock:
            if losses != self.losses:
                return
            if time.monotonic() - asked_at > self._stale:
                self._lose(f"a reading took more than {self._stale * 1000:.0f} ms")
                return
            self._read_at = asked_at
            if values != self._values:
                for channel, old, new in zip(self._inputs, self._values, values, strict=True):
                    if old is not new:
                        self._change(channel, old, new)
                self._values = values
            if shown is not None:
                self._delivered.update(shown.items() - self._shown.items())
                self._shown = shown
            elif not self.up:
                for channel in self._outputs:
                    if channel not in self._pending:
                        self._delivered[channel] = self._orders.get(channel, (False,))[0]
            if not self.up:
                self.up, self._trouble, self._trouble_is_news = True, None, True

    def note_gap(self) -> None:
        """The bus has been held up. A pulse that was to be counted may have come and gone."""
        with self._lock:
            values = list(self._values)
            for index, channel in enumerate(self._inputs):
                if channel.position.partition(" ")[0] in (ENTER, LEAVE) and self.up:
                    self._change(channel, values[index], None)
                    values[index] = None
            self._values = values

    def lose(self, cause: str) -> None:
        with self._lock:
            self._lose(cause)

    def _change(self, channel: Channel, old: bool | None, new: bool | None) -> None:
        if channel in self._changed and self.up:
            # The scan has not seen the old value, and must if it is the worse. A contact that
            # made may have been the wrong one of a pair, but is too old to prove anything.
            if old is None or (old and channel.position != CLEAR):
                self._flickered[channel] = None
            elif not old:
                self._flickered.setdefault(channel, False)
        self._changed[channel] = new

    def _lose(self, cause: str) -> None:
        self.losses += 1
        self._pending = dict(self._orders)
        if self.up or self._trouble is None:
            self.up, self._loss = False, "untold"
            self._values = [None] * len(self._inputs)
            self._changed, self._flickered = dict.fromkeys(self._inputs), {}
            self._delivered, self._shown = dict.fromkeys(self._outputs), {}
        if self._trouble is None or (cause != self._trouble and not self._trouble_is_news):
            self._trouble, self._trouble_is_news = cause, True
