"""The outputs: what is wanted of each, and what its device has acknowledged."""

from collections.abc import Mapping

from hal.channels import Channel


class Outputs:
    def __init__(self) -> None:
        self._wanted: dict[Channel, bool] = {}
        self._reported: dict[Channel, bool | None] = {}
        """The driver's last word on each. It may be older than the last write."""
        self._awaited: set[Channel] = set()
        self._changes: dict[Channel, bool] = {}

    def want(self, channel: Channel, value: bool) -> None:
        if self._wanted.get(channel) is not value:
            self._wanted[channel] = self._changes[channel] = value
            self._awaited.add(channel)

    def take_changes(self) -> dict[Channel, bool]:
        changes, self._changes = self._changes, {}
        return changes

    def acknowledge(self, delivered: Mapping[Channel, bool | None]) -> None:
        self._reported.update(delivered)
        for channel, value in delivered.items():
            if value is self._wanted.get(channel) and channel not in self._changes:
                self._awaited.discard(channel)

    def acknowledged(self, channel: Channel) -> bool:
        """The device has the value that is wanted, and no other can be on its way there.

        After on and off in quick succession, the off that was acknowledged before both says
        nothing: the on may yet arrive. Only an acknowledgement since the last write counts.
        """
        return (
            channel in self._wanted
            and self._reported.get(channel) is self._wanted[channel]
            and channel not in self._awaited
        )

    def reported_on(self, channel: Channel) -> bool:
        return self._reported.get(channel) is True

    def in_reach(self, channel: Channel) -> bool:
        return self._reported.get(channel) is not None

    def out_of_reach(self, channel: Channel) -> bool:
        """An output of which nothing has been said is neither in reach nor out of it."""
        return self._reported.get(channel, False) is None
