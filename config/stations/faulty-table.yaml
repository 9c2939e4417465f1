# An exercise. This control table was written by hand, and it has a mistake that can cause a
# collision. Find it on the plan, then see the accident with: autocombinator prove faulty-table
#
#                                                  quarry
#                                                     \ Q (towards the wharf)
#   West -- west -A>- 1 -- main -B>- 2 -- link -- diamond -- east -- East
#                      \-- loop -C>-/                   \
#                                                       wharf
format: 1
name: Faulty table
working: parallel
flank: false
tracks:
  west:   {length: 800}
  main:   {length: 400}
  loop:   {length: 400}
  link:   {length: 120}
  east:   {length: 800}
  quarry: {length: 600}
  wharf:  {length: 600}
points:
  1: {length: 30}
  2: {length: 30}
crossings:
  diamond: {length: 30}
links:
  - [west.b, 1.toe]
  - [1.normal, main.a]
  - [1.reverse, loop.a]
  - [main.b, 2.normal]
  - [loop.b, 2.reverse]
  - [2.toe, link.a]
  - [link.b, diamond.a1]
  - [diamond.b1, east.a]
  - [quarry.b, diamond.a2]
  - [diamond.b2, wharf.a]
ends:
  West:   {at: west.a}
  East:   {at: east.b}
  Quarry: {at: quarry.a}
  Wharf:  {at: wharf.b}
signals:
  A: {at: west.b}
  B: {at: main.b}
  C: {at: loop.b}
  Q: {at: quarry.b}
routes:
  into-main:    {from: A, to: B,     points: {1: normal},  sections: [1, main]}
  into-loop:    {from: A, to: C,     points: {1: reverse}, sections: [1, loop]}
  out-of-main:  {from: B, to: East,  points: {2: normal},  sections: [2, link, diamond, east]}
  out-of-loop:  {from: C, to: East,  points: {2: reverse}, sections: [2, link, east]}
  to-the-wharf: {from: Q, to: Wharf,                       sections: [diamond, wharf]}
