version: 1
name: star
suite: star
seed: 12
datasets: { demo: { synthetic: drtrain, frames: 150 } }
strategies:
  - base
  - prop
  - sieve
  - { name: prop_budget, search: { windows: [2, 1000] } }
defaults: { p_n: 2, p_d: 4, p_o: 3, k: 10 }
sweeps:
  - { p_o: [2, 3] }
  - { name: builds, measure: builds, granularity: [df1, df2], strategies: [prop, sieve] }
claims:
  - { text: sieve is faster than base, strategy: sieve, against: base, expect: lower }
  - text: a large budget finds nearly all
    strategy: "prop_budget[windows=1000]"
    metric: recall_at_k
    expect: at_least
    value: 0.9
repeats: 2
