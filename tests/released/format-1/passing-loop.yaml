format: 1
name: Passing loop
tracks:
  west: {length: 800}
  main: {length: 400}
  loop: {length: 400}
  east: {length: 800}
points:
  1: {}
  2: {}
links:
  - [west.b, 1.toe]
  - [1.normal, main.a]
  - [1.reverse, loop.a]
  - [2.normal, main.b]
  - [2.reverse, loop.b]
  - [2.toe, east.a]
ends:
  M: {at: west.a}
  N: {at: east.b}
signals:
  D1: {at: west.b}
  D2: {at: east.a}
groups:
  M-N-main:       {D1: proceed, 1: normal,  2: normal,  D2: stop}
  M-N-loop:       {D1: proceed, 1: reverse, 2: reverse, D2: stop}
  N-M-main:       {D1: stop,    1: normal,  2: normal,  D2: proceed}
  N-M-loop:       {D1: stop,    1: reverse, 2: reverse, D2: proceed}
  cross-a-from-M: {D1: proceed, 1: normal,  2: reverse, D2: stop}
  cross-a-from-N: {D1: stop,    1: normal,  2: reverse, D2: proceed}
  cross-a-leave:  {D1: stop,    1: reverse, 2: normal,  D2: stop}
  cross-b-from-M: {D1: proceed, 1: reverse, 2: normal,  D2: stop}
  cross-b-from-N: {D1: stop,    1: reverse, 2: normal,  D2: proceed}
  cross-b-leave:  {D1: stop,    1: normal,  2: reverse, D2: stop}
rest: cross-a-leave
