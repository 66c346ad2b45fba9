import assert from "node:assert/strict";
import { PolicyWorld, reviews, ruleset } from "../support/policy.ts";
import { API, readConfig } from "./xfg_config.ts";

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

Deno.test("xfg: directives join the lists of a ruleset, at any depth", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  world.folder.write({
    "xfg.yaml": `id: org
settings:
  rulesets:
    main:
      conditions: { refName: { include: [~DEFAULT_BRANCH] } }
      bypassActors: { $arrayMerge: append, $values: [{ actorId: 5, actorType: RepositoryRole }] }
      rules: [{ type: required_status_checks, parameters: { requiredStatusChecks: [{ context: build }] } }]
groups:
  strict: { settings: { rulesets: { main: { rules: { $arrayMerge: append, $values: [{ type: deletion }] } } } } }
repos:
  - git: ${world.github.urlOf("acme/api")}
    groups: [strict]
    settings:
      rulesets:
        main:
          conditions: { refName: { include: { $arrayMerge: append, $values: [refs/heads/next] } } }
          bypassActors: { $arrayMerge: merge, $matchBy: actorId, $values: [{ actorId: 5, bypassMode: pull_request }] }
          rules:
            $arrayMerge: merge
            $values:
              - type: required_status_checks
                parameters: { requiredStatusChecks: { $arrayMerge: append, $values: [{ context: lint }] } }
`,
  });

  await world.converge("xfg.yaml");

  const [{ conditions, bypass_actors, rules }] = world.remote("api").rulesets;
  assert.deepEqual(conditions.ref_name.include.toSorted(), ["refs/heads/next", "~DEFAULT_BRANCH"]);
  assert.deepEqual(bypass_actors, [{ actor_id: 5, actor_type: "RepositoryRole", bypass_mode: "pull_request" }]);
  assert.deepEqual(
    Object.fromEntries(rules.map(({ type, parameters }) => [type, parameters?.required_status_checks])),
    { deletion: undefined, required_status_checks: [{ context: "build" }, { context: "lint" }] },
  );
});

Deno.test("xfg: a ruleset keeps the bypass actors and conditions that the config does not speak of", async () => {
  const bypass_actors = [{ actor_id: 5, actor_type: "RepositoryRole", bypass_mode: "always" }];
  await using world = await PolicyWorld.having({ api: { rulesets: [ruleset("main", [], { bypass_actors })] } });
  const settings = { rulesets: { main: { rules: [{ type: "deletion" }] } } };
  world.folder.write({ "xfg.yaml": JSON.stringify({ id: "org", settings, repos: [{ git: "acme/api" }] }) });

  await world.converge("xfg.yaml");

  assert.partialDeepStrictEqual(world.remote("api").rulesets, [ruleset("main", undefined, { bypass_actors })]);
});

Deno.test("xfg: actions, variables and collaborators are applied, level over level", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  for (const login of ["bot", "helper"]) world.github.addAccount(login, "User");
  world.folder.write({
    "xfg.yaml": `id: org
settings:
  actions: { allowedActions: selected, patternsAllowed: [a/*], defaultWorkflowPermissions: write }
  variables: { node: "20", REGION: eu, DROPPED: x, "ON": "false" }
  collaborators: { users: [Bot, acme] }
repos:
  - git: ${world.github.urlOf("acme/api")}
    settings:
      actions: { patternsAllowed: { $arrayMerge: append, $values: [b/*, a/*] }, canApprovePullRequestReviews: true }
      variables: { NODE: "22", dropped: false }
      collaborators: { users: { $arrayMerge: append, $values: [helper, bot] } }
`,
  });

  await world.converge("xfg.yaml");

  const { actions, variables, invitations } = world.remote("api");
  assert.partialDeepStrictEqual(actions, {
    allowed_actions: "selected",
    default_workflow_permissions: "write",
    can_approve_pull_request_reviews: true,
  });
  assert.deepEqual(actions.patterns_allowed, ["a/*", "b/*"]);
  assert.deepEqual(variables, { NODE: "22", REGION: "eu", ON: "false" });
  assert.deepEqual(invitations.map(({ login, permission }) => `${login} ${permission}`), ["bot push", "helper push"]);
  assert.match((await world.command("plan xfg.yaml")).stderr, /xfg.yaml:5: xfg skips collaborators in an organization/);
});

Deno.test("xfg: `false`, `inherit: false` and deleteOrphaned hold for each block of settings", () => {
  const root = `settings:
  repo: { hasWiki: false }
  actions: { enabled: true }
  labels: { bug: { color: "000000", description: Root } }
  variables: { deleteOrphaned: true, A: a }
  collaborators: { deleteOrphaned: true, users: [a] }`;
  const wanted = (own: string) => readConfig(`${root}\nrepos: [{ ${API}, settings: { ${own} } }]`).layer;

  assert.deepEqual(wanted("repo: { inherit: false, hasIssues: true }, actions: false").settings, { has_issues: true });
  assert.deepEqual(wanted("labels: { bug: { inherit: false, color: 5319e7 } }").items.labels.get("bug"), {
    name: "bug",
    color: "5319e7",
  });
  assert.deepEqual(wanted("").reconcile, { variables: "authoritative", collaborators: "authoritative" });
  const afresh = wanted("variables: { inherit: false, B: b }, collaborators: { deleteOrphaned: false }");
  assert.deepEqual([afresh.reconcile, [...afresh.items.variables.keys()]], [{}, ["B"]]);
});

