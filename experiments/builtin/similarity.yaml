# Section 6 of Serratosa, Solé-Ribalta and Vidiella, "Graph Indexing and Retrieval Based on Median
# Graphs". For the paper's own data, add --data letter.zip/Letter/LOW (or MED, or HIGH).
name: similarity
title: Similarity search through an M-tree routed by median graphs
suite: similarity
seed: 7

datasets:
  letters: { synthetic: letters-medium }
  frames: { synthetic: bdd100kA, frames: 3000 }

defaults: { partitions: 7, graphs: 100, range: 0.25, queries: 9 }

sweeps:
  - name: datasets
    title: Range search on each dataset
    sample: &fifteen [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]     # one for each letter
    plot: [seconds, access_ratio]
  - name: overlap
    title: "Figure 5: overlap of the 180 trees"
    datasets: letters
    strategies: &trees [set_median, generalized_median]
    measure: builds
    partitions: [4, 7, 10, 12]
    graphs: [30, 50, 100]
    sample: *fifteen
    plot: [overlap, build_seconds]
    repeats: 1
  - name: access
    title: "Figures 6 to 8: access ratio of the 180 trees"
    datasets: letters
    strategies: *trees
    partitions: [4, 7, 10, 12]
    range: [0.5, 0.25, 0.125]
    graphs: [30, 50, 100]
    sample: *fifteen
    plot: [access_ratio, distances_computed]
    repeats: 1
  - name: radii
    title: "Beyond the paper: both routers under the same rule for radii"
    datasets: letters
    strategies: *trees
    radii: [paper, recursive, tight]
    sample: *fifteen
    plot: [access_ratio, overlap]
    repeats: 1
  - name: nearest
    title: "Beyond the paper: the nearest graphs among all classes"
    datasets: letters
    k: [1, 5, 25]
    search: nearest
    classes: all
    graphs: 500
    queries: 30
    plot: [seconds, access_ratio]
  - name: bipartite
    title: "Beyond the paper: what the bipartite approximation loses"
    datasets: letters
    strategies: [scan, set_median, generalized_median]
    range: [0.125, 0.25, 0.5]
    distance: bipartite
    sample: *fifteen
    plot: [recall_at_k, precision, exact_recall]
    repeats: 1
  - name: whole
    title: "Beyond the paper: cheap bounds against a scan of all the graphs"
    strategies: [scan, bounds]
    search: [range, nearest]
    classes: all
    graphs: 20000
    queries: 30
    plot: [seconds, distances_computed]

claims:
  - text: Generalized medians give a lower access ratio than set medians
    sweep: access
    metric: access_ratio
    strategy: generalized_median
    against: set_median
    expect: lower
  - text: Generalized medians compute fewer distances than set medians
    sweep: access
    metric: distances_computed
    strategy: generalized_median
    against: set_median
    expect: lower
  - text: Generalized medians save a fifth of the comparisons
    sweep: access
    metric: access_ratio
    strategy: generalized_median
    against: set_median
    expect: at_least
    value: 1.25
  - text: Generalized medians overlap less than set medians
    sweep: overlap
    metric: overlap
    strategy: generalized_median
    against: set_median
    expect: lower
  - text: Generalized medians take longer to build
    sweep: overlap
    metric: build_seconds
    strategy: generalized_median
    against: set_median
    expect: higher
  - text: Generalized medians answer faster than set medians
    sweep: datasets
    strategy: generalized_median
    against: set_median
    expect: lower
  - { text: A tree answers faster than a scan, strategy: generalized_median, against: scan, expect: lower }
  - text: On a whole collection, bounds is at least 5 times faster than a scan
    sweep: whole
    strategy: bounds
    against: scan
    expect: at_least
    value: 5

repeats: 3
timeout: 10s
