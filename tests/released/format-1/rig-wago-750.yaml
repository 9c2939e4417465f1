format: 1
scan: 20ms
devices:
  wago:
    driver: modbus-tcp
    host: 192.0.2.10
    readback: 512       # Coils are written from 0, but reading there gives the inputs.
    watchdog:
      timeout: 1s
      setup:
        - {holding_register: 0x1008, value: 0xAA55}   # Stop it: its time is locked while it runs.
        - {holding_register: 0x1000, value: 10}       # The time, in tenths of a second.
        - {holding_register: 0x100A, value: 1}        # Alternative mode: outputs fall on expiry.
        - {holding_register: 0x1001, value: 0x4010}   # Functions 5 and 15 feed it; reads do not.
        - {holding_register: 0x1003, value: 1}        # Start it.
      feed:
        - {holding_register: 0x1003, value: [2, 1]}   # Only a changed value feeds it.
outputs:
  1.normal:   {device: wago, coil: 0}
  1.reverse:  {device: wago, coil: 1}
  2.normal:   {device: wago, coil: 2}
  2.reverse:  {device: wago, coil: 3}
  D1.proceed: {device: wago, coil: 4}
  D2.proceed: {device: wago, coil: 5}
inputs:
  1.normal:   {device: wago, input: 0}
  1.reverse:  {device: wago, input: 1}
  2.normal:   {device: wago, input: 2}
  2.reverse:  {device: wago, input: 3}
  west.clear: {device: wago, input: 4}
  1.clear:    {device: wago, input: 5}
  main.clear: {device: wago, input: 6}
  loop.clear: {device: wago, input: 7}
  2.clear:    {device: wago, input: 8}
  east.clear: {device: wago, input: 9}
