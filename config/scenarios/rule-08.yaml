format: 1
title: "Rule 8: A detector flickers in front of a train"
station: Passing loop
steps:
  - say: A train is running up to an open disc.
  - do: send Local from M
  - request: set M-N-main
  - until: signal D1 is proceed

  - say: The detector of point 1 reads occupied for a moment, as if a train had passed.
  - do: fault dead 1
  - wait: 1s
  - do: mend

  - say: No train was seen in the next section, so the point stays locked. The disc has closed.
  - expect: [section 1 is locked, point 1 is locked]
    during: 45s
  - expect: train Local is at D1

  - say: The route is set again. The real train passes each section in turn, and frees it.
  - request: set M-N-main
  - until: train Local is on main
  - until: section 1 is not locked
  - expect: point 2 is locked
  - until: no trains
