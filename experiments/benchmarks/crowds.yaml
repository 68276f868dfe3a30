# Needs --data with the zip. Each granularity gets 108 queries, up to the largest that there are.
title: sieve on large queries in a crowd
seed: 7
datasets:
  mot20-01: { path: mot20-01.zip }
strategies: [sieve]
defaults: { p_n: 12 }
sweeps:
  - { name: coarse, p_o: [16, 24, 32], p_d: [10, 30, 50], granularity: 4x5 }
  - { name: fine, p_o: [16, 24, 32], p_d: [10, 30, 50], granularity: 4x10 }
repeats: 1
timeout: 1s
check_timeout: 10s
