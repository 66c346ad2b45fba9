import assert from "node:assert/strict";
import { ON_DEFAULT, PolicyWorld, reviews, ruleset } from "../support/policy.ts";

const HEAD = "apiVersion: gh-infra/v1\nmetadata: { owner: acme, name: api }\n";
const repository = (spec: string) => `${HEAD}kind: Repository\nspec: ${spec}\n`;
const set = (defaults: string, own: string) =>
  `${HEAD}kind: RepositorySet\ndefaults: { spec: ${defaults} }\nrepositories: [{ name: api, spec: ${own} }, { name: web }]\n`;

async function having(manifest: string, api = {}, web = {}): Promise<PolicyWorld> {
  const world = await PolicyWorld.having({ api, web });
  world.folder.write({ "m.yaml": manifest });
  return world;
}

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
  variables: [{ name: REGION, value: eu }]
`,
  });

  await world.converge("repos.yaml");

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

Deno.test("gh-infra: a repo's variables replace the defaults', and a warning names those left out", async () => {
  await using world = await having(
    set("{ variables: [{ name: A, value: a }, { name: B, value: b }] }", "{ variables: [{ name: B, value: own }] }"),
  );

  await world.converge("m.yaml");

  assert.deepEqual(world.github.repos.map(({ variables }) => variables), [{ B: "own" }, { A: "a", B: "b" }]);
  assert.match((await world.command("validate m.yaml")).stderr, /m\.yaml:5: these variables replace .* leaves out A\./);
});

Deno.test("gh-infra: a variable's value can come from the environment", async () => {
  await using world = await having(repository('{ variables: [{ name: A, value: "${ENV_A}" }] }'));

  await world.converge("m.yaml", { ENV_A: "eu" });
  const { stderr } = await world.run(["validate", "m.yaml"], { ENV_A: "eu" });

  assert.deepEqual(world.remote("api").variables, { A: "eu" });
  assert.match(stderr, /:4: \$\{ENV_A\} is filled in, though gh-infra does that for secrets only/);
});

Deno.test("gh-infra: a repo's empty lists and keys without a value keep the defaults", async () => {
  const actions = (patterns: string) =>
    `actions: { enabled: true, allowed_actions: selected, selected_actions: { patterns_allowed: [${patterns}] } }`;
  await using world = await having(set(
    `{ description: Ours, topics: [a], variables: [{ name: A, value: a }], features: { wiki: false }, ${
      actions("a/*")
    } }`,
    `{ description: , topics: [], variables: [], features: { wiki: }, security: , ${actions("")} }`,
  ));

  await world.converge("m.yaml");

  assert.partialDeepStrictEqual(world.remote("api"), {
    topics: ["a"],
    variables: { A: "a" },
    settings: { description: "Ours", has_wiki: false },
    actions: { patterns_allowed: ["a/*"] },
  });
});

Deno.test("gh-infra: a repo's label_sync overrides that of the defaults", async () => {
  const old = { labels: [{ name: "old", color: "ffffff" }] };
  await using world = await having(set("{ label_sync: mirror, labels: [] }", "{ label_sync: additive }"), old, old);

  await world.converge("m.yaml");

  assert.deepEqual(world.github.repos.map(({ labels }) => labels.length), [1, 0]);
});

const LIVE_RULES = [
  { type: "deletion" },
  { type: "creation" },
  reviews(2),
  { type: "required_deployments", parameters: { required_deployment_environments: ["prod"] } },
  {
    type: "required_status_checks",
    parameters: { strict_required_status_checks_policy: true, required_status_checks: [{ context: "ci" }] },
  },
];
const PAUSED = { rulesets: [ruleset("main", LIVE_RULES, { enforcement: "disabled" })] };

Deno.test("gh-infra: what a ruleset does not write is no drift", async () => {
  await using world = await having(
    repository(
      "{ rulesets: [{ name: main, rules: { deletion: true, pull_request: {}, required_status_checks: {} } }] }",
    ),
    PAUSED,
  );

  assert.deepEqual(await world.converge("m.yaml"), []);
});

Deno.test("gh-infra: an update of a ruleset changes what is written, and keeps the rest", async () => {
  const rules = "{ creation: false, pull_request: { require_code_owner_review: true } }";
  await using world = await having(repository(`{ rulesets: [{ name: main, rules: ${rules} }] }`), PAUSED);

  await world.converge("m.yaml");

  const [{ enforcement, conditions, rules: after }] = world.remote("api").rulesets;
  const byType = Object.fromEntries(after.map(({ type, parameters }) => [type, parameters]));
  assert.deepEqual({ enforcement, conditions, types: Object.keys(byType).sort() }, {
    enforcement: "disabled",
    conditions: ON_DEFAULT,
    types: ["deletion", "pull_request", "required_deployments", "required_status_checks"],
  });
  assert.partialDeepStrictEqual(byType, {
    pull_request: { required_approving_review_count: 2, require_code_owner_review: true },
    required_deployments: LIVE_RULES[3].parameters,
    required_status_checks: LIVE_RULES[4].parameters,
  });
});

Deno.test("gh-infra: a new ruleset gets the defaults", async () => {
  const rules = "{ pull_request: {}, update: { allows_fetch_and_merge: false } }";
  await using world = await having(repository(`{ rulesets: [{ name: main, rules: ${rules} }] }`));

  const [[, body]] = await world.converge("m.yaml");

  assert.partialDeepStrictEqual(body, { target: "branch", enforcement: "active" });
  assert.deepEqual(body.rules.find(({ type }) => type === "pull_request"), reviews(0));
  assert.doesNotMatch(JSON.stringify(body), /"allows_fetch_and_merge|partial/);
});

Deno.test("gh-infra: absent bypass actors are none", async () => {
  const bypass_actors = [{ actor_type: "RepositoryRole", actor_id: 5, bypass_mode: "always" }];
  await using world = await having(
    repository("{ rulesets: [{ name: main, rules: {} }] }"),
    { rulesets: [ruleset("main", undefined, { bypass_actors })] },
  );

  await world.converge("m.yaml");

  assert.deepEqual(world.remote("api").rulesets[0].bypass_actors, []);
});

Deno.test("gh-infra: protection with 0 reviews asks for no pull request where none was needed", async () => {
  await using world = await having(
    set("{ branch_protection: [{ pattern: main, required_reviews: 0, restrict_pushes: true }] }", "{}"),
    { protectionRules: [{ pattern: "main" }] },
    { protectionRules: [{ pattern: "main", requiresApprovingReviews: true, requiredApprovingReviewCount: 2 }] },
  );

  await world.converge("m.yaml");

  assert.partialDeepStrictEqual(world.github.repos.map(({ protectionRules }) => protectionRules[0]), [
    { requiresApprovingReviews: false, restrictsPushes: true },
    { requiresApprovingReviews: true, requiredApprovingReviewCount: 0, restrictsPushes: true },
  ]);
});

Deno.test("gh-infra: documents and files that are not its own do not stop the others", async () => {
  await using world = await having(`kind: Deployment\nspec: {}\n---\n${repository("{ description: Ours }")}`);
  world.folder.write({ "dependabot.yml": "version: 2\nupdates: []\n", "labeler.yml": "area/docs: [docs/**]\n" });

  await world.converge(".");

  assert.equal(world.remote("api").settings.description, "Ours");
});

Deno.test("gh-infra: each setting that is left alone or may surprise is named, with its line", async () => {
  await using world = await having("");
  for (
    const [manifest, code, said] of [
      [repository("{ label_sync: mirror }"), 0, /:4: no labels are listed/],
      [repository('{ variables: [{ name: A, value: "${ENV_A}" }] }'), 1, /:4: .*ENV_A is not set/],
      [repository("{ variables: [{ name: A, value: 1.20 }] }"), 0, /:4: 1\.20 is kept as it is written/],
      [repository('{ variables: [{ name: A, value: "1.20" }], security: { secret_scanning: true } }'), 0, /^$/],
      [repository("{ branch_protection: [{ pattern: a, restrict_pushes: true }] }"), 0, /:4: "restrict_pushes"/],
      [repository("{ branch_protection: [{ pattern: a, dismiss_stale_reviews: true }] }"), 0, /:4: without required_r/],
      [set("{ topics: [a] }", "{ topics: [] }"), 0, /:5: an empty list keeps the defaults' topics/],
      [`${HEAD}kind: RepositorySet`, 0, /names no repo/],
      [`${HEAD}kind: Repositry`, 0, /:3: the kind "Repositry" is not known.*Repository/],
      [HEAD, 0, /there is no kind, so this document is left alone/],
      [`${HEAD}kind: repository`, 0, /^$/],
      [repository("{}").replace("v1", "v2"), 0, /:1: apiVersion is not gh-infra\/v1/],
      [repository("{ rulesets: [{ name: a, rules: { deletoin: false } }] }"), 0, /:4: .* not known.*"deletion"/],
      [repository("{ labels: }"), 1, /:4: spec\.labels: has no value/],
      [repository("{ rulesets: [{ name: a, template: b }] }"), 1, /:4: spec\.rulesets\.template: unknown key/],
    ]
  ) {
    world.folder.write({ "m.yaml": manifest });
    const result = await world.run(["validate", "m.yaml"]);
    assert.match(result.stderr, said);
    assert.equal(result.code, code, manifest);
  }
});

Deno.test("gh-infra: Actions settings that a repo's own state leaves idle are named in the plan", async () => {
  const actions = "{ fork_pr_approval: all_external_contributors, selected_actions: { verified_allowed: true } }";
  await using world = await having(repository(`{ actions: ${actions} }`), { visibility: "internal" });

  const { said } = await world.command("plan m.yaml");

  assert.match(said.api, /allowed_actions is all, not selected\nactions\.fork_pr_approval is left alone/);
});
