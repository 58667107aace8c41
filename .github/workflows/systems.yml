# SPDX-License-Identifier: GPL-3.0-or-later
# The README's two commands on each supported system, and the designer on NEON.
name: Systems

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  readme:
    name: ${{ matrix.image }}
    runs-on: ubuntu-latest
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        image: ["debian:12", "debian:13", "ubuntu:24.04"]
    container:
      image: ${{ matrix.image }}
      # Tests that kill a process wait until it is gone, so orphans must be collected.
      options: --init
    env:
      LANG: C.UTF-8
    steps:
      - uses: actions/checkout@v4
      - run: scripts/demo
      - run: scripts/test

  neon:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    container: "debian:12"
    steps:
      - uses: actions/checkout@v4
      - run: scripts/test-arm64
