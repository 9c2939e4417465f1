format: 1
name: turning-back-across-a-signal
working: parallel
tracks:
  west: {length: 600}
  near: {length: 100}
  back: {length: 400}
  platform: {length: 100}
  east: {length: 600}
  yard: {length: 300}
points: {1: {length: 60, section: none}}
links: [[west.b, near.a], [near.b, back.a], [back.b, platform.a], [platform.b, 1.toe], [1.normal, east.a], [1.reverse, yard.a]]
ends: {West: {at: west.a}, East: {at: east.b}, Yard: {at: yard.b}}
signals:
  H: {at: west.b}
  R: {at: back.a}
  P: {at: platform.b}
  Q: {at: platform.a}
  E: {at: east.a}
  Y: {at: yard.a}
