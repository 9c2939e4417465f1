# One of two stations at the ends of a single line. The other is brook.
#
#   Stop1 ---- one --X1>-- 1 --<H-- line ---- E ... to Brook
#   Stop2 ---- two --X2>--/
format: 1
name: Aston
working: parallel
tracks:
  one: {length: 250}
  two: {length: 250}
  line: {length: 300}
points:
  1: {}
links:
  - [one.b, 1.normal]
  - [two.b, 1.reverse]
  - [1.toe, line.a]
ends:
  Stop1: {at: one.a, buffer: true}
  Stop2: {at: two.a, buffer: true}
  E: {at: line.b, block: {station: Brook, end: W}}
signals:
  X1: {at: one.b}
  X2: {at: two.b}
  H: {at: line.a}
routes:
  in-one:  {from: H, to: Stop1}
  in-two:  {from: H, to: Stop2}
  out-one: {from: X1, to: E}
  out-two: {from: X2, to: E}
timers: {release: 15s}
