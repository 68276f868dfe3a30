# Inferring while querying against inferring once, on events derived from tracks.
name: events
title: Inferring the times of events with VideoGraph
suite: events
seed: 7

datasets:
  crossing: { synthetic: drtest, frames: 12000 }
  driving: { synthetic: bdd100kA, frames: 4000 }

defaults: { hidden: 50, neighbours: 2, form: mixed, queries: 20 }

sweeps:
  - { name: datasets, title: Query time on each dataset }
  - name: hidden
    title: Share of the times that is hidden
    hidden: [10, 30, 50, 70, 90]
    plot: [seconds, events_inferred]
  - { name: form, title: Form of the query, form: [lookup, window, relation, quantified, all] }
  - name: tightness
    title: How well hidden times are inferred
    strategies: [refined]
    hidden: [10, 30, 50, 70, 90]
    form: all
    plot: [tightness, recovered]
    repeats: 1
  - name: links
    title: What more relations add
    strategies: [refined]
    neighbours: [0, 1, 2, 8]
    form: all
    plot: [tightness]
    repeats: 1
  - { name: builds, title: The cost of refining once, measure: builds, hidden: [10, 50, 90] }

claims:
  - { text: The refined graph answers faster, sweep: hidden, strategy: refined, against: on_demand, expect: lower }
  - { text: Its lead grows with the hidden share, sweep: hidden, strategy: refined, against: on_demand, expect: rises }
  - { text: It takes more storage, sweep: builds, metric: index_bytes, strategy: refined, against: on_demand, expect: higher }
  - { text: Hiding more times loosens the rest, sweep: tightness, metric: tightness, expect: falls }
  - { text: More relations tighten the times, sweep: links, metric: tightness, expect: rises }

repeats: 3
repeat_budget: 100ms
timeout: 10s
