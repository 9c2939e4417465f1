format: 1
scan: 20ms
devices:
  uno: {driver: arduino, port: /dev/serial/by-id/YOUR-ARDUINO, watchdog: {timeout: 1s}}
outputs:
  1.normal:   {device: uno, pin: 2}
  1.reverse:  {device: uno, pin: 3}
  2.normal:   {device: uno, pin: 4}
  2.reverse:  {device: uno, pin: 5}
  D1.proceed: {device: uno, pin: 6}
  D2.proceed: {device: uno, pin: 7}
inputs:
  1.normal:   {device: uno, pin: 8}
  1.reverse:  {device: uno, pin: 9}
  2.normal:   {device: uno, pin: 10}
  2.reverse:  {device: uno, pin: 11}
  west.clear: {device: uno, pin: 14}
  1.clear:    {device: uno, pin: 15}
  main.clear: {device: uno, pin: 16}
  loop.clear: {device: uno, pin: 17}
  2.clear:    {device: uno, pin: 18}
  east.clear: {device: uno, pin: 19}
