# Two levers, four combinations: the entry discs of a station on a double line need no lock.
format: 1
name: Entry discs on a double line
levers:
  A: [N, I]
  B: [N, I]
useful:
  - A.N
  - A.I
