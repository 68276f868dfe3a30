# PLAGRAM against DyPLAGRAM, and their trails as trackers. Each video is one query.
name: mining
title: Mining recurring arrangements with PLAGRAM and DyPLAGRAM
suite: mining
seed: 7

datasets:
  crossing: { synthetic: drtest, frames: 13000 }

# The paper's video has 721 frames. Standing traffic makes every part of a queue frequent, so the
# size of a pattern is bounded.
defaults: { min_support: 40, distance: 20, time_gap: 1, video_frames: 721, videos: 20, max_faces: 5 }

sweeps:
  - { name: datasets, title: Mining time for each video }
  - name: support
    title: Minimum support
    min_support: [20, 40, 80, 160]
    plot: [seconds, patterns, extensions]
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
  - { text: Time falls as the support rises, sweep: support, strategy: plagram, expect: falls }
  - { text: Extensions fall as the support rises, sweep: support, metric: extensions, strategy: plagram, expect: falls }
  - { text: A larger distance lowers precision, sweep: tracking, metric: precision, expect: falls }
  - { text: A larger distance raises recall, sweep: tracking, metric: recall, expect: rises }
  - { text: A larger distance raises coverage, sweep: tracking, metric: coverage, expect: rises }

repeats: 3
repeat_budget: 100ms
timeout: 10s
