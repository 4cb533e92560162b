# Copy to .github/workflows/ in a project that has frontier-bench among its packages. Commit a baseline first:
#   npx --no-install frontier-bench check --baseline baseline.json --update --algorithms ./my-search.js --datasets synthetic-31
name: Regression gate
on: pull_request
permissions:
  contents: read
jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0 # --against needs the base commit
      - uses: actions/setup-node@v6
        with:
          node-version: 22
          cache: npm
      - run: npm ci
      - run: npx --no-install frontier-bench data fetch # for the five markets
      - run: npx --no-install frontier-bench check --baseline baseline.json --against "$BASE" --junit gate.xml
        env:
          BASE: ${{ github.event.pull_request.base.sha }}
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: gate
          path: gate.xml
          overwrite: true
