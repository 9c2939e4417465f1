format: 1
name: shunt-signal-in-route
working: parallel
tracks: {a: {length: 600}, b: {length: 60}, c: {length: 400}}
links: [[a.b, b.a], [b.b, c.a]]
ends: {W: {at: a.a}, E: {at: c.b, buffer: true}}
signals: {H: {at: a.b, aspects: 3}, Sh: {at: b.b, shunt: true}}
routes:
  main: {from: H, to: E}
  shunt: {from: Sh, to: E}
