format: 1
title: "Rule 12: Two trains face each other on a single line"
station: Branch terminus
steps:
  - say: A train is ready to leave the platform. Another is already coming up the branch.
  - do: [place Railcar on platform facing P length 40m, send Goods from Branch length 100m]
  - wait: 2s

  - say: The track as far as signal S is empty. But there the two would stand face to face.
  - request: set P-S
    refused: coming in from Branch

  - say: The goods train is let into the siding first.
  - request: set H-Goods
  - until: [train Goods is at Goods, route H-Goods is free]

  - say: Now the line is free for the railcar.
  - request: set P Branch
  - until: train Railcar is on line
