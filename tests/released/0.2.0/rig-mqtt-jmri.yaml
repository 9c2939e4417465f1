# The passing loop on a node that uses JMRI's MQTT topics and payloads.
# Copy this file, and put in your own addresses. It has not been tried on the real hardware.
#
# JMRI has one topic for a command and its state unless it is told otherwise, and publishes only
# changes. This node must publish its states under /state, and repeat them and its sensors at least
# three times a second. A turnout's state must come from its contacts.
format: 1
scan: 20ms
devices:
  node:
    driver: mqtt
    host: 192.0.2.20
    timeout: 1s
    payload_on: INACTIVE    # Of a sensor: no train, so the section is clear.
    payload_off: ACTIVE
drives: {signals: lamps}
outputs:
  1.normal:  {device: node, topic: track/turnout/1, payload: CLOSED}
  1.reverse: {device: node, topic: track/turnout/1, payload: THROWN}
  2.normal:  {device: node, topic: track/turnout/2, payload: CLOSED}
  2.reverse: {device: node, topic: track/turnout/2, payload: THROWN}
  D1.stop:
    device: node
    topic: track/signalmast/D1
    state: track/signalmast/D1/state
    payload: Stop; Lit; Unheld
  D1.proceed:
    device: node
    topic: track/signalmast/D1
    state: track/signalmast/D1/state
    payload: Clear; Lit; Unheld
  D2.stop:
    device: node
    topic: track/signalmast/D2
    state: track/signalmast/D2/state
    payload: Stop; Lit; Unheld
  D2.proceed:
    device: node
    topic: track/signalmast/D2
    state: track/signalmast/D2/state
    payload: Clear; Lit; Unheld
inputs:
  west.clear: {device: node, topic: track/sensor/west}
  1.clear:    {device: node, topic: track/sensor/1}
  main.clear: {device: node, topic: track/sensor/main}
  loop.clear: {device: node, topic: track/sensor/loop}
  2.clear:    {device: node, topic: track/sensor/2}
  east.clear: {device: node, topic: track/sensor/east}
  1.normal:
    device: node
    topic: track/turnout/1/state
    payload_on: CLOSED
    payload_off: [THROWN, INCONSISTENT, UNKNOWN]
  1.reverse:
    device: node
    topic: track/turnout/1/state
    payload_on: THROWN
    payload_off: [CLOSED, INCONSISTENT, UNKNOWN]
  2.normal:
    device: node
    topic: track/turnout/2/state
    payload_on: CLOSED
    payload_off: [THROWN, INCONSISTENT, UNKNOWN]
  2.reverse:
    device: node
    topic: track/turnout/2/state
    payload_on: THROWN
    payload_off: [CLOSED, INCONSISTENT, UNKNOWN]
