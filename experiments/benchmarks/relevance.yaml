# The figures of docs/relevance.md. Pass --data with the folder that holds the two downloads.
name: relevance-held-out
title: Relevance on the held-out videos of CAVIAR and KITTI
suite: relevance

datasets:
  caviar: { path: caviar.zip }
  kitti: { path: kitti-train.zip }

strategies:
  - random
  - { name: star, build: { granularity: [4x5, df1, df2, df4, 16x40] } }
  - { name: euclidean, search: { normalize: [none, shift, scale] } }
  - { name: dtw, search: { normalize: [none, shift, scale] } }
  - { name: frechet, search: { normalize: [none, shift, scale] } }
  - motion

defaults: { split: held_out }
repeats: 1
