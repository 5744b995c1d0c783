# Builds each wheel on its own system and runs the tests against it. It publishes nothing.
name: Wheels

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

defaults:
  run:
    shell: bash

jobs:
  wheel:
    name: ${{ matrix.system }}, Python ${{ matrix.python }}
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-24.04, ubuntu-24.04-arm, windows-latest, macos-latest]
        python: ["3.10", "3.14", "3.14t"]
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}

      - name: Build the wheel
        env:
          # Zig links against glibc 2.17, so no container is needed.
          OPTIONS: ${{ runner.os == 'Linux' && '--zig --compatibility manylinux2014' || '' }}
        run: |
          python -m pip install "maturin>=1.9.4,<2" ziglang
          read -ra options <<<"$OPTIONS"
          maturin build --release --out dist --interpreter python "${options[@]}"

      - name: Test it with the required packages alone
        run: |
          python -m pip install dist/*.whl
          python tests/bare_install.py

      # Several optional packages have no free-threaded wheels.
      - name: Run the seeded runs and the tests of workers
        if: endsWith(matrix.python, 't')
        run: |
          python -m pip install hypothesis pytest pytest-xdist
          python -m pytest tests/test_platforms.py tests/workers/test_{workers,sending,ending,errors}.py

      - name: Run all tests
        if: ${{ !endsWith(matrix.python, 't') }}
        run: |
          python -m pip install "$(echo dist/*.whl)[test]"
          python -m pytest

      - name: Test the core
        if: matrix.python == '3.14'
        run: cargo test -p flexea-core --locked

      # The wheel that is built with 3.10 serves every later version that has the GIL.
      - uses: actions/upload-artifact@v4
        if: matrix.python != '3.14'
        with:
          name: wheel-${{ matrix.system }}-${{ matrix.python }}
          path: dist/*.whl
