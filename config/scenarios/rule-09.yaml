format: 1
title: "Rule 9: The controller crashes"
station: Passing loop
steps:
  - say: A train is running up to an open disc, on its way into the loop.
  - do: send Local from M
  - request: set M-N-loop
  - until: signal D1 is proceed

  - say: The controller crashes, and starts again. The disc closes, and the route is still locked.
  - restart: true
  - wait: 2s
  - expect: [signal D1 is stop, route M-N-loop is held]
  - request: move 1 normal
    refused: locked

  - say: The signaller sees that the train has stopped, and releases the route.
  - until: train Local is at D1
  - request: release M-N-loop
  - until: route M-N-loop is free

  - say: Even now no point moves, until a route asks for it.
  - expect: [point 1 is reverse, point 2 is reverse]
    during: 5s
  - request: set M-N-main
  - until: no trains
