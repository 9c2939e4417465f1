# A frame with each kind of mistake.
format: 1
name: Faulty frame
levers:
  A: [N, I]
  B: [N, I]
  C: [N, I]
  D: [N, I]
  E: [N, I]
  F: [N, I]
locks:
  - A.I -> B.I  # These three form a ring:
  - B.I -> C.I  # each lever waits for the next.
  - C.I -> A.I
  - D.I -> E.I
  - EN/DN       # The reciprocal of the lock above.
dangerous:
  - E.I F.I
