title: Growth up to 1.4 million frames
seed: 7
datasets:
  driving: { synthetic: bdd100kA, frames: 1400000 }
strategies: [prop, sieve]
defaults: { p_n: 40 }
sweeps:
  - { name: queries, title: The same queries on more frames, frame_share: [1, 10, 100] }
  - { name: builds, title: Index construction, measure: builds, frame_share: [1, 10, 100] }
  # The sweep above draws from the first 1%, which might flatter a search that stops early.
  - { name: tenth, title: Queries drawn from 140 thousand frames, frame_share: 10, strategies: [sieve] }
  - { name: whole, title: Queries drawn from all frames, strategies: [sieve] }
repeats: 3
repeat_budget: 500ms
