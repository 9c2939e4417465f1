format: 1
steps:
  - request: set in
  - until: signal H is slow
  - do: send T from Main
  - until: [train T is at Siding, signal H is stop]
