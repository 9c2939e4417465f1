format: 1
name: drawing-up-from-points
working: parallel
timers: {gap: 60s}
tracks:
  line: {length: 600}
  near: {length: 100}
  platform: {length: 300, section: none}
  bay: {length: 90}
  yard: {length: 300}
points: {1: {length: 30}}
links: [[line.b, near.a], [near.b, platform.a], [platform.b, 1.toe], [1.normal, bay.a], [1.reverse, yard.a]]
ends: {West: {at: line.a}, Bay: {at: bay.b, buffer: true}, Yard: {at: yard.b, buffer: true}}
signals:
  H: {at: line.b}
  P: {at: platform.b}
  Q: {at: platform.a}
  B: {at: bay.a}
  Y: {at: yard.a}
