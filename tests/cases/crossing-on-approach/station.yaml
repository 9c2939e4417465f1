format: 1
name: crossing-on-approach
working: parallel
tracks: {a: {length: 600}, b: {length: 2000}, road: {length: 20}, c: {length: 2000}}
devices: {barrier: {positions: [up, down], section: road, passable: down, rest: up, approach: [b]}}
links: [[a.b, b.a], [b.b, road.a], [road.b, c.a]]
ends: {W: {at: a.a}, E: {at: c.b}}
signals: {A: {at: a.b}}
