# The passing loop on two Waveshare Modbus RTU Relay (D) boards, on one RS-485 line.
# Copy this file, and put in your own addresses. It has not been tried on the real hardware.
#
# Both come as unit 1: give one of them unit 2 before you join them.
#
# Unconfirmed: the addresses of the inputs. By one note, the boards come with each input driving its
# relay, which must be switched off. The plain RTU Relay has the same coils, and no inputs.
# No watchdog was found, so an open signal stays open if the controller dies.
format: 1
scan: 50ms
devices:
  west: {driver: modbus-rtu, port: /dev/serial/by-id/YOUR-ADAPTER, baud: 9600, unit: 1}
  east: {driver: modbus-rtu, port: /dev/serial/by-id/YOUR-ADAPTER, baud: 9600, unit: 2}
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
