# The passing loop on the Modbus server of OpenPLC v3, used as plain I/O.
# Copy this file, and put in your own addresses. It has not been tried on the real hardware.
#
# %QXa.b is coil 8a+b, and %IXa.b is input 8a+b. Every address below 8192 answers, wired or not, so
# a wrong one gives no error: check them with `autocombinator commission`.
#
# Its function 15 writes all eight bits of each byte, whatever the count. Without writes_padding,
# that could clear coils of your own PLC program.
#
# The server has no watchdog. Coil 7 (%QX0.7) is toggled as a heartbeat: your PLC program must use
# it to drop a relay in the supply of signals and motors, or else remove the watchdog here.
format: 1
scan: 20ms
devices:
  plc:
    driver: modbus-tcp
    host: 192.0.2.40
    writes_padding: true
    watchdog: {timeout: 1s, heartbeat: {coil: 7}}
outputs:
  1.normal:   {device: plc, coil: 0}
  1.reverse:  {device: plc, coil: 1}
  2.normal:   {device: plc, coil: 2}
  2.reverse:  {device: plc, coil: 3}
  D1.proceed: {device: plc, coil: 4}
  D2.proceed: {device: plc, coil: 5}
inputs:
  1.normal:   {device: plc, input: 0}
  1.reverse:  {device: plc, input: 1}
  2.normal:   {device: plc, input: 2}
  2.reverse:  {device: plc, input: 3}
  west.clear: {device: plc, input: 4}
  1.clear:    {device: plc, input: 5}
  main.clear: {device: plc, input: 6}
  loop.clear: {device: plc, input: 7}
  2.clear:    {device: plc, input: 8}
  east.clear: {device: plc, input: 9}
