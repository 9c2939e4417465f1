format: 1
title: "Rule 14: A second train joins the first"
station: Branch terminus
steps:
  - say: A train runs into the platform.
  - do: send First from Branch length 60m
  - request: set H-Q
  - until: [train First is on lead, section line is clear]

  - say: A second one follows it up the branch.
  - do: send Second from Branch length 60m
  - until: route H-Q is free

  - say: The platform is occupied, so signal H cannot clear in the usual way.
  - request: set H-Q
    refused: platform is occupied

  - say: The signaller calls the second train on. H waits until the first must have stopped.
  - request: call-on H-Q
  - expect: signal H is stop
    during: 30s
  - until: signal H is call-on

  - say: H shows call-on. The driver goes on sight, and closes up to the first train.
  - expect: train First is standing
  - until: train Second is standing on platform
