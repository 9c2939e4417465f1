# The keys of a rig that the other files here lack, on the passing loop.
format: 1
devices:
  box: {driver: modbus-rtu, port: COM3, rts: high, repeat: false, plc_health: {input: 13}}
  dcc: {driver: dcc-ex, port: COM4}
  node: {driver: mqtt, host: 192.0.2.20, tls: true, user: box, password_env: MQTT_PASSWORD, tick: loop/tick}
drives: {signals: lamps}
outputs:
  1.normal:   {device: dcc, turnout: 1, value: 0}
  1.reverse:  {device: dcc, turnout: 1, value: 1}
  2.normal:   {device: box, holding_register: 0, value: 1100}
  2.reverse:  {device: box, holding_register: 0, value: 1900}
  D1.proceed: [{device: box, coil: 2}, {device: box, coil: 3, flash: 1s}]
  alarm:      [{device: box, coil: 4, flash: 1s}, {device: box, coil: 5, flash: 1s, alternate: true}]
  D2.proceed: {device: node, topic: loop/D2/set, state: loop/D2/state}
inputs:
  1.normal:     {device: dcc, sensor: 1}
  1.reverse:    {device: dcc, sensor: 2}
  2.normal:     {device: box, input: 0}
  2.reverse:    {device: box, input: 1}
  west.clear:   {device: box, input: 2}
  1.clear:      {device: box, input: 3}
  main.clear:   {device: node, topic: loop/main}
  loop.enter:   {device: box, input: 4, hold: 1s}
  loop.leave:   {device: box, input: 5, hold: 1s}
  2.clear:      {device: box, input: 6}
  east.clear:   {device: box, input: 7}
  M-N-loop.set: {device: box, input: 12}
