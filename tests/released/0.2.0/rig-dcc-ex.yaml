# The passing loop on a DCC-EX command station on a Mega, over USB.
# Copy this file, and put in your own addresses. It has not been tried on the real hardware.
#
# `autocombinator watchdog` writes the script that the command station needs for this rig.
# The points are on a DCC accessory decoder. Each contact joins its pin to ground, and each detector
# does so while its track is clear. Over the network, give host in place of port.
format: 1
scan: 50ms
devices:
  dcc: {driver: dcc-ex, port: /dev/serial/by-id/YOUR-MEGA, watchdog: {timeout: 1s}}
drives: {signals: lamps}
outputs:
  power:      {device: dcc, power: main}
  1.normal:   {device: dcc, accessory: 1, value: 0}
  1.reverse:  {device: dcc, accessory: 1, value: 1}
  2.normal:   {device: dcc, accessory: 2, value: 0}
  2.reverse:  {device: dcc, accessory: 2, value: 1}
  D1.proceed: {device: dcc, vpin: 22}
  D2.proceed: {device: dcc, vpin: 23}
  D1.stop:    {device: dcc, vpin: 24}
  D2.stop:    {device: dcc, vpin: 25}
inputs:
  1.normal:   {device: dcc, vpin: 30}
  1.reverse:  {device: dcc, vpin: 31}
  2.normal:   {device: dcc, vpin: 32}
  2.reverse:  {device: dcc, vpin: 33}
  west.clear: {device: dcc, vpin: 34}
  1.clear:    {device: dcc, vpin: 35}
  main.clear: {device: dcc, vpin: 36}
  loop.clear: {device: dcc, vpin: 37}
  2.clear:    {device: dcc, vpin: 38}
  east.clear: {device: dcc, vpin: 39}
