format: 1
title: "Rule 9: The controller crashes"
station: Passing loop
steps:
  - say: A train is running up to an open disc, on its way into the loop.
  - request: set M-N-loop
  - until: signal D1 is proceed
  - do: send Local from M
  - wait: 29500ms

  - say: The controller crashes, and starts again. The disc closes, too late for the driver to stop.
  - restart: true
  - say: The signaller does not know that, and asks for the main line.
  - request: queue M-N-main
  - wait: 15s

  - say: The old route was still locked, so the points did not move in front of the train.
  - expect: [train Local is overrun, route M-N-loop is held, point 1 is reverse]
  - request: cancel M-N-main

  - say: The train is told to go on. When it has gone, the signaller releases its route.
  - do: go Local
  - until: no trains
  - request: release M-N-loop
  - until: route M-N-loop is free

  - say: Even now no point moves, until a route asks for it.
  - expect: [point 1 is reverse, point 2 is reverse]
    during: 5s
