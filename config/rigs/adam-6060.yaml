# The passing loop on two Advantech ADAM-6060 modules, each with six inputs and six relays.
# Copy this file, and put in your own addresses. It has not been tried on the real hardware.
#
# The inputs are coils 0 to 5, and an open contact reads 1. The relays are coils 16 to 21.
#
# Unconfirmed: by one report, only the maker's Windows utility can set the host idle time and the
# fail-safe values, and Modbus cannot check them. Set 1 s, leave every fail-safe value unticked, and
# test it by pulling the cable. Traffic from any other program keeps this watchdog fed too.
# The addresses of the 6050 and the 6066 were not found.
format: 1
scan: 20ms
devices:
  west: {driver: modbus-tcp, host: 192.0.2.11, watchdog: {timeout: 1s}}
  east: {driver: modbus-tcp, host: 192.0.2.12, watchdog: {timeout: 1s}}
outputs:
  1.normal:   {device: west, coil: 16}
  1.reverse:  {device: west, coil: 17}
  D1.proceed: {device: west, coil: 18}
  2.normal:   {device: east, coil: 16}
  2.reverse:  {device: east, coil: 17}
  D2.proceed: {device: east, coil: 18}
inputs:
  1.normal:   {device: west, coil: 0, invert: true}
  1.reverse:  {device: west, coil: 1, invert: true}
  west.clear: {device: west, coil: 2, invert: true}
  1.clear:    {device: west, coil: 3, invert: true}
  main.clear: {device: west, coil: 4, invert: true}
  2.normal:   {device: east, coil: 0, invert: true}
  2.reverse:  {device: east, coil: 1, invert: true}
  east.clear: {device: east, coil: 2, invert: true}
  2.clear:    {device: east, coil: 3, invert: true}
  loop.clear: {device: east, coil: 4, invert: true}
