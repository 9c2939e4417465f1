format: 1
name: auto-after-flicker
working: parallel
tracks:
  a: {length: 400}
  b: {length: 400}
  c: {length: 400}
  d: {length: 400}
links: [[a.b, b.a], [b.b, c.a], [c.b, d.a], [d.b, a.a]]
signals:
  A: {at: a.b, aspects: 3, automatic: true}
  B: {at: b.b, aspects: 3, automatic: true}
  C: {at: c.b, aspects: 3, automatic: true}
  D: {at: d.b, aspects: 3, automatic: true}
