"""The commands that run on at a terminal: `run`, `demo`, `emulate`, `commission` and `io`."""
