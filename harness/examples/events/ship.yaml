# The VideoGraph paper's first example. Times are in minutes.
version: 1
video: ship
objects:
  - { id: collision, time: [35, 37] }
  - { id: sinking }
  - { id: captain-dies, time: [48, 49] }
relations:
  - [collision, meets, sinking]
  - [sinking, before, captain-dies]
