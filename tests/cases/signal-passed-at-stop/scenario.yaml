format: 1
steps:
  - wait: 3s
  - do: force line.clear false
  - wait: 5s
  - do: force 1.clear false
  - wait: 2s
  - do: force line.clear true
  - until: [alarm H, output power is off]
    within: 10s
