version: 1
name: similarity
suite: similarity
seed: 11
datasets: { letters: { synthetic: letters-medium }, frames: { synthetic: bdd100kA, frames: 60 } }
strategies: [scan, set_median, generalized_median]
defaults: { graphs: 15, queries: 3, max_objects: 4 }
sweeps:
  - { search: [range, nearest] }
  - { distance: bipartite, datasets: letters }
repeats: 2
