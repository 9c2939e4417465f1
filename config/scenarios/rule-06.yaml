format: 1
title: "Rule 6: A broken wire"
station: Passing loop
steps:
  - say: Wagons stand on the main line. Then the wire to its detector breaks.
  - do: place Wagons on main
  - wait: 3s
  - do: force main.clear unknown
  - wait: 1s

  - say: Nothing reports the wagons now, but nothing reports empty track either. The route must wait.
  - do: send Local from M
  - request: queue M-N-main
  - wait: 1min
  - expect: [section main is unknown, train Local is at D1]

  - say: The loop can be read, and is clear. The train goes round the wagons.
  - request: [cancel M-N-main, set M-N-loop]
  - until: train Local is gone
