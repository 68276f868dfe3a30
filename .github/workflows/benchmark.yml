# Measures a pull request against its base on one machine. Copy it into a fork of starbench, or
# into a project whose binary registers a strategy, and set EXPERIMENT.
name: benchmark

on: pull_request

permissions:
  contents: read

env:
  EXPERIMENT: quick # a built-in name, or a YAML file in the repository
  CARGO_TARGET_DIR: ${{ github.workspace }}/target

jobs:
  compare:
    runs-on: ubuntu-latest
    defaults:
      run:
        shell: bash # brings pipefail, so that tee hides no failure
    steps:
      - uses: actions/checkout@v4
        with:
          ref: ${{ github.event.pull_request.base.sha }}
          path: old
      - uses: actions/cache@v4
        with:
          path: |
            ~/.cargo/registry
            target
          key: benchmark-${{ hashFiles('old/Cargo.lock') }}
      - name: Measure the base
        working-directory: old
        # A wrong answer on the base must not block the change that fixes it.
        run: cargo run --release -- run "$EXPERIMENT" --out ../runs/old || test $? -eq 1

      # Checked out only now, so that cargo sees its files as newer than the base's build.
      - uses: actions/checkout@v4
        with:
          path: new
      - name: Measure the change
        working-directory: new
        run: cargo run --release -- run "$EXPERIMENT" --out ../runs/new

      - name: Compare
        if: ${{ !cancelled() }}
        working-directory: new
        run: cargo run --release -- compare ../runs/old ../runs/new | tee -a "$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: report
          path: runs/new
