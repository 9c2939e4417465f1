# The passing loop on a WAGO 750-352 coupler, with its watchdog set up from here.
# Copy this file, and put in your own addresses. It has not been tried on the real hardware.
#
# The watchdog is put into its alternative mode, the one in which outputs fall on expiry. In that
# mode any request feeds it, even another program's read. So let nothing else poll the coupler: it
# would keep a signal open after the controller has died.
#
# Unconfirmed: the registers are those of the manual for the 750-352 XTR, and what the alternative
# mode does is from older 750 manuals. Nothing was found for the 750-362. Pull the cable with a
# signal open, and see it fall, before you trust it.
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
        - {holding_register: 0x1003, value: 1}        # Start it.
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
