import assert from "node:assert/strict";
import { PolicyWorld } from "../support/policy.ts";

Deno.test("gh-infra: overrides replace topics, labels and rulesets, and merge into protection", async () => {
  await using world = await PolicyWorld.having({ api: { topics: ["old"] }, solo: {}, web: {} });
  world.folder.write({
    "repos.yaml": `apiVersion: gh-infra/v1
kind: RepositorySet
metadata: { owner: acme }
defaults:
  spec:
    topics: [shared]
    merge_strategy: { auto_delete_head_branches: true }
    branch_protection: [{ pattern: main, required_reviews: 1, enforce_admins: true }]
    rulesets:
      - name: main
        bypass_actors: [{ role: admin }]
        conditions: { ref_name: { include: [~DEFAULT_BRANCH] } }
        rules:
          deletion: true
          creation: false
          required_status_checks: { contexts: [{ context: ci, app: github-actions }] }
repositories:
  - name: api
    spec: { topics: [own], branch_protection: [{ pattern: main, required_reviews: 2 }] }
  - name: web
---
apiVersion: gh-infra/v1
kind: Repository
metadata: { owner: acme, name: solo }
spec:
  features: { wiki: false }
  variables: [{ name: REGION, value: "\${ENV_REGION}" }]
`,
  });

  await world.converge("repos.yaml", { ENV_REGION: "eu" });

  const [api, solo, web] = world.github.repos;
  assert.deepEqual([
    api.topics,
    web.topics,
    web.deleteBranchOnMerge,
    solo.deleteBranchOnMerge,
    solo.settings.has_wiki,
    solo.variables,
  ], [["own"], ["shared"], true, false, false, { REGION: "eu" }]);
  assert.partialDeepStrictEqual(api.protectionRules, [{ requiredApprovingReviewCount: 2, isAdminEnforced: true }]);
  assert.deepEqual(web.rulesets[0].rules.map(({ type }) => type).sort(), ["deletion", "required_status_checks"]);
});
