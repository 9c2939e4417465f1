format: 1
steps:
  - wait: 10s
  - do: force c.clear false
  - scans: 1
  - do: unforce
  - wait: 5s
  - until: signal B is open
    within: 2s
