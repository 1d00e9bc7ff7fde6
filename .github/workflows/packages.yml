# Builds, tests and releases each target on its own system. This workflow has not been run yet.
name: packages
on:
  workflow_dispatch:
  push:
    tags: ["v*"]
permissions:
  contents: write
defaults:
  run:
    shell: bash
jobs:
  packages:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { target: linux-x64, system: ubuntu-22.04 }
          - { target: linux-arm64, system: ubuntu-22.04-arm }
          - { target: win-x64, system: windows-2022 }
          - { target: osx-arm64, system: macos-15 }
          - { target: osx-x64, system: macos-15-intel }
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with: { dotnet-version: 10.0.x }
      - uses: actions/setup-python@v5
        with: { python-version: "3.12" }
      - uses: r-lib/actions/setup-r@v2
        with: { use-public-rspm: true }
      - uses: r-lib/actions/setup-r-dependencies@v2
        with: { working-directory: bindings/r }
      - run: >-
          python -m pip install hatchling numpy patsy pytest pandas scipy statsmodels matplotlib
          "dask[dataframe,distributed]" mpmath psutil openpyxl xlwt
      - run: make -o setup-run packages test-packages PYTHON=python TARGET=${{ matrix.target }}
      - uses: softprops/action-gh-release@v2
        if: github.ref_type == 'tag'
        with: { files: dist/* }
