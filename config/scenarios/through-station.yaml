format: 1
title: An express overtakes, and a local turns back
station: Through station
steps:
  - say: Each direction has its own commutator, so an up and a down train can be let in together.
  - do: [send Goods from West-in, send Down from East-in]
  - request: [set up-arrive-loop, set down-through]
  - until: [signal U1 is proceed, signal D1 is proceed, signal D2 is proceed]
  - until: route up-arrive-loop is free

  - say: With the goods out of the way, the express is given the main line right through.
  - do: send Express from West-in
  - request: set up-through
  - wait: 15s

  - say: The up commutator stands on one group at a time, so the goods must wait its turn.
  - request: set up-leave-loop
    refused: up-through
  - request: queue up-leave-loop
  - until: train Express is on to-east
  - expect: train Goods is at U3

  - say: A local follows, and ends its journey on the up main.
  - do: send Local from West-in
  - until: train Goods is on to-east
  - until: route up-leave-loop is free
  - request: set up-arrive-main
  - until: [train Local is at U2, route up-arrive-main is free]

  - say: It goes back over the crossover. That takes both commutators, and both coupled points proved.
  - do: reverse Local
  - request: set turn-back
  - until: signal T1 is proceed
  - expect: [point 5 is reverse, point 6 is reverse]
  - request: set down-leave-main
    refused: turn-back
  - until: no trains
  - expect: [no accident, no alarm]
