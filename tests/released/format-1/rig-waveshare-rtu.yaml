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
