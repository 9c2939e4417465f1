format: 1
steps:
  - do: send T from W length 100m
  - request: set main
  - until: signal H is open
  - expect: signal Sh is open
  - until: [train T is at E, route main is free]
  - do: place Engine on b length 20m
  - request: set main
    refused: occupied
  - request: set shunt
  - until: train Engine is standing on c
  - until: route shunt is free
  - expect: [signal Sh is stop, no alarm]
