version: 1
description: A pedestrian crosses from left to right in front of a waiting car
frame_size: 1280x720  # positions are box centres, in pixels from the top left of such a frame
objects:
  walker:
    labels: [pedestrian]
    path:             # key frames count from 0; three seconds at BDD100K's 5 frames a second
      0: [440, 385]
      14: [840, 385]
    size: [55, 125]   # a box's width and height; only the motion ranking looks at them
  waiting:
    labels: [car]
    at: [640, 365]    # further away than the walker, so a little higher in the image
    size: [90, 70]
