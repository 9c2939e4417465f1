format: 1
steps:
  - do: send T from Main length 315m
  - request: set H-Platform
  - until: train T is standing on platform
  - do: reverse T
  - request: release H-Platform
  - until: route H-Platform is free
  - request: set P-Main
    refused: type call-on P-Main
  - request: call-on P-Main
  - request: move 1 reverse
    refused: locked
  - until: train T is gone
  - until: route P-Main is free
  - expect: no alarm
