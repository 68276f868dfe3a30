# The checks that need no private data. Those on real annotations run from .ci/run.
name: ci

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  rust:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/cache@v6
        with:
          path: |
            ~/.cargo/registry
            target
          key: ci-${{ matrix.os }}-${{ hashFiles('Cargo.lock') }}
      # The oldest supported version, so that a new clippy lint cannot fail an unrelated change.
      - run: rustup toolchain install 1.95 --profile default && rustup default 1.95
      - run: pipx install rust-just
      - run: just ci

  python-and-api:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0 # the API is compared with that of an earlier commit
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - uses: actions/cache@v6
        with:
          path: |
            ~/.cache/starbench
            ~/.cargo/registry
            target
          key: python-and-api-${{ hashFiles('Cargo.lock', '.ci/api') }}
      - run: rustup toolchain install 1.95 && rustup default 1.95
      - run: bash .ci/python
      - run: bash .ci/api
