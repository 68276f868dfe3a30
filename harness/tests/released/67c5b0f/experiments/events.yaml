version: 1
name: events
suite: events
seed: 11
datasets: { demo: { synthetic: drtest, frames: 600 } }
strategies: [on_demand, refined]
defaults: { queries: 3 }
sweeps:
  - { form: [lookup, window, relation, quantified, all] }
repeats: 2
