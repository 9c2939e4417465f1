"""Trains, their drivers, the machines beside the line, and their faults."""
