version: 1
description: A car pulls away from another
frame_size: 960x540
objects:
  standing: { labels: car, at: [300, 300] }
  leaving:
    labels: car
    path: { 0: [380, 280], 9: [480, 240] }
