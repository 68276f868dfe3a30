version: 1
description: Two objects wait in a line while a third closes up behind them
frames: 20
objects:
  first: { labels: any }
  second: { labels: any }
  last: { labels: any }
# An angle is in degrees, with 0 to the right and 90 down.
# A distance is a share of the frame's diagonal.
relations:
  - { from: first, to: second, angle: 10, distance: 0.05 }
  - from: first
    to: last
    path:
      0: { angle: 10, distance: 0.25 }
      19: { angle: 10, distance: 0.12 }
