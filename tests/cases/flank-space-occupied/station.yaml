format: 1
name: flank-space-occupied
working: parallel
flank_space: true
tracks: {line: {length: 600}, platform: {length: 300}, neck: {length: 15}, siding: {length: 300}}
points: {1: {length: 30}}
links: [[line.b, 1.toe], [1.normal, platform.a], [1.reverse, neck.a], [neck.b, siding.a]]
ends: {Main: {at: line.a}, Platform: {at: platform.b, buffer: true}, Siding: {at: siding.b, buffer: true}}
signals: {H: {at: line.b}, S: {at: siding.a}}
