# One of two stations at the ends of a single line. The other is aston.
#
#   to Aston ... W ---- line --H>-- 1 --<X1-- one ---- Stop1
#                                    \--<X2-- two ---- Stop2
format: 1
name: Brook
working: parallel
tracks:
  line: {length: 300}
  one: {length: 250}
  two: {length: 250}
points:
  1: {}
links:
  - [line.b, 1.toe]
  - [1.normal, one.a]
  - [1.reverse, two.a]
ends:
  W: {at: line.a, block: {station: Aston, end: E}}
  Stop1: {at: one.b, buffer: true}
  Stop2: {at: two.b, buffer: true}
signals:
  H: {at: line.b}
  X1: {at: one.a}
  X2: {at: two.a}
routes:
  in-one:  {from: H, to: Stop1}
  in-two:  {from: H, to: Stop2}
  out-one: {from: X1, to: W}
  out-two: {from: X2, to: W}
timers: {release: 15s}
