"""Readers of users' files. Internal."""
