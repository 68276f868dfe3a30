# Shortcuts only: each recipe is one plain command.

# Compare the strategies on built-in data
quick:
    cargo run --release -- run quick

# Reproduce the paper's evaluation; add --data DIR for the real downloads
paper *options:
    cargo run --release -- run paper {{ options }}

# Run the tests that need only Rust
test:
    cargo test --workspace

# Run the criterion benchmarks, or those that match a filter
bench *filter:
    cargo bench -p starbench-datasets -p starbench-algorithms -- {{ filter }}

# Run the tests and linters that need only Rust, and no private data
ci:
    bash .ci/check
