format: 1
steps:
  - say: A train turns back off the last detector, and stops with its tail on undetected points.
  - do: place A on platform length 200m speed 10km/h
  - request: set P-East
  - until: train A is on east
  - do: halt A
  - wait: 60s
  - do: [go A, reverse A]
  - request: set Q-West
  - until: section east is clear
  - request: cancel Q-West
  - wait: 100s
  - request: move 1 reverse
    refused: point 1 is locked by P-East
