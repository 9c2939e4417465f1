# The passing loop on two Waveshare Modbus POE ETH Relay (B) boards.
# Copy this file, and put in your own addresses. It has not been tried on the real hardware.
#
# The framing and the port are settings of the board: one is shown here with Modbus TCP on 502, and
# one with RTU over TCP on 4196. Holding registers 0x1000 to 0x1007 must be 0, or the inputs drive
# the relays. Only single writes are confirmed, for the plain POE ETH Relay, which has no inputs.
#
# Unconfirmed: no watchdog was found, so an open signal stays open if the controller dies.
format: 1
scan: 20ms
devices:
  west: {driver: modbus-tcp, host: 192.0.2.31, port: 502, single_writes: true}
  east: {driver: modbus-rtu-tcp, host: 192.0.2.32, port: 4196, single_writes: true}
outputs:
  1.normal:   {device: west, coil: 0}
  1.reverse:  {device: west, coil: 1}
  D1.proceed: {device: west, coil: 2}
  2.normal:   {device: east, coil: 0}
  2.reverse:  {device: east, coil: 1}
  D2.proceed: {device: east, coil: 2}
inputs:
  1.normal:   {device: west, input: 0}
  1.reverse:  {device: west, input: 1}
  west.clear: {device: west, input: 2}
  1.clear:    {device: west, input: 3}
  main.clear: {device: west, input: 4}
  2.normal:   {device: east, input: 0}
  2.reverse:  {device: east, input: 1}
  east.clear: {device: east, input: 2}
  2.clear:    {device: east, input: 3}
  loop.clear: {device: east, input: 4}
