"""The track plan, and the groups and routes over it."""
