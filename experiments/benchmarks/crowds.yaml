# Needs --data with the two zips.
title: sieve on crowds
seed: 7
datasets:
  mot20-01: { path: mot20-01.zip }
  mot17-train: { path: mot17-train.zip }
strategies: [sieve]
sweeps:
  - { p_o: [4, 6, 8], p_d: [10, 25, 50] }
repeats: 1
timeout: 10s
