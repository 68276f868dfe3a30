version: 1
objects:
  - { name: large, class: car, area: { min: 3000 } }
  - { name: other, class: car }
links:
  - { from: large, relation: near, to: other }
forbidden:
  - objects: [{ name: van, class: van }]
    links: [{ from: large, relation: near, to: van }]
