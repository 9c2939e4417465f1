format: 1
title: An engine runs round its train
station: Branch terminus
steps:
  - say: The route into the platform is set, but the road stays open until a train is near.
  - request: set H-Q
  - expect: [device barrier is up, signal H is stop]
    during: 5s
  - say: A train comes. The road lights show, the barrier falls, and only then does H clear.
  - do: send Local from Branch length 100m
  - until: output barrier.lights is on
  - expect: device barrier is up
    during: 4s
  - until: signal H is proceed
  - expect: [device barrier is down, signal G1 is proceed]
  - until: [train Local is at Q, device barrier is up]

  - say: The engine is uncoupled, and draws forward into the headshunt.
  - do: uncouple Engine from Local length 20m
  - request: set Q-Headshunt
  - until: train Engine is at Headshunt
  - do: reverse Engine
  - say: Its coaches still stand at Q, so point 2 stays locked until they could not be following.
  - until: route Q-Headshunt is free

  - say: It runs round through the loop, on sight, from one ground signal to the next.
  - request: set G2 S
  - until: train Engine is at S
  - do: reverse Engine

  - say: No main route may lead into the occupied platform. A shunt route may.
  - request: set G1-Q
  - until: train Engine is standing on platform
  - do: couple Engine to Local

  - say: The train leaves the way that it came. The barrier falls for it, and rises behind it.
  - request: set P Branch
  - until: [no trains, device barrier is up]
  - expect: [no accident, no alarm]
