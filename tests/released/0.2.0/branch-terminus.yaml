# The end of a branch line: a level crossing, one platform, a run-round loop and a goods siding.
#
#   Branch - line -H>- road -<S- lead -G1>- 1 ---<P- platform -Q>--- 2 -<G2- headshunt ]
#                                            \                      /
#                                             3 ---<G3- loop -G4>--/
#                                              \--<G5- goods ]
#
# G1 to G5 are ground signals, for shunting. A main route runs past those on its way.
format: 1
name: Branch terminus
working: parallel
supervision: true
tracks:
  line:      {length: 900}
  road:      {length: 20}
  lead:      {length: 150}
  platform:  {length: 200}
  loop:      {length: 170}
  goods:     {length: 150}
  headshunt: {length: 60}
points:
  1: {length: 25}
  2: {length: 25}
  3: {length: 25}
devices:
  barrier: {positions: [up, down], section: road, passable: down, approach: [line], warning: 5s}
links:
  - [line.b, road.a]
  - [road.b, lead.a]
  - [lead.b, 1.toe]
  - [1.normal, platform.a]
  - [platform.b, 2.normal]
  - [2.toe, headshunt.a]
  - [1.reverse, 3.toe]
  - [3.normal, loop.a]
  - [loop.b, 2.reverse]
  - [3.reverse, goods.a]
ends:
  Branch:    {at: line.a}
  Headshunt: {at: headshunt.b, buffer: true}
  Goods:     {at: goods.b, buffer: true}
signals:
  H:  {at: line.b}
  S:  {at: lead.a}
  P:  {at: platform.a}
  Q:  {at: platform.b}
  G1: {at: lead.b, shunt: true}
  G2: {at: headshunt.a, shunt: true}
  G3: {at: loop.a, shunt: true}
  G4: {at: loop.b, shunt: true}
  G5: {at: goods.a, shunt: true}
