name: Tests and desktop builds

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-22.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: .ci/run

  build:
    strategy:
      fail-fast: false
      matrix:
        # A Linux build runs on systems as new as its own, so this is the oldest on offer.
        os: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - if: runner.os == 'Linux'
        run: .ci/system-packages xdotool
      - if: runner.os == 'macOS'
        run: brew install libomp
      - if: runner.os == 'Windows'
        run: choco install innosetup --no-progress
      - run: pip install -c constraints.txt -e ".[test,build]"
      - if: runner.os != 'Linux'
        run: pytest
        env:
          CI: "" # PyTorch is not installed here, and its tests may skip.
      - run: python packaging/build.py --archive
      - run: ${{ runner.os == 'Linux' && 'xvfb-run -a' || '' }} python -m tests.built
      - uses: actions/upload-artifact@v4
        with:
          name: aeeg-reviewer-${{ runner.os }}
          path: dist/aeeg-reviewer-*
          if-no-files-found: error
