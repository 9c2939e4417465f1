# Crossing A: the train from M takes the main, the train from N the loop.
# The waits leave time to read the narration at twice life speed.
format: 1
title: Two trains cross
station: Passing loop
steps:
  - say: Two trains are heading for each other on a single line. They can pass only here.
  - do:
      - send Eastbound from M
      - send Westbound from N
  - wait: 10s

  - say: The signaller turns the commutator to let one in. First the points, and only then the disc.
  - request: set cross-a-from-M
  - until: signal D1 is proceed
  - expect: [point 1 is normal, point 2 is reverse, signal D2 is stop]
  - wait: 8s

  - say: He tries to let the other one in too. The interlocking refuses, and says why.
  - request: set cross-a-from-N
    refused: cross-a-from-M
  - until: train Eastbound is on 1

  - say: The disc closes behind the train. No point can move until its last wagon is clear.
  - request: move 1 reverse
    refused: locked
  - until: route cross-a-from-M is free
  - wait: 5s

  - say: The first train is safe on the main line. Now the second may take the loop.
  - request: set cross-a-from-N
  - until: signal D2 is proceed
  - expect: [point 1 is normal, point 2 is reverse, signal D1 is stop]
  - until: [route cross-a-from-N is free, train Eastbound is at 2]

  - say: Both are in. One more turn lays a way out for each, and they leave on the hand signal.
  - request: set cross-a-leave
  - until: [point 1 is reverse, point 2 is normal]
  - until: [train Eastbound is on east, train Westbound is on west]
  - until: [section 1 is clear, section 2 is clear]

  - say: The trains have crossed. No position of the commutator opens both discs at once.
  - until: no trains
  - expect: [no accident, no alarm, signal D1 is stop, signal D2 is stop]
