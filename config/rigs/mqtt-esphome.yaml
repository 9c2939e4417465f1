# The passing loop on one ESPHome node, called loop.
# Copy this file, and put in your own addresses. It has not been tried on the real hardware.
#
# A stock node publishes only changes, and has no watchdog. docs/mqtt.md has the lines that give it
# what this rig needs.
format: 1
scan: 20ms
devices:
  loop:
    driver: mqtt
    host: 192.0.2.20
    user: interlocking
    password_env: MQTT_PASSWORD
    timeout: 1s
    watchdog: {timeout: 1s}
outputs:
  1.normal:   {device: loop, topic: loop/switch/p1_normal/command, state: loop/switch/p1_normal/state}
  1.reverse:  {device: loop, topic: loop/switch/p1_reverse/command, state: loop/switch/p1_reverse/state}
  2.normal:   {device: loop, topic: loop/switch/p2_normal/command, state: loop/switch/p2_normal/state}
  2.reverse:  {device: loop, topic: loop/switch/p2_reverse/command, state: loop/switch/p2_reverse/state}
  D1.proceed: {device: loop, topic: loop/switch/d1_proceed/command, state: loop/switch/d1_proceed/state}
  D2.proceed: {device: loop, topic: loop/switch/d2_proceed/command, state: loop/switch/d2_proceed/state}
inputs:
  1.normal:   {device: loop, topic: loop/binary_sensor/p1_is_normal/state}
  1.reverse:  {device: loop, topic: loop/binary_sensor/p1_is_reverse/state}
  2.normal:   {device: loop, topic: loop/binary_sensor/p2_is_normal/state}
  2.reverse:  {device: loop, topic: loop/binary_sensor/p2_is_reverse/state}
  west.clear: {device: loop, topic: loop/binary_sensor/west_clear/state}
  1.clear:    {device: loop, topic: loop/binary_sensor/p1_clear/state}
  main.clear: {device: loop, topic: loop/binary_sensor/main_clear/state}
  loop.clear: {device: loop, topic: loop/binary_sensor/loop_clear/state}
  2.clear:    {device: loop, topic: loop/binary_sensor/p2_clear/state}
  east.clear: {device: loop, topic: loop/binary_sensor/east_clear/state}
