# Two levers of three positions, of whose nine combinations three are wanted. With simple locks,
# the levers must pass through useless ones on their way.
format: 1
name: Two levers of three positions
levers:
  A: [1, 2, 3]
  B: [1, 2, 3]
locks:
  - B.1 -> A.1
  - A.1 -> B.1|2
useful:
  - A.1 B.1
  - A.2 B.2
  - A.3 B.3
dangerous:
  - A.2 B.1
