format: 1
name: three-way-order
working: parallel
tracks: {line: {length: 600}, l: {length: 300}, m: {length: 300}, r: {length: 300}}
points: {1a: {length: 15, section: 1}, 1b: {length: 15, section: 1}}
links: [[line.b, 1a.toe], [1a.reverse, l.a], [1a.normal, 1b.toe], [1b.normal, m.a], [1b.reverse, r.a]]
ends: {Main: {at: line.a}, L: {at: l.b, buffer: true}, M: {at: m.b, buffer: true}, R: {at: r.b, buffer: true}}
three_way: [[1a, 1b]]
signals: {H: {at: line.b}}
routes:
  H-L: {from: H, to: L, needs: {1b: normal}}
  H-M: {from: H, to: M}
  H-R: {from: H, to: R}
