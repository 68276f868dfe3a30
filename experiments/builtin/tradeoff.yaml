# What an approximate strategy gives up for its speed. Add yours with --with and --approximate.
name: tradeoff
title: Recall against speed
seed: 7

datasets:
  crossing: { synthetic: drtrain, frames: 6000 }
  driving: { synthetic: bdd100kA, frames: 8000 }

strategies:
  - prop
  - sieve
  - { name: prop_budget, search: { windows: [25, 50, 100, 200, 400, 1000, 4000] } }

defaults: { k: 100, p_n: 40, p_d: 10, p_o: 4 }

repeats: 3
repeat_budget: 100ms
timeout: 10s
