format: 1
title: crossing-no-warning
steps:
  - do: place T on w facing S
  - wait: 2s
  - request: set S-East
  - expect: device barrier is up
    during: 3s
  - expect: output barrier.lights is on
  - until: train T is gone
  - expect: [device barrier is up, output barrier.lights is off]
