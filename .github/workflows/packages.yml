# Builds and tests each target on its own system, and releases a tag once all five pass. It has not been run yet.
name: packages
on:
  workflow_dispatch:
  push:
    tags: ["v*"]
permissions:
  contents: read
defaults:
  run:
    shell: bash
jobs:
  packages:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { target: linux-x64, system: ubuntu-24.04 }
          - { target: linux-arm64, system: ubuntu-24.04-arm }
          - { target: win-x64, system: windows-2025 }
          - { target: osx-arm64, system: macos-26 }
          - { target: osx-x64, system: macos-26-intel }
    runs-on: ${{ matrix.system }}
    timeout-minutes: 90
    env:
      TARGET: ${{ matrix.target }}
    steps:
      - name: Check files out as they were committed
        run: |
          git config --global core.autocrlf false
          git config --global core.symlinks true
      - uses: actions/checkout@v7
        with: { persist-credentials: false }
      - uses: actions/setup-dotnet@v6
        id: dotnet
        with: { dotnet-version: 10.0.x }
      - name: Pass over any later SDK on the runner, whose new warnings would be errors
        run: dotnet new globaljson --sdk-version "${{ steps.dotnet.outputs.dotnet-version }}"
      - uses: actions/setup-python@v7
        with: { python-version: "3.13" }
      - run: python -m pip install hatchling tzdata -r bindings/python/tests/requirements.txt
      # On Windows this also brings Rtools, whose gcc compiles the loader.
      - uses: r-lib/actions/setup-r@v2
        with: { use-public-rspm: true }
      - uses: r-lib/actions/setup-r-dependencies@v2
        with: { working-directory: bindings/r }
      - name: Build
        run: |
          python -m scripts.native "$TARGET" build/library
          python -m scripts.package "$TARGET" build/library dist
      - name: Test the installed packages
        env:
          PYTHON: python
          # The libraries are the day's newest, and what they have only just deprecated still works.
          PYTEST_ADDOPTS: -W default::DeprecationWarning -W default::FutureWarning
        run: mkdir build/installed && cd build/installed && bash ../../tests/installed.sh
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.target }}
          path: dist
          if-no-files-found: error

  release:
    if: github.ref_type == 'tag'
    needs: packages
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with: { path: dist, merge-multiple: true }
      - uses: softprops/action-gh-release@v3
        with: { files: dist/*, fail_on_unmatched_files: true }
