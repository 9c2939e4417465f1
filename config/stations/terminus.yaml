# A terminus of seven platforms, fed by four lines that are signalled both ways.
# Two ladders of double slips join every line to every platform. The routes are derived.
#
#                                                             /-<S1- platform-1 -|
#   line-A -HA>- 11 ------------ middle-A ------------ 24 -- 31 -<S2- platform-2 -|
#                  \                                  /
#   line-B -HB>---- 12 --------- middle-B --------- 23 ----- 32 -<S3- platform-3 -|
#                     \                            /          \-<S4- platform-4 -|
#   line-C -HC>------- 13 ------ middle-C ------ 22 ------------<S5- platform-5 -|
#                        \                      /
#   line-D -HD>---------- 14 --- middle-D --- 21 ----------- 33 -<S6- platform-6 -|
#                                                             \-<S7- platform-7 -|
format: 1
name: Terminus
working: parallel
tracks:
  line-A:     {length: 900}
  line-B:     {length: 900}
  line-C:     {length: 900}
  line-D:     {length: 900}
  middle-A:   {length: 220}
  middle-B:   {length: 160}
  middle-C:   {length: 100}
  middle-D:   {length: 40}
  throat-A:   {length: 40}
  throat-B:   {length: 70}
  throat-C:   {length: 130}
  throat-D:   {length: 130}
  platform-1: {length: 300}
  platform-2: {length: 300}
  platform-3: {length: 350}
  platform-4: {length: 350}
  platform-5: {length: 350}
  platform-6: {length: 300}
  platform-7: {length: 300}
points:
  11: {length: 30}
  14: {length: 30}
  21: {length: 30}
  24: {length: 30}
  31: {length: 30}
  32: {length: 30}
  33: {length: 30}
# At normal a slip lets a train keep to its line, or to the ladder; at reverse it changes over.
slips:
  12: {length: 35}
  13: {length: 35}
  22: {length: 35}
  23: {length: 35}
links:
  - [line-A.b, 11.toe]
  - [line-B.b, 12.a1]
  - [line-C.b, 13.a1]
  - [line-D.b, 14.normal]
  # The first ladder, from A to D.
  - [11.reverse, 12.a2]
  - [12.b2, 13.a2]
  - [13.b2, 14.reverse]
  - [11.normal, middle-A.a]
  - [12.b1, middle-B.a]
  - [13.b1, middle-C.a]
  - [14.toe, middle-D.a]
  - [middle-A.b, 24.normal]
  - [middle-B.b, 23.a1]
  - [middle-C.b, 22.a1]
  - [middle-D.b, 21.toe]
  # The second ladder, from D to A.
  - [21.reverse, 22.a2]
  - [22.b2, 23.a2]
  - [23.b2, 24.reverse]
  - [24.toe, throat-A.a]
  - [23.b1, throat-B.a]
  - [22.b1, throat-C.a]
  - [21.normal, throat-D.a]
  # The platforms.
  - [throat-A.b, 31.toe]
  - [31.reverse, platform-1.a]
  - [31.normal, platform-2.a]
  - [throat-B.b, 32.toe]
  - [32.normal, platform-3.a]
  - [32.reverse, platform-4.a]
  - [throat-C.b, platform-5.a]
  - [throat-D.b, 33.toe]
  - [33.normal, platform-6.a]
  - [33.reverse, platform-7.a]
ends:
  A:  {at: line-A.a}
  B:  {at: line-B.a}
  C:  {at: line-C.a}
  D:  {at: line-D.a}
  P1: {at: platform-1.b, buffer: true}
  P2: {at: platform-2.b, buffer: true}
  P3: {at: platform-3.b, buffer: true}
  P4: {at: platform-4.b, buffer: true}
  P5: {at: platform-5.b, buffer: true}
  P6: {at: platform-6.b, buffer: true}
  P7: {at: platform-7.b, buffer: true}
signals:
  HA: {at: line-A.b, aspects: 3}
  HB: {at: line-B.b, aspects: 3}
  HC: {at: line-C.b, aspects: 3}
  HD: {at: line-D.b, aspects: 3}
  S1: {at: platform-1.a}
  S2: {at: platform-2.a}
  S3: {at: platform-3.a}
  S4: {at: platform-4.a}
  S5: {at: platform-5.a}
  S6: {at: platform-6.a}
  S7: {at: platform-7.a}
