import assert from "node:assert/strict";
import { ON_DEFAULT, PolicyWorld, reviews, ruleset } from "../support/policy.ts";
import { ORG } from "../support/world.ts";

const RULESETS = /rulesets/;
const ruleOf = ({ rules }, type: string) => rules.find((rule) => rule.type === type);
const actorsOf = ({ bypass_actors }) =>
  bypass_actors.map(({ actor_type, actor_id, bypass_mode }) =>
    `${actor_type} ${actor_type === "OrganizationAdmin" ? "" : actor_id} ${bypass_mode}`
  ).sort();

Deno.test("actors and apps go by name; what GitHub adds or reorders is no drift", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  const team = world.account.addTeam("platform");
  world.account.customRoles = [{ id: 77, name: "Releaser", base_role: "write" }];
  const bypass_actors = [
    { role: "admin" },
    { role: "maintain", bypass_mode: "pull_request" },
    { team: "platform" },
    { app: "github-actions" },
    { app: "id:4242" },
    { user: "octocat", bypass_mode: "exempt" },
    { "org-admin": true },
    { "deploy-key": true },
    { "custom-role": "Releaser" },
  ];
  const checks = {
    type: "required_status_checks",
    parameters: {
      required_checks: [{ context: "test", app: "github-actions" }, { context: "lint", integration_id: null }],
    },
  };
  const rules = [
    checks,
    {
      type: "pull_request",
      parameters: { required_approving_review_count: 1, allowed_merge_methods: ["squash", "merge"] },
    },
    { type: "update", parameters: { update_allows_fetch_and_merge: true } },
    { type: "deletion" },
  ];

  const [[, sent]] = await world.forAll({ rulesets: [ruleset("main", rules, { bypass_actors })] }).converge();

  assert.deepEqual(actorsOf(sent), [
    "DeployKey undefined always",
    "Integration 15368 always",
    "Integration 4242 always",
    "OrganizationAdmin  always",
    "RepositoryRole 2 pull_request",
    "RepositoryRole 5 always",
    "RepositoryRole 77 always",
    `Team ${team.id} always`,
    `User ${world.github.account("octocat").id} exempt`,
  ]);
  assert.deepEqual(ruleOf(sent, "required_status_checks").parameters.required_status_checks, [{
    context: "test",
    integration_id: 15368,
  }, { context: "lint" }]);
  assert.deepEqual(ruleOf(sent, "pull_request"), reviews(1, { allowed_merge_methods: ["squash", "merge"] }));
});

Deno.test("an edit keeps parameters that the policy does not know, and clears actors with an empty list", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  world.github.unannounced = ["future_rule", "future_parameter"];
  const admin = { actor_type: "RepositoryRole", actor_id: 5, bypass_mode: "always" };
  world.remote("api").addRuleset(
    ruleset("main", [reviews(1, { future_parameter: 7, allowed_merge_methods: ["squash"] })], {
      bypass_actors: [admin],
    }),
  );
  const future = { type: "future_rule", parameters: { level: 3, names: ["a"] } };
  world.forAll({ rulesets: [ruleset("main", [reviews(2), future])] });

  assert.match((await world.command("plan")).stderr, /"future_rule" is not known, and is passed on/);
  await world.converge();

  const [stored] = world.remote("api").rulesets;
  assert.deepEqual([stored.bypass_actors, ruleOf(stored, "future_rule")], [[], future]);
  assert.partialDeepStrictEqual(ruleOf(stored, "pull_request").parameters, {
    required_approving_review_count: 2,
    future_parameter: 7,
    allowed_merge_methods: ["squash"],
  });
});

Deno.test("a weakening is marked, and nothing at all is written without --allow-weakening", async () => {
  await using world = await PolicyWorld.having({ api: { visibility: "private" }, web: {} });
  world.remote("api").addRuleset(ruleset("main", [reviews(2), { type: "deletion" }]));
  world.remote("api").addRuleset(ruleset("old"));
  const api = {
    visibility: "public",
    rulesets: [ruleset("main", [reviews(1)], { bypass_actors: [{ role: "write" }] })],
    reconcile: { rulesets: "authoritative" },
  };
  world.policy({ repositories: { api, web: { has_wiki: false } } });

  const { code, stdout, stderr } = await world.run(["apply", "--yes"]);

  assert.deepEqual([code, world.writes], [1, []]);
  assert.deepEqual(stdout.match(/(?<=\[weakens\] ).*/g), [
    "private to public",
    "a new or wider bypass",
    "the rule deletion is removed",
    "fewer reviews",
    "it is removed",
  ]);
  assert.match(stderr, /--allow-weakening/);
  await world.converge();
  assert.deepEqual(world.remote("api").rulesets.map(({ name }) => name), ["main"]);
});

