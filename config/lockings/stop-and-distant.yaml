# Two levers, two combinations: a worked stop signal and its distant move as one.
format: 1
name: Worked stop signal and its distant
levers:
  stop: [N, I]
  distant: [N, I]
locks:
  - stop.N <-> distant.N
useful:
  - stop.N distant.N
  - stop.I distant.I
dangerous:
  - stop.N distant.I
