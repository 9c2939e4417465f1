# Two levers, three combinations: the entry discs of a station on a single line.
format: 1
name: Entry discs on a single line
levers:
  A: [N, I]
  B: [N, I]
locks:
  - A.I -> B.N
useful:
  - A.N B.N
  - A.I B.N
  - A.N B.I
dangerous:
  - A.I B.I
