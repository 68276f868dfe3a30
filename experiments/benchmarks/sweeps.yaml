# Needs --data with the two zips. The documented figures are with STARBENCH_SIMD=avx2.
title: sieve and prop over the paper's sweeps
seed: 7
datasets:
  bdd100k-val: { path: bdd100k-val.zip }
  detrac-test-tracked: { path: detrac-test-tracked.zip }
strategies: [prop, sieve]
defaults: { p_n: 40 }
sweeps:
  - { granularity: [df1, df2, df3, df4] }
  - { p_o: [3, 4, 5] }
  - { p_d: [5, 10, 15] }
  - { k: [1, 10, 100, 1000] }
  - { sample_rate: [10, 20, 50, 100] }
  - { name: builds, measure: builds, repeats: 5, plot: [build_seconds, index_bytes, pairs_per_second] }
repeats: 3
repeat_budget: 20ms
