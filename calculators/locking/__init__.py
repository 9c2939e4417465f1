"""The lever-locking analyser: what a set of locks between levers allows."""
