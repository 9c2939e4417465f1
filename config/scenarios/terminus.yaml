format: 1
title: Four trains arrive at once
station: Terminus
steps:
  - say: A train comes in on each of the four lines. Their ways do not meet, so all four are let in.
  - do: [send Amber from A, send Blue from B, send Coral from C, send Dun from D]
  - request: [set HA P2, set HB P3, set HC P5, set HD P6]
  - until: [signal HA is caution, signal HB is caution, signal HC is caution, signal HD is caution]
  - until: [train Amber is at P2, train Blue is at P3, train Coral is at P5, train Dun is at P6]

  - say: A fifth train cannot be sent into a platform that is taken. It gets the next one.
  - do: send Ebony from B
  - request: set HB P3
    refused: platform-3 is occupied
  - request: set HB P4
  - until: train Ebony is at P4

  - say: Amber leaves for line D, across the whole throat. Blue must wait for it.
  - do: [reverse Amber, reverse Blue, reverse Coral, reverse Dun, reverse Ebony]
  - request: set S2 D
  - request: set S3 B
    refused: S2-D
  - request: queue S3-B
  - until: signal S3 is proceed

  - say: Each section is freed as Amber clears it, so Blue starts while Amber is still on its way.
  - expect: train Amber is moving
  - wait: 10s
  - request: [queue S5-C, queue S4-A, queue S6-D]
  - until: no trains
  - expect: [no accident, no alarm]
