# The jitter is too small to move any box into another bucket, so both settings cost the same.
datasets:
  crossing: { synthetic: drtrain, frames: 1500 }
strategies:
  - { name: a, strategy: sieve }
  - { name: b, strategy: sieve }
sweeps:
  - { jitter: [0, 0.000000000001] }
claims:
  - { text: "False unless unclear: a's time rises", strategy: a, expect: rises }
