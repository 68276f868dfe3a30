# Needs --data with the two zips. Run it once for each value of STARBENCH_SIMD.
# sieve was tuned on these two datasets, but with other queries.
title: sieve against prop at one level of vector code
seed: 7
datasets:
  bdd100k-val: { path: bdd100k-val.zip }
  detrac-test-tracked: { path: detrac-test-tracked.zip }
strategies: [prop, sieve]
defaults: { p_n: 200 }
sweeps:
  - { name: datasets, title: Query time at the default setting }
claims:
  - { text: "sieve is 100 times as fast as prop, the aim with AVX-512", strategy: sieve, against: prop, expect: at_least, value: 100 }
  - { text: "sieve is 70 times as fast as prop, the aim with AVX2", strategy: sieve, against: prop, expect: at_least, value: 70 }
  - { text: "sieve is 40 times as fast as prop, the aim of the portable level", strategy: sieve, against: prop, expect: at_least, value: 40 }
repeats: 3
