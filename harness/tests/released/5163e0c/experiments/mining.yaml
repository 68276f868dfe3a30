version: 1
name: mining
suite: mining
seed: 12
datasets: { demo: { synthetic: drtest, frames: 80 } }
strategies: [plagram, dyplagram]
defaults: { min_support: 30, max_faces: 2, videos: 2 }
sweeps:
  - { labels: [area, class] }
repeats: 2
