import assert from "node:assert/strict";
import { parse } from "yaml";
import { PolicyWorld, reviews, ruleset } from "../support/policy.ts";

Deno.test("import lifts what is shared, writes names for ids, and never overwrites", async () => {
  const bug = () => ({ name: "bug", color: "5319e7", description: null });
  const hooks = [{
    events: ["push"],
    active: true,
    config: { url: "https://ci.example/x", content_type: "form", insecure_ssl: "0", secret: "theirs" },
  }];
  await using world = await PolicyWorld.having({
    api: { labels: [bug()], topics: ["service"], hooks, settings: { description: "API" } },
    attic: { archived: true },
    docs: { labels: [bug()], settings: { has_wiki: false } },
    web: { labels: [bug()], topics: ["service"] },
  });
  const team = world.account.addTeam("platform");
  const actors = [["Team", team.id], ["Integration", 15368], ["Integration", 4242]].map(([actor_type, actor_id]) => ({
    actor_type,
    actor_id,
    bypass_mode: "always",
  }));
  for (const name of ["api", "web"]) {
    world.remote(name).addRuleset(ruleset("Protect main", [reviews(1)], { bypass_actors: actors }));
  }

  await world.sync("import", "--org", "acme");

  const text = world.folder.read("policy.yml");
  const { defaults, groups, repositories, rulesets } = parse(text);
  assert.deepEqual([defaults.has_wiki, defaults.visibility, defaults.labels], [true, undefined, [{
    name: "bug",
    color: "5319e7",
    description: "",
  }]]);
  assert.deepEqual(groups, { service: { topics: ["service"], rulesets: ["protect-main"] } });
  assert.deepEqual([repositories.docs, repositories.web, repositories.attic], [
    { visibility: "public", has_wiki: false },
    { groups: ["service"], visibility: "public" },
    undefined,
  ]);
  assert.deepEqual(rulesets["protect-main"].bypass_actors.map(({ app, team }) => app ?? team).sort(), [
    "github-actions",
    "id:4242",
    "platform",
  ]);
  assert.equal(repositories.api.webhooks[0].secret, "env:WEBHOOK_SECRET_CI_EXAMPLE");
  assert.deepEqual((await world.command("plan --ci")).code, 0);
  assert.deepEqual([(await world.command("import --org acme")).code, world.folder.read("policy.yml")], [2, text]);
});

Deno.test("what import could not read is named and left out, and no default is made of it", async () => {
  await using world = await PolicyWorld.having({
    a: {},
    b: {},
    dark: { actions: { default_workflow_permissions: "write" } },
  });
  world.github.inject(
    "api",
    /dark\/actions\/permissions\/workflow/,
    () => Response.json({ message: "Forbidden" }, { status: 403 }),
  );

  const { code, stdout, stderr } = await world.run(["import", "--org", "acme", "--only", "actions", "--out", "-"]);

  const { defaults, repositories } = parse(stdout);
  assert.deepEqual([
    code,
    defaults.actions.enabled,
    defaults.actions.workflow_permissions,
    defaults.has_wiki,
    repositories.dark.actions,
  ], [1, true, undefined, undefined, undefined]);
  assert.match(stderr, /left out of dark: actions.workflow_permissions: GitHub answered 403/);
});

Deno.test("--rulesets-from-protection drafts rulesets that enforce nothing yet", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  const api = world.remote("api");
  const team = world.account.addTeam("release");
  api.addProtectionRule({
    pattern: "main",
    requiresApprovingReviews: true,
    requiredApprovingReviewCount: 2,
    requiresLinearHistory: true,
    requiresStatusChecks: true,
    requiredStatusChecks: [{ context: "test", app: null }],
  });
  api.addProtectionRule({
    pattern: "release/*",
    isAdminEnforced: true,
    allowsDeletions: true,
    restrictsPushes: true,
    pushAllowances: ["release"],
  });

  await world.sync("import", "--org", "acme", "--only", "rulesets", "--rulesets-from-protection");
  await world.converge();

  const summary = (
    { name, enforcement, conditions, rules, bypass_actors },
  ) => [
    name,
    enforcement,
    conditions.ref_name.include.join(),
    rules.map(({ type }) => type).sort().join(),
    bypass_actors.map(({ actor_id }) => actor_id).sort((a, b) => a - b),
  ];
  assert.deepEqual(api.rulesets.map(summary), [
    ["protect main", "evaluate", "refs/heads/main", "pull_request,required_linear_history,required_status_checks", [5]],
    ["protect main (history)", "evaluate", "refs/heads/main", "deletion,non_fast_forward", []],
    ["protect release/*", "evaluate", "refs/heads/release/*", "non_fast_forward", []],
    ["protect release/* (pushes)", "evaluate", "refs/heads/release/*", "update", [2, 5, team.id]],
  ]);
  Object.assign(world.account, { plan: "team" }), api.rulesets.length = 0;
  assert.deepEqual(
    new Set(
      (await world.sync("import", "--org", "acme", "--only", "rulesets", "--rulesets-from-protection", "--out", "-"))
        .match(/enforcement: \w+/g),
    ),
    new Set(["enforcement: disabled"]),
  );
});

Deno.test("an old item that no policy may declare is left out with a note, and the rest plans to nothing", async () => {
  await using world = await PolicyWorld.having({
    api: {
      secrets: { GITHUB_PAT: "old", KEY: "kept" },
      environments: { live: { variables: { EMPTY: "", TIER: "1" } } },
    },
  });

  const { code, document } = await world.command("import --org acme");

  const { secrets, environments } = parse(world.folder.read("policy.yml")).repositories.api;
  assert.deepEqual({ code, secrets, environments }, {
    code: 0,
    secrets: { KEY: "env:SECRET_KEY" },
    environments: { live: { variables: { TIER: "1" } } },
  });
  assert.match(
    document.notes.join("\n"),
    /api: secrets GITHUB_PAT: .*not a secret name\n.*api: environment_variables live\/EMPTY: /,
  );
  assert.equal((await world.command("plan --ci")).code, 0);
});

Deno.test("if the quota runs out on the optional parts, the rest is still written", async () => {
  await using world = await PolicyWorld.having({ api: { variables: { A: "1" }, environments: { live: {} } } });
  world.github.inject("api", /\/environments\/live\//, () => void world.github.quotas.leave({ core: 0 }));

  const { code, document } = await world.command("import --org acme");

  const { variables } = parse(world.folder.read("policy.yml")).repositories.api;
  assert.deepEqual({ code, variables }, { code: 0, variables: { A: "1" } });
  assert.match(document.notes.join("\n"), /Left out of api: environment_secrets: .*rate limit/);
});

Deno.test("import says so if a selection keeps it from a part of the organization that --only names", async () => {
  await using world = await PolicyWorld.having({ api: {} });

  const { stderr } = await world.command("import --org acme --only members --visibility public");

  assert.match(stderr, /--only: the organization's own parts are left out: only some repos are selected/);
});

Deno.test("optional parts that would make the policy too large to read are left out", async () => {
  const milestones = [{ title: "v1", state: "open", due_on: null, description: "x".repeat(8 * 1024 * 1024) }];
  await using world = await PolicyWorld.having({ api: { milestones } }, { checkResponses: false });

  const { code, document } = await world.command("import --org acme");

  assert.deepEqual({ code, isValid: (await world.command("validate")).document.valid }, { code: 0, isValid: true });
  assert.match(document.notes[0], /too large to read: .*milestones/);
});
