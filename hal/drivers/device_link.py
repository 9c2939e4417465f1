"""One device as its bus thread works it: what is written first, and how a lost link comes back."""

import math
import time
from collections.abc import Collection, Mapping
from contextlib import suppress

from hal.channels import Channel
from hal.drivers.patience import Patience
from hal.drivers.protocol import DeviceProtocol
from hal.drivers.shared_state import Order, SharedState
from hal.drivers.transport import LinkError, RefusedError
from hal.rig import Address, Rig

STALL = 2.0
"""Seconds without a scan, after which the controller is taken for dead."""

# The order of writing. Off before on also keeps the two motors of one device apart.
_CLOSE, _SHOW_STOP, _SWITCH_OFF, _SWITCH_ON = range(4)


class DeviceLink:
    """`rig` is the part of the rig that lies on this device."""

    def __init__(
        self, rig: Rig, protocol: DeviceProtocol, shared: SharedState, watching: bool
    ) -> None:
        self.shared = shared
        self.patience = Patience(protocol.box, rig.scan, shared)
        self.not_before = 0.0
        self._protocol, self._box, self._watching = protocol, protocol.box, watching
        self._outputs = rig.outputs
        self._permissive, self._at_rest = rig.permissive, rig.at_rest
        lasting = rig.one_coil | rig.stop_lamps
        self._lasting = {at for c, at in rig.outputs.items() if c in lasting}
        self._needs_a_scan = [at for c, at in rig.outputs.items() if c not in lasting]
        self._heartbeat = self._box.watchdog.heartbeat if self._box.watchdog else None
        self._stall = max(STALL, 4 * rig.scan)

        self._sent: dict[Address, bool] = {}
        self._answered: dict[Address, bool] = {}
        self._unverified: dict[Channel, Order] = {}
        """Stops that have been acknowledged, and wait to be read back."""
        self._tried: set[Channel] = set()
        self._losses = self._failures = 0
        self._greeted = self._armed = self._close_first = False
        self._fed_at = -math.inf
        self._feeding_since: float | None = None
        """When a feed was first tried that has yet to be answered."""
        self._spent = 0.0
        """Seconds of writing since the inputs were last read."""

    @property
    def may_retry(self) -> bool:
        shared = self.shared
        waited = time.monotonic() >= self.not_before
        return not shared.up and shared.may_talk and waited and not self._stalled()

    @property
    def lets_a_train_go(self) -> bool:
        """A proceed output may be on."""
        places = (self._outputs[channel] for channel in self._permissive)
        return any(at in self._sent and self._answered.get(at) != at.invert for at in places)

    def miss(self, cause: str) -> bool:
        """A reply has not come. The result is False if that loses the link."""
        # It may be restarting, and so forgetting its watchdog.
        self._armed &= self._protocol.shows_restart(self._answered)
        return self.patience.bear(cause)

    def fail(self, cause: str) -> None:
        was_up = self.shared.up
        self.patience.renew()
        self.shared.lose(cause)
        self._failures = 0 if was_up else min(self._failures + 1, 10)
        # Each try can cost the others on the bus a timeout, so they must keep most of its time.
        rest = min(0.02 * (2**self._failures - 1), max(0.5, 4 * self._box.timeout))
        self.not_before = time.monotonic() + rest

    def retry(self) -> None:
        """One step towards having the link again."""
        if self._losses != self.shared.losses:
            self._losses = self.shared.losses
            self._greeted = self._armed = False
            self._fed_at, self._feeding_since = -math.inf, None
            self._unverified = {}
            # Unlike an order, the heartbeat is not written again, so nothing is known of it.
            self._sent = {at: level for at, level in self._sent.items() if at != self._heartbeat}
        if not self._greeted:
            # These two take turns, as either may fail only for want of the other.
            close_first, self._close_first = self._close_first, False
            if close_first:
                with suppress(RefusedError):  # By a watchdog that has yet to be set up again.
                    self._close_unheard()
            self._close_first = True
            rest = self._protocol.greet(self._watching)
            self._greeted = True
            if rest:
                self.not_before = time.monotonic() + rest
                return
        self.poll()

    def poll(self) -> None:
        complete = self.deliver()
        if self._armed and (complete or self.shared.up):
            if not self.shared.up:
                complete = self._protocol.confirm(self._sent)
            elif complete and not self._reading_is_due and self._feeding_since is None:
                self._check_outputs()
            self._feed()
        if complete or self.shared.up:
            shown = self._read_back() if self._watching else None
            asked_at = time.monotonic()
            levels = zip(self._protocol.inputs, self._protocol.read(), strict=True)
            values = [None if level is None else level != at.invert for at, level in levels]
            self.shared.publish(self._losses, values, asked_at, shown)
            self.patience.renew()
            self._tried.clear()  # At the next loss, the proceeds go off first again.
            self._spent = 0.0

    def flush(self) -> None:
        """At the end: write all that is pending, with no more turns for the inputs."""
        while not self.deliver() and self.shared.up:
            self._spent = 0.0

    def deliver(self) -> bool:
        """Write what is pending. The result is False if some of it must wait its next turn."""
        if not self.shared.has_orders:
            return True
        if self._stalled():
            self._abandon()
        started = time.monotonic()
        if not self._armed:
            self._protocol.arm(self._lasting)
            self._armed = True
        self._check_fed(started)

        # Asked afresh for each request, so that a stop overtakes whatever else is waiting.
        while pending := self._unwritten():
            now = time.monotonic()
            first = min(self._rank(channel, order) for channel, order in pending.items())
            if now - started > self._box.timeout or (first != _CLOSE and self._reading_is_due):
                return False
            due = [c for c, order in pending.items() if self._rank(c, order) == first]
            if not (written := self._write(due, pending)):
                return False
            self._acknowledge(written)
            self._spent += time.monotonic() - now
        return pending is not None

    @property
    def _reading_is_due(self) -> bool:
        """One more request, on a slow device, and the last reading could go stale."""
        return self.shared.up and self._spent > self._box.timeout / 2

    def _unwritten(self) -> dict[Channel, Order] | None:
        pending = self.shared.pending(self._losses)
        return pending and {c: o for c, o in pending.items() if self._unverified.get(c) != o}

    def _acknowledge(self, orders: dict[Channel, Order]) -> None:
        # While the link is down nothing is reported, and all is read back before it comes up.
        if self.shared.up:
            for channel in [c for c, order in orders.items() if self._rank(c, order) == _CLOSE]:
                self._unverified[channel] = orders.pop(channel)
        self.shared.acknowledge(self._losses, orders)

    def _check_outputs(self) -> None:
        if self._unverified:
            right = self._protocol.verify(self._outputs[next(iter(self._unverified))], self._sent)
            closed = [channel for channel in self._unverified if self._outputs[channel] in right]
            self.shared.acknowledge(self._losses, {c: self._unverified.pop(c) for c in closed})
        else:
            self._protocol.keep(self._sent)

    def _rank(self, channel: Channel, order: Order) -> int:
        if order.value:
            return _SHOW_STOP if channel in self._at_rest else _SWITCH_ON
        return _CLOSE if channel in self._permissive else _SWITCH_OFF

    def _write(self, due: list[Channel], pending: Mapping[Channel, Order]) -> dict[Channel, Order]:
        """One request. Whatever is to go off may travel with it; nothing goes on out of turn."""
        at = self._outputs
        for channel in {*due, *(channel for channel, order in pending.items() if not order.value)}:
            self._sent[at[channel]] = pending[channel].value != at[channel].invert
        written = self._put([at[channel] for channel in due])
        return {
            channel: order
            for channel, order in pending.items()
            if at[channel] in written and self._shows(channel, order)
        }

    def _put(self, due: list[Address]) -> Collection[Address]:
        # Until the device answers, an output that is being changed may be either way.
        for address, _ in self._answered.items() - self._sent.items():
            del self._answered[address]
        written = self._protocol.write(due, self._sent)
        self._answered.update((address, self._sent[address]) for address in written)
        return written

    def _shows(self, channel: Channel, order: Order) -> bool:
        address = self._outputs[channel]
        return self._answered.get(address) == (order.value != address.invert)

    def _close_unheard(self) -> None:
        """Send the stops before the link is trusted again: a device may hear but not be heard."""
        while pending := self.shared.pending(self._losses):
            ranks = {c: self._rank(c, o) for c, o in pending.items() if not self._shows(c, o)}
            owed = sorted((c for c in ranks if ranks[c] != _SWITCH_ON), key=ranks.__getitem__)
            if self._tried.issuperset(owed):
                self._tried.clear()
            if not owed:
                return
            untried = [channel for channel in owed if channel not in self._tried]
            self._tried.add(untried[0])
            self._write([c for c in untried if ranks[c] == ranks[untried[0]]], pending)

    def _check_fed(self, now: float) -> None:
        watchdog = self._box.watchdog
        if watchdog is not None and watchdog.timeout < now - self._fed_at < math.inf:
            raise LinkError("its watchdog was not fed in time")

    def _feed(self) -> None:
        watchdog, now = self._box.watchdog, time.monotonic()
        self._check_fed(now)
        if watchdog is not None and now - self._fed_at > watchdog.timeout / 4:
            # A repeat sends the same again. It may be the first try that has fed the watchdog.
            if self._feeding_since is None:
                self._feeding_since = now
                if self._heartbeat is not None:
                    self._sent[self._heartbeat] = not self._sent.get(self._heartbeat)
            if self._heartbeat is not None:
                self._put([self._heartbeat])
            self._protocol.feed()
            self._fed_at, self._feeding_since = self._feeding_since, None

    def _read_back(self) -> dict[Channel, bool]:
        levels = self._protocol.read_back()
        return {c: levels[at] != at.invert for c, at in self._outputs.items() if at in levels}

    def _stalled(self) -> bool:
        return self.shared.has_orders and time.monotonic() - self.shared.scanned > self._stall

    def _abandon(self) -> None:
        """A thread that outlived the scan must not hold a signal open, nor keep a watchdog fed."""
        live = [at for at in self._needs_a_scan if self._sent.get(at, at.invert) != at.invert]
        if live:
            self._sent.update((address, address.invert) for address in live)
            while live:
                written = self._put(live)
                live = [address for address in live if address not in written]
            raise LinkError(f"the controller made no scan for {self._stall:g} s")
