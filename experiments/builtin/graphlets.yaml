# The Image Content Engine's paper reports no measurements. The claims below are its design goals.
name: graphlets
title: Template search over graphlets
suite: graphlets
seed: 7

datasets:
  crossing: { synthetic: drtrain, frames: 20000 }
  driving: { synthetic: bdd100kA, frames: 40000 }

defaults: { template_size: 3, detail: selective, slack: 0.02, matches: first, templates: 20 }

sweeps:
  - name: datasets
    title: Selective templates on each dataset
    templates: 60
    plot: [seconds, share_opened]
  - name: collection
    title: A hundred times the data
    collection: [1, 3, 10, 30, 100]
    plot: [seconds, share_opened]
  - { title: Objects in a template, template_size: [2, 3, 4, 5], plot: [seconds, share_opened] }
  - { title: Wider ranges, slack: [0.02, 0.05, 0.1, 0.25], plot: [seconds, share_opened] }
  - name: detail
    title: Templates that say less
    detail: [broad, ranged, selective]
    templates: 10
    plot: [seconds, share_opened]
  - { title: The first match or all, matches: [first, all] }
  - name: loading
    title: A tree built at once, and one grown a graphlet at a time
    loading: [bulk, incremental]
    plot: [summaries_tested, build_seconds]
  - { name: builds, title: Index construction, measure: builds, collection: [1, 10, 100] }

claims:
  - text: For selective templates, kdtree is at least 20 times faster than scan
    strategy: kdtree
    against: scan
    expect: at_least
    value: 20
  - { text: Summaries alone beat a scan, strategy: summary, against: scan, expect: lower }
  - text: A selective template opens at most one graphlet in a hundred
    metric: share_opened
    strategy: kdtree
    expect: at_most
    value: 0.01
  - { text: A scan's time is linear in the collection, sweep: collection, strategy: scan, expect: linear }
  - text: kdtree's lead over scan grows with the collection
    sweep: collection
    strategy: kdtree
    against: scan
    expect: rises
  - text: Building the tree takes time linear in the collection
    sweep: builds
    metric: build_seconds
    strategy: kdtree
    expect: linear

repeats: 3
timeout: 10s
