format: 1
title: "Rule 16: The road is warned first"
station: Branch terminus
steps:
  - say: A train is coming. The road lights show for five seconds, with the barrier still up.
  - request: set H-Q
  - do: send Local from Branch length 100m
  - until: output barrier.lights is on
  - expect: [device barrier is up, signal H is stop]
    during: 4s

  - say: The barrier falls. Only when it is proved down does signal H clear.
  - until: signal H is open
  - expect: device barrier is down

  - say: The barrier cannot be raised in front of the train.
  - request: move barrier up
    refused: true

  - say: It rises by itself behind the train.
  - until: [train Local is at Q, device barrier is up]
