format: 1
title: "Rule 4: A wagon rolls into a route"
station: Passing loop
steps:
  - say: The route along the main line is set, and disc D1 is open for a train.
  - request: set M-N-main
  - until: signal D1 is proceed
  - do: send Local from M

  - say: A wagon rolls onto the main line. The disc closes at once, and the train stops at it.
  - do: place Wagon on main length 10m
  - wait: 1s
  - expect: signal D1 is stop
  - until: train Local is at D1

  - say: The wagon is taken away, but the disc does not open by itself.
  - do: remove Wagon
  - expect: signal D1 is stop
    during: 5s

  - say: The signaller sets the route again, and the train goes on.
  - request: [ack, set M-N-main]
  - until: no trains
