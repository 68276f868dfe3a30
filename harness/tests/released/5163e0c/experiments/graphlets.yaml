version: 1
name: graphlets
suite: graphlets
seed: 12
datasets: { demo: { synthetic: drtrain, frames: 150 } }
strategies: [scan, summary, kdtree]
defaults: { templates: 2 }
sweeps:
  - { detail: [broad, selective] }
repeats: 2
