format: 1
name: Through station
working: parallel
tracks:
  from-west: {length: 900}
  up-in:     {length: 80}
  up-main:   {length: 450}
  up-loop:   {length: 450}
  to-east:   {length: 900}
  from-east: {length: 900}
  down-main: {length: 450}
  down-loop: {length: 450}
  down-out:  {length: 110}
  to-west:   {length: 900}
points:
  1: {length: 30}
  2: {length: 30}
  3: {length: 30}
  4: {length: 30}
  5: {length: 30}
  6: {length: 30}
coupled:
  - [5, 6]
links:
  - [from-west.b, 5.normal]
  - [5.toe, up-in.a]
  - [up-in.b, 1.toe]
  - [1.normal, up-main.a]
  - [1.reverse, up-loop.a]
  - [up-main.b, 2.normal]
  - [up-loop.b, 2.reverse]
  - [2.toe, to-east.a]
  - [to-west.b, 6.toe]
  - [6.normal, down-out.a]
  - [down-out.b, 4.toe]
  - [4.normal, down-main.a]
  - [4.reverse, down-loop.a]
  - [down-main.b, 3.normal]
  - [down-loop.b, 3.reverse]
  - [3.toe, from-east.a]
  - [6.reverse, 5.reverse]
ends:
  West-in:  {at: from-west.a}
  East-out: {at: to-east.b}
  East-in:  {at: from-east.b}
  West-out: {at: to-west.a}
signals:
  U1: {at: from-west.b}
  U2: {at: up-main.b}
  U3: {at: up-loop.b}
  D1: {at: from-east.a}
  D2: {at: down-main.a}
  D3: {at: down-loop.a}
  T1: {at: up-main.a}
groups:
  up-through:       {U1: proceed, 5: normal, 1: normal,  U2: proceed, U3: stop,    2: normal}
  up-arrive-main:   {U1: proceed, 5: normal, 1: normal,  U2: stop,    U3: stop}
  up-arrive-loop:   {U1: proceed, 5: normal, 1: reverse, U2: stop,    U3: stop}
  up-leave-main:    {U1: stop,                           U2: proceed, U3: stop,    2: normal}
  up-leave-loop:    {U1: stop,                           U2: stop,    U3: proceed, 2: reverse}
  down-through:     {D1: proceed, 3: normal,  D2: proceed, D3: stop,    4: normal,  6: normal}
  down-arrive-main: {D1: proceed, 3: normal,  D2: stop,    D3: stop}
  down-arrive-loop: {D1: proceed, 3: reverse, D2: stop,    D3: stop}
  down-leave-main:  {D1: stop,                D2: proceed, D3: stop,    4: normal,  6: normal}
  down-leave-loop:  {D1: stop,                D2: stop,    D3: proceed, 4: reverse, 6: normal}
  turn-back:        {T1: proceed, 1: normal, 5: reverse, 6: reverse, U1: stop, D2: stop, D3: stop}
exclusive:
  - [up-through, up-arrive-main, up-arrive-loop, up-leave-main, up-leave-loop, turn-back]
  - [down-through, down-arrive-main, down-arrive-loop, down-leave-main, down-leave-loop, turn-back]
