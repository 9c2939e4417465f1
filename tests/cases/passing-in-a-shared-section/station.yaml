format: 1
name: passing-in-a-shared-section
working: parallel
timers: {gap: 20s}
tracks:
  line: {length: 500}
  main: {length: 300}
  link: {length: 300, section: none}
  yard: {length: 300}
  branch: {length: 500}
  east: {length: 500}
points: {1: {length: 25, section: throat}, 2: {length: 25, section: throat}}
links: [[line.b, 1.toe], [1.normal, main.a], [1.reverse, 2.toe], [2.normal, link.a], [2.reverse, yard.a], [link.b, branch.a], [main.b, east.a]]
ends: {West: {at: line.a}, East: {at: east.b}, Branch: {at: branch.b}, Yard: {at: yard.b, buffer: true}}
signals: {H: {at: line.b}, P: {at: main.b}, L: {at: link.b, automatic: true}}
