# One built-in strategy under two names, and a copy that is a quarter slower.
datasets:
  crossing: { synthetic: drtrain, frames: 1500 }
strategies:
  - { name: a, strategy: sieve }
  - { name: b, strategy: sieve }
  - { name: slower, strategy: sieve_slower }
claims:
  - { text: "False unless unclear: a is faster than b", strategy: a, against: b, expect: lower }
  - { text: "True: a is faster than slower", strategy: a, against: slower, expect: lower }
