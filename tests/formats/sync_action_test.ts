import assert from "node:assert/strict";
import { reposWith } from "../support/files.ts";

Deno.test("repo-file-sync-action: groups, branches, folders, exclusions and templates", async () => {
  await using world = await reposWith({ api: { "flows/stray": "", "flows/own": "", "docs/a": "" }, web: {} });
  await world.remote("web").commit({}, { branch: "next" });
  world.folder.write({
    LICENSE: "MIT\n",
    "ci/a": "a",
    "ci/own": "shared",
    "t.md": '{% for name in users %}\n{{ name | safe }} "{% raw %}${{ github.sha }}{% endraw %}"\n{% endfor %}\n',
    ".github/sync.yml": `group:
  repos: |
    acme/api
    acme/web@next
  files: [LICENSE, missing]
acme/api:
  - { source: ci/, dest: flows/, deleteOrphaned: true, exclude: own }
  - { source: ci, dest: docs, replace: false }
  - { source: t.md, dest: USERS, template: { users: [O'Neil, Bo] } }
`,
  });

  await world.converge(".github/sync.yml", { GITHUB_REPOSITORY: "acme/centre" });

  assert.deepEqual(world.remote("api").files("repo-sync/centre/default"), {
    ...{ LICENSE: "MIT\n", "README.md": "", "docs/a": "", "flows/a": "a", "flows/own": "" },
    USERS: `O'Neil "\${{ github.sha }}"\nBo "\${{ github.sha }}"\n`,
  });
  const [pull] = world.remote("web").pulls;
  assert.deepEqual([pull.base, pull.branch, pull.files, [...pull.labels]], ["next", "repo-sync/centre/next", [
    "LICENSE",
  ], ["sync"]]);
});
