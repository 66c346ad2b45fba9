name: Apply
on:
  push:
    branches: [main]
  workflow_dispatch:
    inputs:
      allow-weakening:
        description: Also make changes that weaken a repo
        type: boolean
permissions:
  contents: read
concurrency: policy
jobs:
  apply:
    environment: policy
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - run: npm install -g --install-links --allow-git=root "$SOURCE"
        env:
          SOURCE: ${{ vars.GHORGSYNC_SOURCE }}
      - run: ghorgsync apply --yes --undo-file undo.jsonl ${{ inputs.allow-weakening && '--allow-weakening' || '' }}
        env:
          GITHUB_APP_ID: ${{ vars.WRITER_APP_ID }}
          GITHUB_APP_PRIVATE_KEY: ${{ secrets.WRITER_APP_KEY }}
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: undo-${{ github.run_attempt }}
          path: undo.jsonl
