format: 1
title: "Rule 11: Leaving with no signal"
station: Passing loop
steps:
  - say: A train comes in on the main line. There is no signal ahead of it, so it waits for a hand signal.
  - do: send Eastbound from M
  - request: set cross-a-from-M
  - until: train Eastbound is on main
  - expect: output main.hand is off
    during: 20s

  - say: Another train is coming the other way. The way out is not clear, so the hand signal is refused.
  - do: send Westbound from N
  - wait: 1s
  - request: set cross-a-leave
    refused: east is occupied

  - say: The second train is let into the loop. Now both ways out are clear, and are locked for them.
  - request: set cross-a-from-N
  - until: route cross-a-from-N is free
  - request: set cross-a-leave
  - until: output main.hand is on
  - expect: [section east is locked, section west is locked]
  - until: no trains
