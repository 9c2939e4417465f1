format: 1
name: turning-back-over-a-gap
working: parallel
tracks:
  west: {length: 600}
  near: {length: 100}
  platform: {length: 400}
  east: {length: 600}
  yard: {length: 300}
points: {1: {length: 60, section: none}}
links: [[west.b, near.a], [near.b, platform.a], [platform.b, 1.toe], [1.normal, east.a], [1.reverse, yard.a]]
ends: {West: {at: west.a}, East: {at: east.b}, Yard: {at: yard.b}}
signals:
  H: {at: west.b}
  P: {at: platform.b}
  Q: {at: platform.a}
  E: {at: east.a}
  Y: {at: yard.a}
