# Needs --data with the two zips. Every graph of each set is searched.
title: bounds against a scan on whole collections
suite: similarity
seed: 7
datasets:
  letter-low: { path: letter.zip/Letter/LOW }
  letter-med: { path: letter.zip/Letter/MED }
  letter-high: { path: letter.zip/Letter/HIGH }
  detrac-test-tracked: { path: detrac-test-tracked.zip }
strategies: [scan, bounds]
defaults: { classes: all, graphs: 20000, queries: 20 }
sweeps:
  - { name: range, range: [0.125, 0.25, 0.5] }
  - { name: nearest, search: nearest }
repeats: 3
check_timeout: 60s
