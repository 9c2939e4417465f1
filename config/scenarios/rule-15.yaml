format: 1
title: "Rule 15: A signal that works by itself"
station: One-way loop
steps:
  - say: Nobody has asked for a route, but the block is clear, so signal A opens.
  - until: signal A is open
  - do: send First from West

  - say: It goes to stop behind a train, and opens again when the train has left the block.
  - until: train First is on block
  - wait: 1s
  - expect: signal A is stop
  - request: set H East
  - until: signal A is open
  - expect: train First is not on block

  - say: The signaller puts it to stop. Now it stays there, though the block is clear.
  - request: cancel A-H
  - wait: 1s
  - expect: signal A is stop
    during: 40s

  - say: He lets it work by itself again.
  - request: auto A-H
  - until: [signal A is open, no trains]
