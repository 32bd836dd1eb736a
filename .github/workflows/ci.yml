name: CI

on:
  push:
  pull_request:

permissions:
  contents: read

jobs:
  test-and-package:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-22.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 40
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
          cache: npm

      - name: Lint, and run every test
        if: runner.os == 'Linux'
        run: .ci/run

      # The other tests need a POSIX shell or a Linux desktop. test/platform/native.test.ts uses the real scheduler.
      - name: Run the portable and the native tests
        if: runner.os != 'Linux'
        env:
          LULL_TEST_MACHINE: '1'
        run: |
          npm ci
          npm test -- test/engine test/platform/native test/platform/windows test/platform/darwin/signals test/wake/next-wake test/jobs/crontab

      - name: Package
        run: npm run dist
      - uses: actions/upload-artifact@v4
        with:
          name: lull-${{ runner.os }}
          if-no-files-found: error
          path: |
            release/*.deb
            release/*.AppImage
            release/*.dmg
            release/*.exe
