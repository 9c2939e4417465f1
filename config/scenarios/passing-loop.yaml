# Crossing A: the train from M takes the main, the train from N the loop.
format: 1
title: Two trains cross
station: Passing loop
steps:
  - say: Two trains are coming towards each other on a single line. They can pass only here.
  - do:
      - send Eastbound from M
      - send Westbound from N
  - wait: 6s

  - say: The signaller turns the commutator to let the first one in. Points first, then the disc.
  - request: set cross-a-from-M
  - until: signal D1 is proceed
  - expect: [point 1 is normal, point 2 is reverse, signal D2 is stop]
  - wait: 12s

  - say: He tries to let the other one in as well. The interlocking refuses, and says why.
  - request: set cross-a-from-N
    refused: cross-a-from-M
  - until: train Eastbound is on 1

  - say: The disc closes behind the train. Point 1 stays locked until the last wagon has cleared it.
  - request: move 1 reverse
    refused: true
  - until: route cross-a-from-M is free

  - say: The first train is safe on the main line. Now the second may take the loop.
  - request: set cross-a-from-N
  - until: signal D2 is proceed
  - expect: [point 1 is normal, point 2 is reverse, signal D1 is stop]
  - until: [route cross-a-from-N is free, train Eastbound is at 2]

  - say: Both are in. One more turn lays the way out for each, and they leave on the hand signal.
  - request: set cross-a-leave
  - until: [point 1 is reverse, point 2 is normal]
  - until: no trains

  - say: The trains have crossed. At no moment could both discs have been open.
  - expect: [no accident, no alarm, signal D1 is stop, signal D2 is stop]
