# One setting on a small synthetic scene, so that even a slow strategy ends soon. Add yours with --with.
name: trial
title: A first trial of a strategy
seed: 7

datasets:
  driving: { synthetic: bdd100kA, frames: 2000 }

strategies: [prop, sieve]
repeats: 3
repeat_budget: 500ms
timeout: 10s
