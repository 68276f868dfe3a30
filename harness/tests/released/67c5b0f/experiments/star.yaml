version: 1
name: star
suite: star
seed: 11
datasets: { demo: { synthetic: drtrain, frames: 150 } }
strategies: [base, prop_s, prop, sieve]
defaults: { p_n: 2, p_d: 4, p_o: 3, k: 10 }
sweeps:
  - { p_o: [2, 3] }
  - { sample_rate: [50, 100], min_presence: 0.5, jitter: 0.1, dropout: 0.1, strategies: [prop, sieve] }
  - { name: builds, measure: builds, granularity: [df1, df2] }
claims:
  - { text: sieve is faster than base, strategy: sieve, against: base, expect: lower }
repeats: 2
