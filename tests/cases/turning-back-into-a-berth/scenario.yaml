format: 1
steps:
  - say: A train turns back off the only detector, into the undetected platform that it was leaving.
  - do: send A from West length 100m speed 20km/h
  - request: set H-P
  - until: train A is at P
  - wait: 100s
  - request: set P-East
  - until: train A is on east
  - wait: 3s
  - do: halt A
  - wait: 30s
  - do: [go A, reverse A]
  - request: set Q-West
  - until: section east is clear
  - request: cancel Q-West
  - wait: 100s
  - do: send B from West length 100m speed 40km/h
  - request: set H-P
    refused: platform may hold a train
