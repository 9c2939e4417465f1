"""Simulated motors, trains, faults and I/O boxes. Internal."""
