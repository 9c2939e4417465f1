"""The kinds of value that every file shares with the station file."""

from controller.station.values import Duration, Length, Name, Number, Word

__all__ = ["Duration", "Length", "Name", "Number", "Word"]
