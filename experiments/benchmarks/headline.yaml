# Needs --data with the two zips, and DuckDB for Python.
title: STAR retrieval on real tracks
seed: 7
datasets:
  bdd100k-val: { path: bdd100k-val.zip }
  detrac-test-tracked: { path: detrac-test-tracked.zip }
strategies:
  - base
  - prop_s
  - prop
  - sieve
  - { name: duckdb, command: [python3, ../../harness/examples/python/duckdb_sql.py] }
defaults: { p_n: 60 }
sweeps:
  - { name: datasets, title: Query time at the default setting }
claims:
  - { text: sieve is 100 times as fast as prop, strategy: sieve, against: prop, expect: at_least, value: 100 }
  - { text: sieve is 150 times as fast as DuckDB, strategy: sieve, against: duckdb, expect: at_least, value: 150 }
  - { text: prop is faster than DuckDB, strategy: prop, against: duckdb, expect: lower }
repeats: 5
repeat_budget: 2s
