"""Logic as data: expressions, timers and state tables, and the engine that runs them.

It holds no railway rule.
"""
