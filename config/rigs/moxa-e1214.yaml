# The passing loop on two Moxa ioLogik E1214 modules, each with six inputs and six relays.
# Copy this file, and put in your own addresses. It has not been tried on the real hardware.
#
# Unconfirmed: the addresses can be changed in the module's settings, so check them there. How the
# watchdog of the E1200 series behaves was not found, and none is claimed here. The E1212 has an
# alarm flag at coil 4144, and the related ioThinx holds its safe outputs until that is cleared.
format: 1
scan: 20ms
devices:
  west: {driver: modbus-tcp, host: 192.0.2.21}
  east: {driver: modbus-tcp, host: 192.0.2.22}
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
