import assert from "node:assert/strict";
import { byLiveName } from "../../src/policy/resources/rulesets/adoption.ts";
import { ON_DEFAULT, PolicyWorld, reviews, ruleset } from "../support/policy.ts";

const GUARD = { target: "branch", enforcement: "active", conditions: ON_DEFAULT, rules: [{ type: "deletion" }] };

/** Writes config/. A mapping is written as JSON, which is YAML. */
function configured(world: PolicyWorld, files: Record<string, string | object>, top = {}): PolicyWorld {
  const all = { "config.yml": { organization: "acme", subscription: "team", ...top }, ...files };
  world.folder.write(Object.fromEntries(
    Object.entries(all).map(([name, one]) => [`config/${name}`, typeof one === "string" ? one : JSON.stringify(one)]),
  ));
  return world;
}

const namesIn = ({ rulesets }) => rulesets.map(({ name }) => name).sort();

Deno.test("repos one folder down are read, in the order of their whole paths", async () => {
  await using world = await PolicyWorld.having({ api: {}, web: {} });
  configured(world, {
    "repository/infra/a.yml": { api: { description: "Infra" }, web: { description: "Early" } },
    "repository/z.yml": { web: { description: "Late" } },
  });

  assert.equal((await world.command("plan config --ci")).code, 3);
  await world.converge("config");
  assert.deepEqual(world.github.repos.map(({ settings }) => settings.description), ["Infra", "Late"]);
});

Deno.test("each file in the folder is read, named in a warning, or the source of something", async () => {
  await using world = await PolicyWorld.having({});
  const repo = "other: {}";
  configured(world, {
    "repository/a.yml": { api: { files: [{ path: "ci", source: "./shared" }], rulesets: [{ source: "./r.json" }] } },
    "repository/r.json": ruleset("main"),
    "repository/shared/ci.yml": "on: push",
    "membership/none.yml": "# nobody yet",
    "team/filled.yml": "{{ not: yaml",
    "mkdocs.yml": "site_name: Ours",
    ...Object.fromEntries(
      [
        "repository/a/b/c.yml",
        "repository/.hidden.yml",
        "repository/b.json",
        "group/sub/a.yml",
        "team/sub/a.yml",
        "groups.yml",
      ]
        .map((name) => [name, repo]),
    ),
  });

  const { code, stdout, stderr } = await world.run(["validate", "config"]);
  const named = [...stderr.replaceAll("\\", "/").matchAll(/^warning: config\/(\S+)/gm)].map(([, name]) => name);
  assert.deepEqual({ code, named: named.sort() }, {
    code: 0,
    named: [
      "group/sub/a.yml",
      "groups.yml",
      "repository/.hidden.yml",
      "repository/a/b/c.yml",
      "repository/b.json",
      "team/filled.yml:1:",
      "team/sub/a.yml",
    ],
  });
  assert.match(stdout, /1 named repo/);
  assert.match(
    (await world.run(["validate", "config/config.yml"])).stderr,
    /is read by itself, without group\/, repository\//,
  );
});

Deno.test("the rulesets that Terraform made of templates are adopted, and keep their names", async () => {
  await using world = await PolicyWorld.having({ made: {}, moved: {}, fresh: {} });
  world.remote("made").addRuleset(ruleset("tags"));
  world.remote("made").addRuleset(ruleset("tpl-guard-1"));
  world.remote("made").addRuleset(ruleset("tpl-guard-2", [reviews(1)]));
  world.remote("moved").addRuleset(ruleset("tpl-guard-7"));
  const twice = { groups: ["base"], rulesets: [{ template: "guard", rules: [reviews(2)] }] };
  configured(world, {
    "ruleset/default-rulesets.yml": { guard: GUARD, tags: { ...GUARD, name: "Tags" } },
    "group/a.yml": { base: { rulesets: ["tags", { template: "guard" }] } },
    "repository/a.yml": { made: twice, fresh: twice, moved: { groups: [], rulesets: [{ template: "guard" }] } },
  }, { reconcile: { rulesets: "authoritative" } });

  const { changes, document } = await world.command("plan config --out saved.json");
  assert.deepEqual({ ...changes, fresh: changes.fresh.sort() }, {
    made: ["update rulesets tpl-guard-2"],
    fresh: ["add rulesets Tags", "add rulesets guard", "add rulesets tpl-guard-1"],
  });
  assert.equal(document.summary.weakening, 0);
  assert.equal(JSON.parse(world.folder.read("saved.json")).version, 2);
  assert.equal((await world.command("apply saved.json --yes")).code, 0);
  assert.deepEqual(await world.converge("config"), []);
  assert.deepEqual(["made", "moved"].map((name) => namesIn(world.remote(name))), [
    ["tags", "tpl-guard-1", "tpl-guard-2"],
    ["tpl-guard-7"],
  ]);
  assert.equal(world.remote("made").rulesets[2].rules[0].parameters.required_approving_review_count, 2);
});

