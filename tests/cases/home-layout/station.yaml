format: 1
name: Spare room
working: parallel
timers: {release: 10s, throw: 1s, gap: 15s}
tracks:
  outer-west: {length: 180cm}
  platform-1: {length: 150cm}
  platform-3: {length: 150cm}
  outer-east: {length: 180cm}
  outer-back: {length: 300cm}
  inner-west: {length: 160cm}
  platform-2: {length: 150cm}
  inner-east: {length: 160cm}
  inner-back: {length: 250cm}
  reversing:  {length: 200cm}
  yard-lead:  {length: 40cm, section: none}
  coal:       {length: 90cm, section: none}
  goods-shed: {length: 90cm, section: none}
points:
  1:  {proved: false, section: none}
  2:  {proved: false, section: none}
  3A: {proved: false, section: none}
  3B: {proved: false, section: none}
  5:  {proved: false, section: none}
  6:  {proved: false, section: none}
  7:  {proved: false, section: none}
  8:  {proved: false, section: none}
coupled: [[3A, 3B]]
links:
  - [outer-west.b, 1.toe]
  - [1.normal, platform-1.a]
  - [1.reverse, platform-3.a]
  - [platform-1.b, 2.normal]
  - [platform-3.b, 5.toe]
  - [5.normal, 2.reverse]
  - [5.reverse, yard-lead.a]
  - [yard-lead.b, 6.toe]
  - [6.normal, coal.a]
  - [6.reverse, goods-shed.a]
  - [2.toe, 3A.toe]
  - [3A.normal, outer-east.a]
  - [outer-east.b, outer-back.a]
  - [outer-back.b, outer-west.a]
  - [3A.reverse, 3B.reverse]
  - [inner-west.b, platform-2.a]
  - [platform-2.b, 3B.normal]
  - [3B.toe, inner-east.a]
  - [inner-east.b, 7.toe]
  - [7.normal, inner-back.a]
  - [7.reverse, reversing.a]
  - [inner-back.b, 8.toe]
  - [8.normal, inner-west.a]
  - [8.reverse, reversing.b]
ends:
  Coal: {at: coal.b, buffer: true}
  Shed: {at: goods-shed.b, buffer: true}
signals:
  OH: {at: outer-west.b}
  S1: {at: platform-1.b}
  S3: {at: platform-3.b}
  OE: {at: outer-east.b}
  OB: {at: outer-back.b}
  IH: {at: inner-east.a}
  S2: {at: platform-2.a}
  IW: {at: inner-west.a}
  IB: {at: inner-back.a}
  R:  {at: reversing.b}
