format: 1
title: "Rule 1: Two routes into one platform"
station: Branch terminus
steps:
  - say: An engine waits at each end of the empty platform. The one at G1 is given its route.
  - do: [place Pilot on lead facing G1 length 20m, place Shunter on headshunt facing G2 length 20m]
  - request: set G1-Q

  - say: The other wants the same platform. Its points are free and its track is clear, but it is refused.
  - request: set G2-P
    refused: G1-Q
  - expect: signal G2 is stop
    during: 5s

  - say: The platform belongs to one route at a time, so only the first engine runs in.
  - until: train Pilot is at Q
  - expect: train Shunter is at G2