Deno.test("which live ruleset a declared one stands for", () => {
  const use = (position: number) => ({ aliases: [`tpl-a-${position}`], numbered: "tpl-a-" });
  for (
    const [declared, live, expected] of [
      [{ a: use(0) }, [], ["a"]],
      [{ a: use(0) }, ["a"], ["a"]],
      [{ a: use(0) }, ["a", "tpl-a-0"], ["tpl-a-0"]],
      [{ a: use(0) }, ["a", "tpl-a-3"], ["a"]],
      [{ a: use(0) }, ["tpl-a-b-0", "tpl-a-"], ["a"]],
      [{ "tpl-a-0": use(0), a: use(1) }, ["tpl-a-1"], ["tpl-a-0", "tpl-a-1"]],
      [{ "tpl-a-1": use(1), a: use(2) }, ["tpl-a-0", "tpl-a-1"], ["tpl-a-0", "tpl-a-1"].reverse()],
      [{ A: { aliases: ["A", "a"] } }, ["a", "A"], ["A"]],
      [{ a: use(0), "tpl-a-0": {} }, ["tpl-a-0"], ["a", "tpl-a-0"]],
    ]
  ) {
    assert.deepEqual([...byLiveName(new Map(Object.entries(declared)), live).keys()], expected, JSON.stringify(live));
  }
});

Deno.test("the organization gets its Actions policy and its scoped rulesets, with Terraform's defaults", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  const actions = {
    enabled_repositories: "all",
    allowed_actions: "selected",
    allowed_actions_config: { patterns_allowed: ["acme/*"] },
    default_workflow_permissions: "write",
  };
  const rules = [{ type: "pull_request", parameters: { require_code_owner_review: true } }];
  configured(world, {
    "ruleset/a.yml": { wide: { ...GUARD, scope: "organization", rules }, unused: { ...GUARD, scope: "repository" } },
    "repository/a.yml": { api: { rulesets: ["wide"] } },
  }, { is_organization: true, actions });

  const refused = await world.command("apply config --yes");
  assert.deepEqual({ code: refused.code, writes: world.writes }, { code: 1, writes: [] });
  assert.match(refused.stderr, /"wide" is left out here: its scope makes it the organization's/);
  await world.converge("config");

  const { account } = world;
  assert.partialDeepStrictEqual(account.actions, {
    allowed_actions: "selected",
    github_owned_allowed: true,
    verified_allowed: true,
    patterns_allowed: ["acme/*"],
    default_workflow_permissions: "write",
    can_approve_pull_request_reviews: false,
  });
  assert.deepEqual([namesIn(account), namesIn(world.remote("api"))], [["wide"], []]);
  assert.deepEqual(account.rulesets[0].conditions.repository_name, { include: ["*"], exclude: [] });
  assert.equal(account.rulesets[0].rules[0].parameters.required_approving_review_count, 1);

  await configured(world, {}, { actions: { enabled_repositories: "none", allowed_actions: "all" } }).converge("config");
  assert.equal(account.actions.enabled_repositories, "none");
});

Deno.test("what a personal account or a free plan cannot have is named, and the rest applied", async () => {
  await using world = await PolicyWorld.having({});
  const repo = await world.github.addRepo("octocat", "dots", { files: null });
  configured(world, {
    "ruleset/a.yml": { wide: { ...GUARD, scope: "organization" } },
    "repository/a.yml": { dots: { description: "Mine", groups: ["gone"] } },
  }, {
    organization: "octocat",
    is_organization: false,
    subscription: "free",
    actions: { allowed_actions: "all" },
    settings: {},
  });

  const { code, stderr } = await world.command("apply config --yes");
  assert.deepEqual({ code, description: repo.settings.description }, { code: 0, description: "Mine" });
  assert.match(stderr, /there is no group "gone", so it is left out/);
  assert.match(stderr, /a personal account has no organization, so this is left alone/);
  assert.match(stderr, /a free plan has no rulesets of the organization\. Left out: wide/);
  assert.match(stderr, /the organization's Actions settings are left alone: this is a personal account/);
});

Deno.test("a repo's allowed actions add up over its groups", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  const allowing = (pattern: string, more = {}) => ({
    allowed_actions_config: { patterns_allowed: [pattern], ...more },
  });
  configured(world, {
    "group/a.yml": {
      one: { actions: { allowed_actions: "selected", ...allowing("a/*", { github_owned_allowed: false }) } },
      two: { actions: { ...allowing("b/*"), default_workflow_permissions: "write" } },
      none: { actions: null },
    },
    "repository/a.yml": { api: { groups: ["one", "two", "none"], actions: allowing("a/*") } },
  });

  await world.converge("config");
  assert.partialDeepStrictEqual(world.remote("api").actions, {
    github_owned_allowed: false,
    verified_allowed: true,
    default_workflow_permissions: "write",
  });
  assert.deepEqual(world.remote("api").actions.patterns_allowed, ["a/*", "b/*"]);
});

