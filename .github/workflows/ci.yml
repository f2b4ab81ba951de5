name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # One check installs from a clone of this one.
      - uses: actions/setup-python@v5
        with:
          # The last is `python3`, which must be the oldest. The script finds the newest by itself.
          python-version: |
            3.13
            3.11
      - run: .ci/run
