format: 1
scan: 50ms
devices:
  smini:
    driver: cmri
    port: /dev/serial/by-id/YOUR-ADAPTER
    baud: 19200
    node: 0
    watchdog: {timeout: 1s, heartbeat: {output: 47}}
drives: {points: held, signals: lamps}
outputs:
  1.normal:   {device: smini, output: 0}
  1.reverse:  {device: smini, output: 1}
  2.normal:   {device: smini, output: 2}
  2.reverse:  {device: smini, output: 3}
  D1.proceed: {device: smini, output: 4}
  D2.proceed: {device: smini, output: 5}
  D1.stop:    {device: smini, output: 6}
  D2.stop:    {device: smini, output: 7}
inputs:
  1.normal:   {device: smini, input: 0}
  1.reverse:  {device: smini, input: 1}
  2.normal:   {device: smini, input: 2}
  2.reverse:  {device: smini, input: 3}
  west.clear: {device: smini, input: 4}
  1.clear:    {device: smini, input: 5}
  main.clear: {device: smini, input: 6}
  loop.clear: {device: smini, input: 7}
  2.clear:    {device: smini, input: 8}
  east.clear: {device: smini, input: 9}
