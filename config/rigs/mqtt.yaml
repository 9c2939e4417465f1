# The passing loop on an MQTT node of your own making.
# Copy this file, and put in your own addresses. It has not been tried on the real hardware.
#
# The node publishes ON or OFF for every input and state, on each change and at least three times a
# second. For a broker with a password, add user and password_env.
format: 1
scan: 20ms
devices:
  node: {driver: mqtt, host: 192.0.2.20, port: 1883, timeout: 1s}
outputs:
  1.normal:   {device: node, topic: loop/1/normal/set, state: loop/1/normal/state}
  1.reverse:  {device: node, topic: loop/1/reverse/set, state: loop/1/reverse/state}
  2.normal:   {device: node, topic: loop/2/normal/set, state: loop/2/normal/state}
  2.reverse:  {device: node, topic: loop/2/reverse/set, state: loop/2/reverse/state}
  D1.proceed: {device: node, topic: loop/D1/proceed/set, state: loop/D1/proceed/state}
  D2.proceed: {device: node, topic: loop/D2/proceed/set, state: loop/D2/proceed/state}
inputs:
  1.normal:   {device: node, topic: loop/1/normal/input}
  1.reverse:  {device: node, topic: loop/1/reverse/input}
  2.normal:   {device: node, topic: loop/2/normal/input}
  2.reverse:  {device: node, topic: loop/2/reverse/input}
  west.clear: {device: node, topic: loop/west/clear/input}
  1.clear:    {device: node, topic: loop/1/clear/input}
  main.clear: {device: node, topic: loop/main/clear/input}
  loop.clear: {device: node, topic: loop/loop/clear/input}
  2.clear:    {device: node, topic: loop/2/clear/input}
  east.clear: {device: node, topic: loop/east/clear/input}
