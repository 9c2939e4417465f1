format: 1
devices:
  box: {driver: modbus-tcp, host: 127.0.0.1, port: 15871, watchdog: {timeout: 1s}}
outputs:
  1a.normal: {device: box, coil: 0}
  1a.reverse: {device: box, coil: 1}
  1b.normal: {device: box, coil: 2}
  1b.reverse: {device: box, coil: 3}
  H.proceed: {device: box, coil: 4}
inputs:
  1a.normal: {device: box, input: 0}
  1a.reverse: {device: box, input: 1}
  1b.normal: {device: box, input: 2}
  1b.reverse: {device: box, input: 3}
  line.clear: {device: box, input: 4}
  1.clear: {device: box, input: 5}
  l.clear: {device: box, input: 6}
  m.clear: {device: box, input: 7}
  r.clear: {device: box, input: 8}
