format: 1
name: turning-back-into-a-berth
working: parallel
tracks:
  west: {length: 600}
  near: {length: 100}
  mid: {length: 100}
  platform: {length: 400, section: none}
  east: {length: 600}
links: [[west.b, near.a], [near.b, mid.a], [mid.b, platform.a], [platform.b, east.a]]
ends: {West: {at: west.a}, East: {at: east.b, buffer: true}}
signals:
  H: {at: west.b}
  P: {at: platform.b}
  Q: {at: platform.a}
