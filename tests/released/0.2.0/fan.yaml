# The keys of a station that the other files here lack.
format: 1
name: Fan
working: parallel
flank_space: true
timers: {open: 60s, gap: 30s}
tracks: {line: {length: 600}, left: {length: 300}, middle: {length: 300}, right: {length: 300}}
points: {1a: {length: 15, section: 1}, 1b: {length: 15, section: 1}}
three_way: [[1a, 1b]]
links:
  - [line.b, 1a.toe]
  - [1a.reverse, left.a]
  - [1a.normal, 1b.toe]
  - [1b.normal, middle.a]
  - [1b.reverse, right.a]
ends:
  Main: {at: line.a}
  L: {at: left.b, buffer: true}
  M: {at: middle.b, buffer: true}
  R: {at: right.b, buffer: true}
signals: {H: {at: line.b, aspects: 3}}
routes:
  H-L: {from: H, to: L, aspect: slow}
  H-M: {from: H, to: M}
  H-R: {from: H, to: R}
