version: 1
name: relevance
suite: relevance
seed: 12
datasets: { demo: { synthetic: bdd100kA, frames: 1000 } }
strategies:
  - random
  - { name: star, build: { granularity: [4x5, df2] } }
  - motion
defaults: { k: 10, queries_per_label: 1 }
repeats: 2
