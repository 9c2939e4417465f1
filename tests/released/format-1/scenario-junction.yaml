format: 1
title: A branch train crosses the main line
station: Junction
steps:
  - say: An up express is signalled right through. Each signal shows what the next one allows.
  - do: [send Express from East-in, send Branch-train from West-in]
  - request: set S2 S4
  - until: signal S2 is caution
  - wait: 8s
  - request: set S4 West-out
  - until: [signal S2 is proceed, signal S4 is proceed, signal S10 is proceed]

  - say: A down train is bound for the branch. Its way crosses that of the express, so it must wait.
  - request: set S1-S3
  - until: signal S1 is caution
  - request: set S3-S7
    refused: true
  - request: queue S3-S7
  - until: train Express is on up-4
  - expect: train Branch-train is at S3

  - say: The express is over the diamond. Once it has let go of point 1, the queued route sets.
  - until: signal S3 is open
  - expect: route S4-S10 is not set
  - until: train Branch-train is on branch-out

  - say: The branch crosses a road. S7 stays at stop until the barrier is proved down.
  - do: fault jammed barrier
  - request: set S7-Branch
  - expect: signal S7 is stop
    during: 15s
  - expect: alarm barrier

  - say: The barrier is mended. It falls, the signal clears, and it rises behind the train.
  - do: mend
  - request: [ack, set S7-Branch]
  - until: signal S7 is proceed
  - expect: device barrier is down
  - until: [no trains, device barrier is up]
  - expect: no accident
