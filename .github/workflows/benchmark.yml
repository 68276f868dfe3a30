# Measures the built-in strategies on a pull request and on its base, each with its own binary.
name: benchmark

on:
  pull_request:
  # A cache that a pull request saves serves only that pull request. This one serves them all.
  push:
    branches: [main]

permissions:
  contents: read

jobs:
  compare:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 2
      - uses: actions/cache@v6
        with:
          path: |
            ~/.cargo/registry
            target
          key: benchmark-${{ runner.os }}-${{ hashFiles('Cargo.lock') }}
          restore-keys: benchmark-${{ runner.os }}-
      - uses: ./
        with:
          command: cargo run --release --locked --
          experiment: quick
          check: sieve
