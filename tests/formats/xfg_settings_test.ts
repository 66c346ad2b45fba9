import assert from "node:assert/strict";
import { PolicyWorld } from "../support/policy.ts";

Deno.test("xfg: settings merge key by key, a repo can opt out, and only what the manifest lists is deleted", async () => {
  const label = (name: string) => ({ name, color: "ededed", description: null });
  const manifest = JSON.stringify({
    version: 3,
    configs: { org: { labels: ["Dropped"] }, other: { labels: ["theirs"] } },
  });
  await using world = await PolicyWorld.having({
    api: { labels: ["Dropped", "theirs", "defect"].map(label), files: { ".xfg.json": manifest } },
    out: {},
  });
  world.folder.write({
    "xfg.yaml": `id: org
settings:
  deleteOrphaned: true
  repo: { hasWiki: false }
  labels: { defect: { color: d73a4a, new_name: bug } }
  rulesets:
    main:
      conditions: { refName: { include: [~DEFAULT_BRANCH] } }
      rules: [{ type: pull_request, parameters: { requiredApprovingReviewCount: 1 } }]
repos:
  - git: ${world.github.urlOf("acme/api")}
    settings: { rulesets: { main: { enforcement: disabled } } }
  - git: ${world.github.urlOf("acme/out")}
    settings: { repo: false, rulesets: { main: false }, labels: { inherit: false } }
  - git: git@gitlab.example:acme/far.git
`,
  });

  const { changes, stderr } = await world.command("apply xfg.yaml --yes");

  assert.deepEqual(changes, {
    api: [
      "update settings has_wiki",
      "update labels bug",
      "remove labels Dropped",
      "add rulesets main",
      "update files .xfg.json",
      "add delivery by pull request from chore/sync-config, with auto-merge",
    ],
  });
  assert.partialDeepStrictEqual(world.remote("api").rulesets, [{
    enforcement: "disabled",
    rules: [{ parameters: { required_approving_review_count: 1 } }],
  }]);
  assert.match(stderr, /gitlab\.example.* is left alone/);
});
