name: ghorgsync
description: Install ghorgsync from this ref, and run one of its commands.
inputs:
  command:
    description: What follows `ghorgsync`, such as `inherit update --pr`. Quotes group words; no shell reads it. Empty only installs.
    default: ""
  token:
    description: The token for GitHub.
    default: ${{ github.token }}
  working-directory:
    description: Where to run it.
    default: .
outputs:
  stdout:
    description: What it printed. With `--json`, read it with `fromJSON`.
    value: ${{ steps.run.outputs.stdout }}
runs:
  using: composite
  steps:
    - name: Install
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH"
        npm pack --pack-destination "$RUNNER_TEMP"
        npm install --global "$RUNNER_TEMP"/ghorgsync-*.tgz
    - id: run
      name: Run
      if: inputs.command != ''
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        COMMAND: ${{ inputs.command }}
        GITHUB_TOKEN: ${{ inputs.token }}
      run: |
        printf '%s' "$COMMAND" | xargs printf '%s\0' > "$RUNNER_TEMP/words"
        words=()
        while IFS= read -r -d '' word; do words+=("$word"); done < "$RUNNER_TEMP/words"
        status=0
        ghorgsync "${words[@]}" | tee "$RUNNER_TEMP/stdout" || status=$?
        end="end-$RANDOM$RANDOM$RANDOM"
        { echo "stdout<<$end"; cat "$RUNNER_TEMP/stdout"; echo "$end"; } >> "$GITHUB_OUTPUT"
        exit "$status"
