# How often each ranking finds another event of the query's kind, in simulated traffic.
name: relevance
title: Relevance of six rankings to rule-derived events
suite: relevance
seed: 7

datasets:
  driving: { synthetic: bdd100kA, frames: 8000 }

strategies:
  - random
  - { name: star, build: { granularity: [4x5, df2, df4, 16x40] } }
  - euclidean
  - dtw
  - frechet
  - motion

defaults: { k: 100, queries_per_label: 25 }

# A ranking gives the same hits every time, and the report needs only a rough time.
repeats: 1
timeout: 10s
