"""Channels, the combinator and the drivers. Internal."""
