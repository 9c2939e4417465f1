format: 1
name: no-detection
working: parallel
timers: {open: 60s, gap: 30s}
tracks: {line: {length: 600, section: none}, platform: {length: 300, section: none}, siding: {length: 300, section: none}}
points: {1: {length: 30, section: none}}
links: [[line.b, 1.toe], [1.normal, platform.a], [1.reverse, siding.a]]
ends: {Main: {at: line.a}, Platform: {at: platform.b, buffer: true}, Siding: {at: siding.b, buffer: true}}
signals: {H: {at: line.b}}
