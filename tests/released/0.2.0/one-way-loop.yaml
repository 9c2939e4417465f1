# A loop on a line that is run one way. Signal A is automatic, and the loop has no detector.
#
#   West - line -A>- block -H>- 1 ---- main -P>-- 2 - exit - East
#                                \---- loop -L>--/
format: 1
name: One-way loop
working: parallel
timers: {gap: 20s}
tracks:
  line:  {length: 500}
  block: {length: 500}
  main:  {length: 300}
  loop:  {length: 300, section: none}
  exit:  {length: 500}
points:
  1: {length: 25}
  2: {length: 25}
links:
  - [line.b, block.a]
  - [block.b, 1.toe]
  - [1.normal, main.a]
  - [1.reverse, loop.a]
  - [main.b, 2.normal]
  - [loop.b, 2.reverse]
  - [2.toe, exit.a]
ends:
  West: {at: line.a}
  East: {at: exit.b}
signals:
  A: {at: line.b, automatic: true}
  H: {at: block.b}
  P: {at: main.b}
  L: {at: loop.b}
