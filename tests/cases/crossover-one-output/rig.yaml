format: 1
devices:
  box: {driver: modbus-tcp, host: 127.0.0.1, port: 15871, watchdog: {timeout: 1s}}
outputs:
  1a.normal: {device: box, coil: 0}
  1a.reverse: {device: box, coil: 1}
  1b.normal: {device: box, coil: 0}
  1b.reverse: {device: box, coil: 1}
  U.proceed: {device: box, coil: 2}
  D.proceed: {device: box, coil: 3}
inputs:
  up-w.clear: {device: box, input: 0}
  up-e.clear: {device: box, input: 1}
  down-w.clear: {device: box, input: 2}
  down-e.clear: {device: box, input: 3}
  1a.clear: {device: box, input: 4}
  1b.clear: {device: box, input: 5}
