# Two levers, one combination: a stop signal and its distant, both fixed at stop for a repair.
format: 1
name: Fixed stop signal and its distant
levers:
  stop: [N, I]
  distant: [N, I]
locks:
  - stop.N <-> distant.N
  - stop.I -> distant.N
useful:
  - stop.N distant.N
dangerous:
  - stop.I
  - distant.I