Deno.test("the organization's rulesets are its own, and a repo that leaves a group keeps its ruleset", async () => {
  await using world = await PolicyWorld.having({ left: {}, stays: { topics: ["service"] } });
  world.remote("left").addRuleset(ruleset("main"));
  world.account.addRuleset(
    ruleset("stale", undefined, { conditions: { ...ON_DEFAULT, repository_name: { include: ["~ALL"], exclude: [] } } }),
  );
  world.policy({
    rulesets: { main: ruleset("main"), base: { rules: [{ type: "non_fast_forward" }], conditions: ON_DEFAULT } },
    org_rulesets: ["base"],
    reconcile: { org_rulesets: "authoritative" },
    groups: {
      all: { match: "all", rulesets: [] },
      service: { match: { topics: ["service"] }, rulesets: ["main"], reconcile: { rulesets: "authoritative" } },
    },
  });

  const narrowed = await world.command("plan --repo left");
  assert.deepEqual([narrowed.changes, narrowed.said], [{}, { left: 'the ruleset "main" is unmanaged' }]);
  assert.match(narrowed.stderr, /org_rulesets are left alone/);
  const writes = await world.converge();

  assert.deepEqual(writes.map(([route]) => route.replace(/\d+/, "ID")), [
    `POST /orgs/${ORG}/rulesets`,
    `DELETE /orgs/${ORG}/rulesets/ID`,
    "POST stays/rulesets",
  ]);
  assert.deepEqual(world.account.rulesets[0].conditions.repository_name.include, ["~ALL"]);
});

Deno.test("what a plan does not have is unavailable, or refused by GitHub, and the rest goes on", async () => {
  await using world = await PolicyWorld.having({ closed: { visibility: "private" }, open: {} });
  world.account.plan = "free";
  const layer = { has_wiki: false, rulesets: [ruleset("main")], branch_protection: [{ pattern: "main" }] };

  await world.forAll(layer).converge();

  assert.deepEqual(world.github.repos.map(({ rulesets, settings }) => [rulesets.length, settings.has_wiki]), [[
    0,
    false,
  ], [1, false]]);
  assert.match((await world.command("plan")).said.closed, /unavailable rulesets: .*Upgrade to GitHub/);
  assert.match(
    (await world.forAll(layer, { subscription: "free" }).command("plan")).said.closed,
    /^rulesets and protection are left out/,
  );
  const { failures } = await world.forAll({ rulesets: [ruleset("trial", undefined, { enforcement: "evaluate" })] })
    .command("apply --yes");
  assert.match(failures.open, /ruleset trial: GitHub answered 422/);
});

Deno.test("rulesets that could not be read are not made again; an older server is read through REST", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  for (let index = 0; index < 12; index++) world.remote("api").addRuleset(ruleset(`r${index}`));
  world.forAll({ has_wiki: false, rulesets: [ruleset("r11")] });
  assert.deepEqual([(await world.command("plan")).changes, world.github.seen("api", RULESETS)], [{
    api: ["update settings has_wiki"],
  }, []]);

  const older = { errors: [{ message: "Field 'deployKey' doesn't exist on type 'RepositoryRulesetBypassActor'" }] };
  world.github.inject("api", /graphql/, ({ body }) => RULESETS.test(body.query) ? Response.json(older) : undefined);
  const fallback = await world.command("plan");
  assert.deepEqual([fallback.code, fallback.changes], [0, { api: ["update settings has_wiki"] }]);

  world.github.inject("api", RULESETS, () => Response.json({ message: "Forbidden" }, { status: 403 }));
  const { code, said } = await world.command("apply --yes");
  assert.deepEqual([code, world.writes], [1, [["PATCH api", { has_wiki: false }]]]);
  assert.match(said.api, /^unknown rulesets: GitHub answered 403/);
});

Deno.test("classic protection: wildcards work, and an edit keeps what is not declared", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  const api = world.remote("api");
  const before = {
    requiresApprovingReviews: true,
    requiredApprovingReviewCount: 2,
    requiresLinearHistory: true,
    requiresStatusChecks: true,
  };
  api.addProtectionRule({
    pattern: "main",
    ...before,
    requiredStatusChecks: [{ context: "test", app: { id: "A_15368", databaseId: 15368 } }],
  });
  const branch_protection = [{
    pattern: "main",
    enforce_admins: true,
    require_status_checks: { strict: true, contexts: ["test", "lint"] },
  }, { pattern: "release/*", required_reviews: 1 }];

  const [[, edit]] = await world.forAll({ branch_protection }).converge();

  assert.partialDeepStrictEqual(api.protectionRules, [{
    ...before,
    isAdminEnforced: true,
    requiresStrictStatusChecks: true,
  }, { pattern: "release/*", requiredApprovingReviewCount: 1 }]);
  assert.deepEqual(edit.variables.input.requiredStatusChecks, [{ context: "test", appId: "A_15368" }, {
    context: "lint",
  }]);
});

Deno.test("classic protection is not removed while the ruleset that replaces it is missing", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  world.remote("api").addProtectionRule({ pattern: "main" });
  world.forAll({
    rulesets: [ruleset("main")],
    branch_protection: [],
    reconcile: { branch_protection: "authoritative" },
  });
  world.github.inject("api", RULESETS, () => Response.json({ message: "Validation Failed" }, { status: 422 }), 1);

  const { failures } = await world.command("apply --yes --allow-weakening");

  assert.match(failures.api, /protection of main: held back/);
  assert.equal(world.remote("api").protectionRules.length, 1);
  await world.converge();
  assert.equal(world.remote("api").protectionRules.length, 0);
});

Deno.test("a ruleset's update goes through whatever parameters another repo's ruleset declares", async () => {
  const squashing = ruleset("main", [reviews(1, { allowed_merge_methods: ["squash"] })]);
  await using world = await PolicyWorld.having({ api: { rulesets: [squashing] }, web: { rulesets: [squashing] } });

  await world.policy({ repositories: { api: { rulesets: [ruleset("main")] }, web: { rulesets: [squashing] } } })
    .converge();

  assert.deepEqual(world.remote("api").rulesets[0].rules, [{ type: "deletion" }]);
});
