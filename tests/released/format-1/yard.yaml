# The station of journal-yard.sql. Neither file may ever change.
format: 1
name: Yard
working: parallel
tracks:
  west: {length: 300}
  plain: {length: 200, section: none}
  main: {length: 200}
  siding: {length: 200, section: none}
  up-in: {length: 200}
  up-near: {length: 100}
  tunnel: {length: 100, section: none}
  up-far: {length: 400}
points:
  1: {length: 30}
links:
  - [west.b, plain.a]
  - [plain.b, 1.toe]
  - [1.normal, main.a]
  - [1.reverse, siding.a]
  - [up-in.b, up-near.a]
  - [up-near.b, tunnel.a]
  - [tunnel.b, up-far.a]
ends:
  West: {at: west.a}
  Main: {at: main.b, buffer: true}
  Siding: {at: siding.b, buffer: true}
  East: {at: up-in.a}
  Up: {at: up-far.b, buffer: true}
signals:
  H: {at: west.b}
  U: {at: up-in.b}
