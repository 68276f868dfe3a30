version: 1
description: A car passes on the left and draws level with the car ahead, seen from a dashboard
frame_size: 1280x720  # positions are box centres, in pixels from the top left of such a frame
objects:
  overtaker:
    labels: [car]
    path:             # key frames count from 0; three seconds at BDD100K's 5 frames a second
      0: [150, 450]
      5: [380, 410]
      14: [560, 385]
    sizes:            # widths and heights; only the motion ranking looks at them
      0: [280, 180]
      5: [160, 110]
      14: [90, 70]
  ahead:
    labels: [car]
    at: [660, 370]    # it keeps its place in the image
    size: [80, 65]
