format: 1
steps:
  - say: A long train turns back for a signal beyond its platform, with its tail on undetected points.
  - do: send A from West length 300m speed 10km/h
  - request: set H-P
  - until: train A is at P
  - request: set P-East
  - until: train A is on east
  - do: halt A
  - wait: 60s
  - do: [go A, reverse A]
  - request: set R-West
  - until: section east is clear
  - request: cancel R-West
  - wait: 100s
  - request: move 1 reverse
    refused: point 1 is locked by P-East
