format: 1
title: "Rule 18: Two trains for the next station"
station: Aston
steps:
  - say: Two trains are ready to leave for Brook. Both signallers agree that the line is empty.
  - do: [place First on one facing X1, place Second on two facing X2]
  - request: reset E
  - wait: 3s

  - say: The track here is clear, but Brook has accepted no train. So the signal stays at stop.
  - request: queue out-one
  - expect: signal X1 is stop
    during: 10s

  - say: The train is offered, and Brook accepts it. Now it may go.
  - request: offer E
  - until: train First is gone
  - wait: 3s

  - say: It is out of sight, but still on the line. One acceptance lets only one train go.
  - request: queue out-two
  - request: offer E
    refused: on its way
  - expect: signal X2 is stop
    during: 1min

  - say: Brook has reported that the train is in. The second can be offered.
  - request: offer E
  - until: no trains
  - expect: no alarm
