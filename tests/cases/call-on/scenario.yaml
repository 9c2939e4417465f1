format: 1
steps:
  - do: [place Coaches on platform length 100m, send Engine from Main length 20m]
  - until: train Engine is at H
  - request: set H-Platform
    refused: occupied
  - request: call-on H-Platform
  - until: signal H is call-on
  - until: train Engine is standing on platform
  - until: route H-Platform is free
  - do: couple Engine to Coaches
  - request: set P-Main
  - until: no trains
  - expect: [no accident, no alarm]
