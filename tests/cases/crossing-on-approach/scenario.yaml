format: 1
steps:
  - request: auto A-E
  - wait: 2min
  - expect: device barrier is up
  - do: send T from W
  - until: train T is gone
  - expect: [no accident, device barrier is up]
