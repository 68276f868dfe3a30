# PLAGRAM against DyPLAGRAM and gSpan, and their trails as trackers. Each video is one query.
name: mining
title: Mining recurring arrangements with PLAGRAM, DyPLAGRAM and gSpan
suite: mining
seed: 7

datasets:
  crossing: { synthetic: drtest, frames: 13000 }

strategies: [plagram, dyplagram, gspan]

# The paper's video has 721 frames. Standing traffic makes every part of a queue frequent, so the
# size of a pattern is bounded.
defaults: { min_support: 40, distance: 20, time_gap: 1, video_frames: 721, videos: 20, max_faces: 5 }

sweeps:
  - { name: datasets, title: Mining time for each video, strategies: [plagram, dyplagram] }
  - name: support
    title: Minimum support
    strategies: [plagram, dyplagram]
    min_support: [20, 40, 80, 160]
    plot: [seconds, patterns, extensions]
  # Section 5.1. gSpan finishes only on short videos and small patterns. Two faces allow it five edges.
  - name: gspan
    title: Against gSpan, which solves a wider problem (every connected subgraph)
    strategies: [plagram, gspan]
    min_support: [30, 40, 50]
    video_frames: 100
    max_faces: 2
    videos: 8
    plot: [seconds, patterns, seconds_per_pattern, extensions]
    repeats: 1
  - name: tracking
    title: Trails as trackers
    strategies: [dyplagram]
    distance: [2, 5, 20, 170]
    min_support: 20
    plot: [precision, recall, coverage]
    repeats: 1

claims:
  - { text: DyPLAGRAM is faster than PLAGRAM, sweep: support, strategy: dyplagram, against: plagram, expect: lower }
  - { text: DyPLAGRAM finds fewer patterns, sweep: support, metric: patterns, strategy: dyplagram, against: plagram, expect: lower }
  - { text: PLAGRAM is faster than gSpan on its wider problem, sweep: gspan, strategy: plagram, against: gspan, expect: lower }
  - { text: PLAGRAM builds fewer extensions than gSpan, sweep: gspan, metric: extensions, strategy: plagram, against: gspan, expect: lower }
  - { text: PLAGRAM takes less time for each pattern, sweep: gspan, metric: seconds_per_pattern, strategy: plagram, against: gspan, expect: lower }
  - { text: Time falls as the support rises, sweep: support, strategy: plagram, expect: falls }
  - { text: Extensions fall as the support rises, sweep: support, metric: extensions, strategy: plagram, expect: falls }
  - { text: A larger distance lowers precision, sweep: tracking, metric: precision, expect: falls }
  - { text: A larger distance raises recall, sweep: tracking, metric: recall, expect: rises }
  - { text: A larger distance raises coverage, sweep: tracking, metric: coverage, expect: rises }

repeats: 3
repeat_budget: 100ms
timeout: 10s
