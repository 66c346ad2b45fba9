name: Apply in shards
on:
  push:
    branches: [main]
permissions:
  contents: read
concurrency: policy
jobs:
  apply:
    environment: policy
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - run: npm install -g --install-links --allow-git=root "$SOURCE"
        env:
          SOURCE: ${{ vars.GHORGSYNC_SOURCE }}
      - run: ghorgsync apply --yes --undo-file undo.jsonl --shard ${{ matrix.shard }}/4
        env:
          GITHUB_APP_ID: ${{ vars.WRITER_APP_ID }}
          GITHUB_APP_PRIVATE_KEY: ${{ secrets.WRITER_APP_KEY }}
          # Shards that log in as one App share its limits, so together they write once a second.
          GHORGSYNC_WRITE_DELAY_MS: 4000
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: undo-${{ matrix.shard }}-${{ github.run_attempt }}
          path: undo.jsonl
