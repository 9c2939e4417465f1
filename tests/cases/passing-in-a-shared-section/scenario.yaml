format: 1
steps:
  - say: A train over one point of a section leaves no memory on the track behind the other.
  - do: send A from West length 100m speed 40km/h
  - request: [set H-P, set P-East]
  - until: train A is gone
  - wait: 100s
  - request: set H-L
