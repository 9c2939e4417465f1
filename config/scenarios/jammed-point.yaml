format: 1
title: A jammed point keeps the disc closed
station: Passing loop
steps:
  - say: A stone is caught in point 1. Nobody knows it yet.
  - do: [fault jammed 1, send Goods from M]
  - wait: 10s

  - say: The signaller asks for the loop. The motor is fed, but the contact never makes.
  - request: set M-N-loop
  - expect: signal D1 is stop
    during: 12s

  - say: The time is up. The motor is off, the request has failed, and an alarm says why.
  - expect: [alarm 1, output 1.reverse is off, route M-N-loop is free]
  - until: train Goods is at D1

  - say: The stone is cleared, and the same request now opens the disc.
  - do: mend jammed 1
  - request: [set M-N-loop, ack]
  - until: train Goods is on loop
  - until: no trains
  - expect: no accident