Deno.test("xfg: an error in settings has the line and the spelling of the config", () => {
  const inRuleset = (text: string) => `rulesets: { main: { ${text} } }`;
  const pull = (text: string) => inRuleset(`rules: [{ type: pull_request, parameters: { ${text} } }]`);
  for (
    const [settings, message, hint = /./] of [
      [inRuleset("bypassActor: []"), "rulesets.main.bypassActor: unknown key", /"bypassActors"/],
      [inRuleset("bypassActors: [{ actorType: Team }]"), "rulesets.main.bypassActors: Team needs an actorId"],
      [
        inRuleset("bypassActors: { $arrayMerge: append, $values: [{ actorType: Team, actorId: 1, bypassMode: no }] }"),
        'rulesets.main.bypassActors.$values.bypassMode: "no" is not known',
        /pull_request/,
      ],
      [inRuleset("rules: { $arrayMerge: add, $values: [] }"), 'rulesets.main: $arrayMerge is "add"'],
      [
        pull("requiredApprovingReviewCount: 11"),
        "rulesets.main.rules.parameters.requiredApprovingReviewCount: 11 is too large",
      ],
      [
        pull("requireCodeOwnerReviews: true"),
        'rulesets.main.rules.parameters.requireCodeOwnerReviews: unknown parameter "requireCodeOwnerReviews"',
        /"requireCodeOwnerReview"/,
      ],
      ["actions: { allowedActions: some }", 'actions.allowedActions: "some" is not known'],
      ["variables: { my-name: a }", 'variables.my-name: "my-name" is not a variable name'],
      [
        "repo: { secretScanning: false, secretScanningPushProtection: true }",
        "repo: secretScanningPushProtection needs secretScanning",
      ],
    ]
  ) {
    const later = `repos: [{ ${API}, settings: { ${
      inRuleset("target: tag, rules: { $arrayMerge: prepend, $values: [{ type: deletion }] }")
    } } }]`;
    assert.throws(() => readConfig(`settings: { ${settings} }\n${later}`), {
      message: `x.yaml:2: settings.${message}`,
      hint,
    });
  }
});

Deno.test("xfg: deleteOrphaned removes undeclared labels only where xfg 4 or later has been at work", async () => {
  const labels = [{ name: "stray", color: "ededed", description: null }];
  const having = (version: number) => ({ labels, files: { ".xfg.json": JSON.stringify({ version, configs: {} }) } });
  await using world = await PolicyWorld.having({ new: having(4), old: having(3), none: having(4) });
  world.folder.write({
    "xfg.yaml": `id: org
prOptions: { merge: direct }
settings: { deleteOrphaned: true, labels: { bug: { color: d73a4a } } }
repos: [{ git: [acme/new, acme/old] }, { git: acme/none, settings: { labels: { inherit: false } } }]
`,
  });

  const { said } = await world.command("apply xfg.yaml --yes");

  assert.deepEqual(
    ["new", "old", "none"].map((name) => world.remote(name).labels.map(({ name }) => name)),
    [["bug"], ["stray", "bug"], ["stray"]],
  );
  assert.match(said.old, /deleteOrphaned keeps .*stray/);
});

Deno.test("xfg: deleteOrphaned removes collaborators from a person's repo, and none from an organization's", async () => {
  await using world = await PolicyWorld.having({ api: { collaborators: { boss: "admin", guest: "pull" } } });
  for (const login of ["boss", "guest"]) world.github.addAccount(login, "User");
  const own = await world.github.addRepo("octocat", "dots", { files: null, collaborators: { guest: "push" } });
  const settings = { collaborators: { deleteOrphaned: true, users: ["boss"] } };
  world.folder.write({
    "xfg.yaml": JSON.stringify({ id: "org", settings, repos: [{ git: ["acme/api", "octocat/dots"] }] }),
  });

  await world.converge("xfg.yaml --org acme");
  await world.converge("xfg.yaml --user octocat");

  assert.deepEqual([world.remote("api").collaborators, own.collaborators], [{ boss: "admin", guest: "pull" }, {}]);
});

Deno.test("xfg: the root's deleteOrphaned neither deletes nor lists a label", async () => {
  const manifest = JSON.stringify({ version: 3, configs: { org: { labels: ["old"] } } });
  const labels = [{ name: "old", color: "ededed", description: null }];
  await using world = await PolicyWorld.having({ api: { labels, files: { ".xfg.json": manifest } } });
  world.folder.write({
    "xfg.yaml":
      "id: org\ndeleteOrphaned: true\nsettings: { labels: { bug: { color: d73a4a } } }\nrepos: [{ git: acme/api }]",
  });

  await world.sync("plan", "xfg.yaml", "--out", "plan.json");
  const { code, changes } = await world.command("apply plan.json --yes");

  assert.deepEqual({ code, changes }, { code: 0, changes: { api: ["add labels bug"] } });
});

Deno.test("xfg: a ruleset without rules keeps those that it has", async () => {
  await using world = await PolicyWorld.having({ api: { rulesets: [ruleset("main", [reviews(2)])] } });
  const settings = { rulesets: { main: { enforcement: "disabled", conditions: {}, name: "Main" } } };
  world.folder.write({ "xfg.yaml": JSON.stringify({ id: "org", settings, repos: [{ git: "acme/api" }] }) });

  await world.converge("xfg.yaml");

  assert.partialDeepStrictEqual(world.remote("api").rulesets, [
    ruleset("main", [reviews(2)], { enforcement: "disabled" }),
  ]);
  assert.match((await world.command("validate xfg.yaml")).stderr, /xfg\.yaml:1: "name" is not supported/);
});
