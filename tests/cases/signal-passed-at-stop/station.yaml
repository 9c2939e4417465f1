format: 1
name: signal-passed-at-stop
working: parallel
supervision: true
tracks:
  line: {length: 600}
  platform: {length: 300}
  siding: {length: 300}
points:
  1: {length: 30}
links: [[line.b, 1.toe], [1.normal, platform.a], [1.reverse, siding.a]]
ends:
  Main: {at: line.a}
  Platform: {at: platform.b, buffer: true}
  Siding: {at: siding.b, buffer: true}
signals:
  H: {at: line.b}
  P: {at: platform.a}
  S: {at: siding.a}
