# Every kind of sweep, on two small synthetic scenes.
name: quick
title: STAR retrieval, a quick tour
seed: 7

datasets:
  crossing: { synthetic: drtrain, frames: 3000 }
  driving: { synthetic: bdd100kA, frames: 6000 }

# With no `strategies` key, every exact strategy takes part.
defaults: { granularity: df2, k: 100, sample_rate: 100, p_n: 10, p_d: 10, p_o: 4 }

sweeps:
  - { name: datasets, title: Query time on each dataset }
  - { title: Granularity, granularity: [df1, df2, df4] }
  - { title: Objects in a query, p_o: [3, 4, 5] }
  - { title: Query length, p_d: [5, 10, 15] }
  - { title: Clips in an answer, k: [1, 100, 1000] }
  - { title: Sample rate, sample_rate: [20, 50, 100] }
  - { name: builds, title: Index construction, measure: builds, frame_share: [25, 50, 100] }

claims:
  - { text: prop_s is faster than base, strategy: prop_s, against: base, expect: lower }
  - { text: prop is faster than prop_s, strategy: prop, against: prop_s, expect: lower }
  - { text: sieve is faster than prop, strategy: sieve, against: prop, expect: lower }
  - { text: Finer buckets are faster, sweep: granularity, strategy: prop, expect: falls }

repeats: 3
repeat_budget: 100ms
timeout: 2s
