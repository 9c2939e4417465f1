# The station of format-1.sql. Neither file may ever change.
format: 1
name: Siding
tracks:
  west: {length: 800}
  main: {length: 400}
  loop: {length: 400}
points:
  1: {}
links:
  - [west.b, 1.toe]
  - [1.normal, main.a]
  - [1.reverse, loop.a]
ends:
  M: {at: west.a}
  N: {at: main.b}
  L: {at: loop.b}
signals:
  D1: {at: west.b}
groups:
  M-N-loop: {D1: proceed, 1: reverse}
