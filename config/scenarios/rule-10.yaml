format: 1
title: "Rule 10: People are working on the line"
station: Passing loop
steps:
  - say: A gang is working in the loop, so the signaller blocks it.
  - request: block section loop
  - do: send Local from M
  - wait: 2s

  - say: He forgets, and asks for the loop. The refusal says why, and nothing is moved or locked.
  - request: set M-N-loop
    refused: loop is blocked
  - expect: [point 1 is normal, point 1 is not locked, signal D1 is stop]
    during: 5s

  - say: He queues the request. It waits until the gang has gone and the loop is unblocked.
  - request: queue M-N-loop
  - expect: signal D1 is stop
    during: 5s
  - request: unblock section loop
  - until: train Local is on loop
  - until: no trains
