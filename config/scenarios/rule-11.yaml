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

  - say: Another train is coming the other way. The way out is not clear, so no hand signal is given.
  - do: send Westbound from N
  - wait: 1s
  - request: queue cross-a-leave
  - wait: 1min
  - expect: [train Eastbound is standing on main, train Westbound is at D2]

  - say: The second train is let into the loop. Now both ways out are clear, and are locked for them.
  - request: set cross-a-from-N
  - until: output main.hand is on
  - expect: [section east is locked, section west is locked]
  - until: no trains
