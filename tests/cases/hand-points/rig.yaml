format: 1
devices:
  box: {driver: modbus-tcp, host: 127.0.0.1, port: 15871, watchdog: {timeout: 1s}}
outputs:
  H.proceed: {device: box, coil: 2}
  P.proceed: {device: box, coil: 3}
  S.proceed: {device: box, coil: 4}
inputs:
  1.normal: {device: box, input: 0}
  1.reverse: {device: box, input: 1}
  line.clear: {device: box, input: 2}
  1.clear: {device: box, input: 3}
  platform.clear: {device: box, input: 4}
  siding.clear: {device: box, input: 5}
