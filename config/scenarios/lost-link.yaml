format: 1
title: The cable is pulled
station: Passing loop
steps:
  - say: The road is set, and the train is still far off.
  - request: set M-N-main
  - until: signal D1 is proceed
  - do: send Local from M speed 50km/h
  - wait: 8s

  - say: The link to the field fails. What cannot be read counts as occupied and not proved.
  - do: fault link
  - wait: 1s
  - expect: [section main is unknown, point 1 is not proved, route M-N-main is stopped, alarm]
  - wait: 9s

  - say: D1 needs a motor to close, and no order can reach it. So its route stays locked.
  - expect: [signal D1 is proceed, point 1 is locked]
    during: 10s

  - say: The link is back. The disc closes, and does not open again by itself.
  - do: mend link
  - until: train Local is at D1
  - expect: signal D1 is stop

  - say: The signaller sets the route again.
  - request: [ack, set M-N-main]
  - until: no trains
  - expect: no accident
