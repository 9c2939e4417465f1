"""Emulated I/O boxes: a field, served on this computer as the devices that a rig names."""

from simulators.boxes.ports import ServeError
from simulators.boxes.server import Server, serve

__all__ = ["ServeError", "Server", "serve"]
