format: 1
title: A disc dropped in the driver's face
station: Passing loop
steps:
  - say: An express is running up to an open disc.
  - do: send Express from M
  - request: set M-N-main
  - wait: 29s

  - say: The signaller cancels, far too late. The driver cannot stop in time.
  - request: cancel M-N-main
  - wait: 1s
  - request: move 1 reverse
    refused: locked
  - until: train Express is overrun
    within: 30s

  - say: He has overrun the disc, but onto points that approach locking held for him.
  - expect: [route M-N-main is entered, point 2 is locked, no accident]
    during: 10s

  - say: The route still holds, so he is told to go on, and frees it as he goes.
  - do: go Express
  - until: no trains
  - expect: [route M-N-main is not entered, point 2 is not locked, no accident]
