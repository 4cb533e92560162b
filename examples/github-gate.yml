# Copy to .github/workflows/ in a project that has frontier-bench among its packages. Commit a baseline first:
#   npx frontier-bench check --baseline baseline.json --update --algorithms ./my-search.js --datasets synthetic-31
name: Regression gate
on: pull_request
permissions:
  contents: read
jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # --against needs the base commit
      - uses: actions/setup-node@v4
        with:
          node-version: 22
          cache: npm
      - run: npm ci
      - run: npx frontier-bench check --baseline baseline.json --against "$BASE" --junit gate.xml
        env:
          BASE: ${{ github.event.pull_request.base.sha }}
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: gate
          path: gate.xml
