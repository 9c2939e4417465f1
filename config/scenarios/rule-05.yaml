format: 1
title: "Rule 5: A train stands on a point"
station: Passing loop
steps:
  - say: A goods train is too long for the main line. Its rear part still stands on point 1.
  - do: place Goods on main length 410m
  - wait: 2s

  - say: No route holds the point, but the signaller still cannot move it.
  - request: move 1 reverse
    refused: occupied
  - expect: point 1 is normal
    during: 5s

  - say: The train is taken away. With nothing on it, the point moves.
  - do: remove Goods
  - wait: 2s
  - request: move 1 reverse
  - until: point 1 is reverse
