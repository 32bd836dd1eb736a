name: CI

on:
  push:
    branches: ['**']
  pull_request:
  workflow_call:
    inputs:
      sign:
        description: Sign the packages, where the repository has the keys
        type: boolean
        default: false

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  linux-tests:
    runs-on: ubuntu-latest
    timeout-minutes: 40
    # Debian has the versions of restic and borg that Lull is tested with. The tests mount disks of their own.
    container:
      image: node:22-bookworm
      options: --privileged --init
    steps:
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
        with:
          micromamba-binary-path: /usr/local/bin/micromamba
          init-shell: none
      - run: .ci/run

  portable-tests:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
          cache: npm
      - run: npm ci
      # The other tests need a POSIX shell or a Linux desktop.
      - run: npm test -- test/engine test/platform/windows test/platform/darwin/signals test/wake/next-wake test/jobs/crontab

  # Builds each package, installs it, and has it prove itself.
  package:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
          cache: npm
      - run: npm ci
      - run: npm run dist
        env:
          # Else a pull request would not even get the ad-hoc signature.
          CSC_FOR_PULL_REQUEST: 'true'
          CSC_LINK: ${{ inputs.sign && runner.os == 'macOS' && secrets.MAC_CERTIFICATE || '' }}
          CSC_KEY_PASSWORD: ${{ inputs.sign && runner.os == 'macOS' && secrets.MAC_CERTIFICATE_PASSWORD || '' }}
          APPLE_ID: ${{ inputs.sign && runner.os == 'macOS' && secrets.APPLE_ID || '' }}
          APPLE_APP_SPECIFIC_PASSWORD: ${{ inputs.sign && runner.os == 'macOS' && secrets.APPLE_APP_SPECIFIC_PASSWORD || '' }}
          APPLE_TEAM_ID: ${{ inputs.sign && runner.os == 'macOS' && secrets.APPLE_TEAM_ID || '' }}
          WIN_CSC_LINK: ${{ inputs.sign && runner.os == 'Windows' && secrets.WINDOWS_CERTIFICATE || '' }}
          WIN_CSC_KEY_PASSWORD: ${{ inputs.sign && runner.os == 'Windows' && secrets.WINDOWS_CERTIFICATE_PASSWORD || '' }}
      - uses: actions/upload-artifact@v4
        with:
          name: lull-${{ runner.os }}
          if-no-files-found: error
          path: |
            release/*.deb
            release/*.zip
            release/*.AppImage
            release/*.dmg
            release/*.exe

      - name: Install the deb, and run its self-test
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update -qq
          sudo apt-get install -y -qq ./release/*.deb restic cron
          sudo systemctl start cron
          lull doctor --self-test --json | node scripts/judge-self-test.js

      - name: Install the dmg, and run its self-test
        if: runner.os == 'macOS'
        run: |
          brew install restic
          hdiutil attach -nobrowse -mountpoint "$RUNNER_TEMP/dmg" release/*.dmg
          ditto "$RUNNER_TEMP/dmg/Lull.app" /Applications/Lull.app
          /Applications/Lull.app/Contents/Resources/bin/lull doctor --self-test --json | node scripts/judge-self-test.js

      - name: Run the installer, and its self-test
        if: runner.os == 'Windows'
        shell: pwsh
        run: .ci/windows.ps1
