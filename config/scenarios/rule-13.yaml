format: 1
title: "Rule 13: A train stands where there is no detector"
station: One-way loop
steps:
  - say: A goods train is sent into the loop, which has no detector.
  - do: send Goods from West
  - request: set H-L
  - until: [train Goods is at L, route H-L is free]

  - say: No detector sees it now. The controller remembers it, and will not send a second train in.
  - do: send Local from West
  - request: set H-L
    refused: loop may hold a train

  - say: The goods train is seen to leave.
  - request: set L-East
  - until: train Goods is gone

  - say: Only now may the second train have the loop.
  - request: set H-L
  - until: [train Local is at L, route H-L is free]
