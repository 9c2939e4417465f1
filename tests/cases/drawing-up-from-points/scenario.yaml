format: 1
steps:
  - say: A train is too long for the bay, and stops with its tail on the points.
  - do: send A from West length 100m speed 40km/h
  - request: set H-P
  - until: train A is at P
  - wait: 100s
  - request: set P-Bay
  - until: train A is standing on bay
  - wait: 100s
  - request: release P-Bay
  - until: route P-Bay is free

  - say: It turns back, and draws up into the undetected platform for a signal that is put back.
  - do: reverse A
  - request: set Q-West
  - until: train A is on platform
  - wait: 5s
  - request: cancel Q-West
  - wait: 200s
  - do: send B from West length 100m speed 40km/h
  - request: set H-P
    refused: platform may hold a train
