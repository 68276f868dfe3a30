# Needs --data with the three zips that docs/sieve.md lists, which anyone can download.
# The last strategy needs `pip install . duckdb` in the repository's root.
title: STAR retrieval on public tracks
seed: 7
datasets:
  bdd100k-val: { path: bdd100k-val.zip }
  kitti-train: { path: kitti-train.zip }
  mot17-train: { path: mot17-train.zip }
strategies:
  - base
  - prop_s
  - prop
  - sieve
  - { name: duckdb, command: [python3, ../../harness/examples/python/duckdb_sql.py] }
defaults: { p_n: 30 }
sweeps:
  - { name: datasets, title: Query time at the default setting }
claims:
  - { text: sieve is faster than prop, strategy: sieve, against: prop, expect: lower }
  - { text: sieve is 150 times as fast as DuckDB, strategy: sieve, against: duckdb, expect: at_least, value: 150 }
  - { text: prop is faster than DuckDB, strategy: prop, against: duckdb, expect: lower }
repeats: 3
repeat_budget: 200ms
timeout: 10s
