"""Trains: a model of them, and the invariants by which they are proved never to meet."""
