format: 1
name: Junction
working: parallel
overlap: 180
tracks:
  down-1:     {length: 900}
  down-2:     {length: 800}
  down-3:     {length: 200}
  down-4:     {length: 700}
  down-5:     {length: 900}
  up-1:       {length: 900}
  up-2:       {length: 800}
  up-3:       {length: 90}
  up-4:       {length: 700}
  up-5:       {length: 900}
  branch-out: {length: 400}
  branch-in:  {length: 450}
  curve:      {length: 200}
  road:       {length: 20}
  near:       {length: 600}
  far:        {length: 600}
points:
  1: {length: 35}
  2: {length: 35}
  3: {length: 30}
crossings:
  diamond: {length: 30}
devices:
  barrier: {positions: [up, down], section: road, passable: down, rest: up}
links:
  - [down-1.b, down-2.a]
  - [down-2.b, down-3.a]
  - [down-3.b, 1.toe]
  - [1.normal, down-4.a]
  - [down-4.b, down-5.a]
  - [up-5.b, up-4.a]
  - [up-4.b, 2.toe]
  - [2.normal, diamond.a1]
  - [diamond.b1, up-3.a]
  - [up-3.b, up-2.a]
  - [up-2.b, up-1.a]
  - [1.reverse, diamond.a2]
  - [diamond.b2, branch-out.a]
  - [branch-out.b, 3.reverse]
  - [2.reverse, branch-in.a]
  - [branch-in.b, 3.normal]
  - [3.toe, curve.a]
  - [curve.b, road.a]
  - [road.b, near.a]
  - [near.b, far.a]
ends:
  West-in:  {at: down-1.a}
  East-out: {at: down-5.b}
  East-in:  {at: up-1.b}
  West-out: {at: up-5.a}
  Branch:   {at: far.b}
signals:
  S1:  {at: down-1.b, aspects: 4}
  S3:  {at: down-2.b, aspects: 4}
  S5:  {at: down-4.b, aspects: 4}
  S2:  {at: up-1.a, aspects: 3}
  S4:  {at: up-2.a, aspects: 3}
  S10: {at: up-4.a, aspects: 3}
  S6:  {at: branch-in.a}
  S7:  {at: branch-out.b}
  S8:  {at: near.a}
  R8:  {at: far.a, distant: S8}
routes:
  S1-S3:        {from: S1,  to: S3}
  S3-S5:        {from: S3,  to: S5}
  S5-East-out:  {from: S5,  to: East-out}
  S2-S4:        {from: S2,  to: S4}
  S4-S10:       {from: S4,  to: S10}
  S10-West-out: {from: S10, to: West-out}
  S3-S7:        {from: S3,  to: S7}
  S7-Branch:    {from: S7,  to: Branch}
  S8-S6:        {from: S8,  to: S6}
  S6-S10:       {from: S6,  to: S10}
