# Builds and tests on Linux, macOS and Windows, and on a tag attaches the packages to a draft release.
# This workflow has never been run, and neither has any macOS build. It has only passed actionlint.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  linux:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - run: make check
      - run: make deb
      - run: make windows
      - uses: actions/upload-artifact@v4
        with:
          name: linux
          path: dist/*.deb
          if-no-files-found: error
      - uses: actions/upload-artifact@v4
        with:
          name: windows
          path: dist/*.zip
          if-no-files-found: error

  macos:
    strategy:
      fail-fast: false
      matrix:
        runner: [macos-15, macos-15-intel]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - run: brew install pkgconf portaudio libsndfile
      - run: go test -short -timeout 30m ./...
      - run: .github/macos-archive dist
      - name: Run the archive without Homebrew's PortAudio
        run: |
          brew uninstall --ignore-dependencies portaudio
          tar -xzf dist/*.tar.gz -C "$RUNNER_TEMP"
          .github/try-render "$RUNNER_TEMP/aliquot/aliquot"
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.runner }}
          path: dist/*.tar.gz
          if-no-files-found: error

  windows:
    needs: linux
    runs-on: windows-2022
    timeout-minutes: 60
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - uses: actions/download-artifact@v4
        with:
          name: windows
          path: dist
      - name: Run the program in the zip
        run: |
          7z x dist/*.zip -odist/unpacked
          .github/try-render "$(find dist/unpacked -name aliquot.exe)"
      - name: Run the short tests, without the C libraries
        run: go test -short -timeout 30m ./...
        env:
          CGO_ENABLED: "0"

  publish:
    if: github.ref_type == 'tag'
    needs: [linux, macos, windows]
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --verify-tag --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
