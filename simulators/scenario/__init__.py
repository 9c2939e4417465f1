"""Scenarios: their steps, what they can wait for, and the player."""
