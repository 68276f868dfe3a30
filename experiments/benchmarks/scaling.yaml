title: Growth up to 1.4 million frames
seed: 7
datasets:
  driving: { synthetic: bdd100kA, frames: 1400000 }
strategies: [prop, sieve]
defaults: { p_n: 15 }
sweeps:
  - { name: queries, title: The same queries on more frames, frame_share: [1, 10, 100] }
  - { name: builds, title: Index construction, measure: builds, frame_share: [1, 10, 100], repeats: 1 }
  # The sweep above draws from the first 1%, which might flatter a search that stops early.
  - { name: whole, title: Queries drawn from all frames, strategies: [sieve] }
repeats: 3
repeat_budget: 100ms
