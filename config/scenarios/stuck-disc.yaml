format: 1
title: A disc sticks open
station: Passing loop
steps:
  - say: The road is set from M, and disc D1 opens.
  - request: set M-N-main
  - until: signal D1 is proceed
  - wait: 8s

  - say: The signaller changes his mind. D1 is ordered to stop, but it has stuck.
  - do: fault stuck D1
  - request: cancel M-N-main
  - until: alarm D1
    within: 15s

  - say: An order is not a proof. While D1 is open nothing is freed, and D2 can never open.
  - request: set N-M-main
    refused: true
  - expect: [signal D2 is stop, point 1 is locked]
    during: 15s

  - say: A fitter frees the disc, and its motor closes it. Only now may a train come from N.
  - do: mend stuck D1
  - until: route M-N-main is free
  - wait: 5s
  - do: place Westbound on east facing D2
  - request: [ack, set N-M-main]
  - until: no trains
  - expect: no accident