Deno.test("branch protections are whole rules", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  world.remote("api").addProtectionRule({ pattern: "main", allowsForcePushes: true, requiresCommitSignatures: true });
  configured(world, {
    "branch-protection/a.yml": {
      main: { pattern: "main", required_pull_request_reviews: {}, required_status_checks: { contexts: ["ci"] } },
      release: {
        pattern: "v*",
        required_linear_history: true,
        restrict_pushes: { push_allowances: { teams: ["acme/ops"] } },
      },
    },
    "group/a.yml": { base: { branch_protections: ["main"] } },
    "repository/a.yml": { api: { groups: ["base"], branch_protections: ["release", "relase"] } },
  });
  world.remote("api").teams.ops = "push";

  await world.converge("config");
  const [main, release] = world.remote("api").protectionRules;
  assert.partialDeepStrictEqual(main, {
    allowsForcePushes: false,
    requiresCommitSignatures: false,
    requiredApprovingReviewCount: 1,
    requiresStatusChecks: true,
  });
  assert.partialDeepStrictEqual(release, { pattern: "v*", requiresLinearHistory: true, pushAllowances: ["ops"] });
  const { code, stderr } = await world.run(["validate", "config", "--strict"]);
  assert.equal(code, 1);
  assert.match(stderr, /no branch protection "relase", so it is left out\. Did you mean "release"/);
});

Deno.test("a ruleset's own name comes before any that Terraform may have given it", async () => {
  const live = { rulesets: ["tags", "Tags", "tpl-guard-1", "Guard", "own"].map((name) => ruleset(name)) };
  await using world = await PolicyWorld.having({ api: live });
  configured(world, {
    "ruleset/default-rulesets.yml": { guard: GUARD, tags: { ...GUARD, name: "Tags" } },
    "repository/a.yml": { api: { rulesets: ["tags", { template: "guard", name: "Guard" }, "own"] } },
  }, { reconcile: { rulesets: "authoritative" }, rulesets: { own: { ...GUARD, name: "Renamed" } } });

  await world.converge("config");

  assert.deepEqual(namesIn(world.remote("api")), ["Guard", "Renamed", "Tags"]);
});

Deno.test("the organization gets nothing that the folder does not put into force", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  Object.assign(world.account.actions, { allowed_actions: "selected", patterns_allowed: ["kept/*"] });
  configured(world, { "ruleset/templates.yml": { wide: { ...GUARD, scope: "organization" } } }, {
    actions: { allowed_actions: "selected", enabled_repositories: "selected" },
  });

  const { changes, stderr } = await world.command("plan config");

  assert.deepEqual(changes, { acme: ["update settings actions.enabled_repositories"] });
  assert.match(stderr, /templates\.yml:1: "wide" is left out/);
  assert.match(stderr, /config\.yml:1: Actions then runs only in the repos that you select/);
});

Deno.test("blocks whose lines are commented out, and the module's former keys, stop nothing", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  const guard = { ...GUARD, bypass_actors: [{ actor_type: "RepositoryRole", actor_id: 5 }] };
  configured(world, {
    "ruleset/default-rulesets.yml": { guard },
    "repository/a.yml": {
      api: {
        teams: null,
        collaborators: null,
        has_downloads: false,
        rulesets: [{ template: "guard", bypass_actors: null }],
      },
    },
  });

  const { code, stderr } = await world.command("apply config --yes");

  assert.deepEqual([code, world.remote("api").rulesets[0].bypass_actors], [0, []]);
  assert.match(stderr, /"has_downloads" is not supported/);
});
