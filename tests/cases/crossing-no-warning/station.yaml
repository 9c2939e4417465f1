format: 1
name: crossing-no-warning
working: parallel
tracks: {w: {length: 600}, road: {length: 20}, e: {length: 600}}
devices: {barrier: {positions: [up, down], section: road, passable: down, rest: up, warning: 5s}}
links: [[w.b, road.a], [road.b, e.a]]
ends: {West: {at: w.a}, East: {at: e.b}}
signals: {S: {at: w.b}}
