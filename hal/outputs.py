"""The outputs: what is wanted of each, and what its device has acknowledged."""

from collections.abc import Mapping

from hal.channels import Channel


class Outputs:
    def __init__(self) -> None:
        self.wanted: dict[Channel, bool] = {}
        self.reported: dict[Channel, bool | None] = {}
        """The driver's last word on each. It may be older than the last write."""
        self._awaited: set[Channel] = set()
        self._changes: dict[Channel, bool] = {}

    def want(self, channel: Channel, value: bool) -> None:
        if self.wanted.get(channel) is not value:
            self.wanted[channel] = self._changes[channel] = value
            self._awaited.add(channel)

    def take_changes(self) -> dict[Channel, bool]:
        changes, self._changes = self._changes, {}
        return changes

    def acknowledge(self, delivered: Mapping[Channel, bool | None]) -> None:
        self.reported.update(delivered)
        for channel, value in delivered.items():
            if value is self.wanted.get(channel) and channel not in self._changes:
                self._awaited.discard(channel)

    def shows(self, channel: Channel, value: bool) -> bool:
        """The device has this value, and no other can be on its way there.

        After on and off in quick succession, the off that was acknowledged before both says
        nothing: the on may yet arrive. Only an acknowledgement since the last write counts.
        """
        return (
            self.wanted.get(channel) is value
            and self.reported.get(channel) is value
            and channel not in self._awaited
        )

    def in_reach(self, channel: Channel) -> bool:
        return self.reported.get(channel) is not None
