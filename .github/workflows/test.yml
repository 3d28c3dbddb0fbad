# This workflow has never been run on GitHub. hotroll has been run only on Linux, under Python 3.11.
name: test
on: [push, pull_request]
permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        include:
          - {python: "3.11", check: make lint test}
          - {python: "3.13", check: make test}
          - {python: "3.11", check: make .venv/.installed-test && .ci/ray 2.52.0}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with: {python-version: "${{ matrix.python }}"}
      - name: Let the tests trace Ray and keep it off the network
        run: |
          sudo apt-get update && sudo apt-get install -y strace
          sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
      - run: ${{ matrix.check }}

  desktop:
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with: {python-version: "3.12"}
      - run: python -m pip install --editable ".[test]"
      - run: hotroll solve examples/slabs.csv --rules examples/rules.toml --out runs/demo
      - run: hotroll sweep examples/campaign.toml --out runs/sweep
      # The other tests send POSIX signals, or rely on POSIX file names and permissions.
      - run: >-
          python -m pytest tests/model tests/islands tests/coordinator tests/bound tests/test_pinned_plans.py
          tests/runtime/test_guest.py tests/runtime/test_helper.py tests/runtime/test_platforms.py
