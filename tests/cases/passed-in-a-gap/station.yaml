# west -A>- 1 -<Out- a -On>- b - gap - c -<Back- d
#   spur --/
format: 1
name: A gap behind two signals
working: parallel
tracks:
  west: {length: 300}
  spur: {length: 300}
  a: {length: 300}
  b: {length: 300}
  gap: {length: 300, section: none}
  c: {length: 300}
  d: {length: 300}
points: {1: {}}
links: [[west.b, 1.normal], [spur.b, 1.reverse], [1.toe, a.a], [a.b, b.a], [b.b, gap.a],
        [gap.b, c.a], [c.b, d.a]]
ends: {West: {at: west.a}, Spur: {at: spur.a}, Stop: {at: d.b, buffer: true}}
signals: {A: {at: west.b}, Out: {at: a.a}, On: {at: a.b}, Back: {at: d.a}}
