format: 1
scan: 20ms
devices:
  box: {driver: modbus-tcp, host: 127.0.0.1, port: 5020, unit: 1, timeout: 200ms}
outputs:
  1.normal:   {device: box, coil: 0}
  1.reverse:  {device: box, coil: 1}
  2.normal:   {device: box, coil: 2}
  2.reverse:  {device: box, coil: 3}
  D1.proceed: {device: box, coil: 4}
  D2.proceed: {device: box, coil: 5}
  D1.stop:    {device: box, coil: 6}
  D2.stop:    {device: box, coil: 7}
  main.hand:  {device: box, coil: 8}
  loop.hand:  {device: box, coil: 9}
inputs:
  1.normal:   {device: box, input: 0}
  1.reverse:  {device: box, input: 1}
  2.normal:   {device: box, input: 2}
  2.reverse:  {device: box, input: 3}
  west.clear: {device: box, input: 4}
  1.clear:    {device: box, input: 5}
  main.clear: {device: box, input: 6}
  loop.clear: {device: box, input: 7}
  2.clear:    {device: box, input: 8}
  east.clear: {device: box, input: 9}
  D1.stop:    {device: box, input: 10}
  D1.proceed: {device: box, input: 11}
  D2.stop:    {device: box, input: 12}
  D2.proceed: {device: box, input: 13}
