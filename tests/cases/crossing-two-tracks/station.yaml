format: 1
name: crossing-two-tracks
working: parallel
tracks: {a: {length: 600}, r1: {length: 20}, c: {length: 600}, d: {length: 600}, r2: {length: 20}, f: {length: 600}}
devices: {barrier: {positions: [up, down], section: [r1, r2], passable: down, rest: up}}
links: [[a.b, r1.a], [r1.b, c.a], [d.b, r2.a], [r2.b, f.a]]
ends: {W: {at: a.a}, E: {at: c.b}, W2: {at: d.a}, E2: {at: f.b}}
signals: {A: {at: a.b}, B: {at: f.a}}
routes:
  A-E: {from: A, to: E}
  B-W2: {from: B, to: W2, needs: {barrier: down}}
