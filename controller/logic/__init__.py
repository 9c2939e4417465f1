"""The interlocking: pure, with no I/O, no clock and no threads."""
