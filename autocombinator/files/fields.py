"""The kinds of value that every file shares with the station file."""

from controller.station.values import Duration, Length, Name, Word

__all__ = ["Duration", "Length", "Name", "Word"]
