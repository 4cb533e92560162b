# One experiment over four runners, merged into one report, in a project that has frontier-bench among its packages.
name: Sharded experiment
on: workflow_dispatch
permissions:
  contents: read
jobs:
  shard:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false # a failed task must not cancel the other shards
      matrix:
        index: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with: { node-version: 22 }
      - run: npm ci
      - run: npx --no-install frontier-bench data fetch # for the five markets
      - run: npx --no-install frontier-bench run experiment.json --shard ${{ matrix.index }}/4 --out shard
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: shard-${{ matrix.index }}
          path: shard
          overwrite: true # when a failed job is run again
  merge:
    needs: shard
    if: ${{ !cancelled() }}
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/download-artifact@v8
        with: { pattern: shard-*, path: shards }
      - uses: actions/setup-node@v6
        with: { node-version: 22 }
      - run: npm ci
      # Both end with 3 if tasks are missing, and still write all that there is.
      - run: find shards -name manifest.json -printf '%h\0' | xargs -0 npx --no-install frontier-bench merge --out merged
      - run: npx --no-install frontier-bench report merged --format markdown >> "$GITHUB_STEP_SUMMARY"
        if: ${{ !cancelled() }}
      - uses: actions/upload-artifact@v7
        if: always()
        with: { name: merged, path: merged, overwrite: true }
