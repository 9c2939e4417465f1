# Crossing B: the train from N takes the main, the train from M the loop.
format: 1
title: The other crossing
station: Passing loop
steps:
  - say: This time the train from N comes first, and takes the main line.
  - do: send Westbound from N
  - request: set cross-b-from-N
  - until: signal D2 is proceed
  - expect: [point 1 is reverse, point 2 is normal, signal D1 is stop]
  - wait: 10s

  - say: The train from M is due too. Its group is queued, and sets itself when the station is free.
  - do: send Eastbound from M
  - request: queue cross-b-from-M
  - until: train Westbound is on main
  - expect: signal D1 is stop
  - until: signal D1 is proceed
  - until: [route cross-b-from-M is free, train Eastbound is at 2, train Westbound is at 1]

  - say: Both are in, but a third train is following from M.
  - do: send Follower from M
  - wait: 10s

  - say: It is on the way out of the westbound train, so the leaving group is refused.
  - request: set cross-b-leave
    refused: west is occupied
  - wait: 10s

  - say: With the third train taken off, both can leave.
  - do: remove Follower
  - until: section west is clear
  - request: set cross-b-leave
  - until: [point 1 is normal, point 2 is reverse]
  - until: no trains
  - expect: [no accident, no alarm]
