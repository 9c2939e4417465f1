"""One driver for each way of reaching the wires."""
