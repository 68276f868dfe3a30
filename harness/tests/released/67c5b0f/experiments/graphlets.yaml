version: 1
name: graphlets
suite: graphlets
seed: 11
datasets: { demo: { synthetic: drtrain, frames: 150 } }
strategies: [scan, summary, kdtree]
defaults: { templates: 3 }
sweeps:
  - { detail: [broad, selective] }
repeats: 2
