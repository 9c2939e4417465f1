format: 1
title: "Rule 17: A train vanishes"
station: Branch terminus
steps:
  - say: Coaches stand in the platform.
  - do: place Coaches on platform length 100m
  - wait: 5s

  - say: Rust on the rails hides them from the detector. They were not seen to leave, so the alarm sounds.
  - do: fault blind platform
  - wait: 3s
  - expect: [alarm platform, output power is off]

  - say: The detector reads clear, but the controller still takes the platform for occupied.
  - request: set H-Q
    refused: platform

  - say: The rails are cleaned, and the signaller acknowledges the alarm. The power comes back.
  - do: mend
  - request: ack
  - until: [no alarm, output power is on, section platform is occupied]
