# A passing loop on a single line: the entry discs D1 and D2, and the points 1 and 2.
# N is stop or normal; I is proceed or reverse.
# Each lie of the points is useful under an open disc, so no lock between two levers can hold them.
format: 1
name: Passing loop
levers:
  D1: [N, I]
  1: [N, I]
  2: [N, I]
  D2: [N, I]
locks:
  - D1.I -> D2.N
useful:
  - D1.I 1.N 2.N D2.N  # from M by the main line
  - D1.I 1.I 2.I D2.N  # from M by the loop
  - D1.N 1.N 2.N D2.I  # from N by the main line
  - D1.N 1.I 2.I D2.I  # from N by the loop
  - D1.I 1.N 2.I D2.N  # a crossing: the train from M takes the main line,
  - D1.N 1.N 2.I D2.I  # the train from N takes the loop,
  - D1.N 1.I 2.N D2.N  # and both leave
  - D1.I 1.I 2.N D2.N  # the same crossing, the other way round
  - D1.N 1.I 2.N D2.I
  - D1.N 1.N 2.I D2.N
dangerous:
  - D1.I D2.I          # both discs open, however the points lie
