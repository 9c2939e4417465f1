format: 1
steps:
  - do: send T from Main length 100m
  - request: set H-Platform
  - until: train T is standing on platform
  - do: fault blind platform
  - until: alarm
    within: 10s
  - request: set H-Platform
    refused: platform is occupied
