# Invented region adjacency graphs: a kite of three regions drifts across the sky.
version: 1
video: kite
frames:
  - nodes: # Straight edges: the coordinates give the order around each node.
      - { id: 1, label: red, x: 100, y: 40, weight: 300, object: kite }
      - { id: 2, label: white, x: 80, y: 70, weight: 200, object: kite }
      - { id: 3, label: yellow, x: 120, y: 70, weight: 200, object: kite }
      - { id: 4, label: blue, x: 100, y: 140, weight: 900, object: sky }
    edges: [[1, 2], [2, 3], [3, 1], [2, 4], [3, 4]]
  - nodes:
      - { id: 1, label: red, x: 110, y: 42, weight: 300, object: kite }
      - { id: 2, label: white, x: 90, y: 72, weight: 200, object: kite }
      - { id: 3, label: yellow, x: 130, y: 72, weight: 200, object: kite }
      - { id: 4, label: blue, x: 100, y: 140, weight: 900, object: sky }
    edges: [[1, 2], [2, 3], [3, 1], [2, 4], [3, 4]]
  - nodes: # The sky now surrounds the kite, so its centre says nothing about the order.
      - { id: 1, label: red, x: 120, y: 45, weight: 300, object: kite, neighbours: [2, 3, 4] }
      - { id: 2, label: white, x: 100, y: 75, weight: 200, object: kite, neighbours: [3, 1, 4] }
      - { id: 3, label: yellow, x: 140, y: 75, weight: 200, object: kite, neighbours: [1, 2, 4] }
      - { id: 4, label: blue, x: 120, y: 65, weight: 900, object: sky, neighbours: [3, 2, 1] }
    outer: [[1, 4]]
