name: Release

on:
  push:
    tags: ['v*']

permissions:
  contents: read

jobs:
  build:
    uses: ./.github/workflows/ci.yml
    with:
      sign: true
    secrets: inherit

  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          path: release
          merge-multiple: true
      - name: Publish the packages, their checksums and the changelog's section
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          node scripts/release-notes.js "$GITHUB_REF_NAME" > notes.md
          (cd release && sha256sum -- *) > SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --verify-tag --title "Lull ${GITHUB_REF_NAME#v}" --notes-file notes.md release/* SHA256SUMS
