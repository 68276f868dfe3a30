# One Python program under two names, and a copy that is a quarter slower.
datasets:
  driving: { synthetic: bdd100kA, frames: 60 }
strategies:
  - { name: a, command: python3 ../../examples/python/minimal.py }
  - { name: b, command: python3 ../../examples/python/minimal.py }
  - { name: slower, command: python3 slower.py }
claims:
  - { text: "False unless unclear: a is faster than b", strategy: a, against: b, expect: lower }
  - { text: "True: a is faster than slower", strategy: a, against: slower, expect: lower }
