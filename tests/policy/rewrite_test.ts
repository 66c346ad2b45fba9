// `import --from`: the rewritten policy has the plan of its source.
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { parse } from "yaml";
import { PolicyWorld, reviews, ruleset } from "../support/policy.ts";
import { ROUNDS, SEED } from "../support/seed.ts";
import { FIXTURES } from "./fixtures.ts";
import { policyFor } from "./generators.ts";

const FILES = { "README.md": "hello\n", "ci/old.yml": "old\n", "docs/own.md": "ours\n" };

async function organization(files: Record<string, string>) {
  const world = await PolicyWorld.having({ api: { files: FILES }, web: { files: FILES } }, { checkResponses: false });
  world.account.addTeam("ops");
  for (const login of ["ann", "bob"]) world.github.addAccount(login, "User");
  world.folder.write(files);
  return world;
}

async function planOf(world: PolicyWorld, args: string, env = {}) {
  const { code, document, stderr } = await world.command(`plan ${args}`, env);
  assert.equal(code, 0, stderr + JSON.stringify(document.subjects));
  // `details` only show `before` and `after`, with their keys in the order of the file.
  const sorted = (changes) =>
    changes.map(({ details: _, ...change }) => change).sort((a, b) =>
      `${a.kind} ${a.key}`.localeCompare(`${b.kind} ${b.key}`)
    );
  return Object.fromEntries(document.subjects.map(({ name, changes }) => [name, sorted(changes)]));
}

/** Gives the new policy. `flags` are for the source only. */
async function assertSamePlan(world: PolicyWorld, source: string, { flags = "", env = {}, isOffline = true } = {}) {
  const from = source.split(" ").map((path) => `--from ${path}`).join(" ");
  const { code, document, stderr } = await world.command(`import ${from} --out new.yml ${flags}`.trim(), env);
  assert.deepEqual({ code, lost: document.lost }, { code: 0, lost: [] }, stderr);
  assert.equal(world.github.requests.length === 0, isOffline);
  const wanted = await planOf(world, `${source} ${flags}`.trim(), env);
  assert.ok(Object.values(wanted).flat().length > 0, "the source must have something to do");
  assert.deepEqual(await planOf(world, "new.yml", env), wanted);
  return parse(world.folder.read("new.yml").split("\n---\n")[0]);
}

Deno.test("a random policy of ours is rewritten with nothing lost, and then stays as it is", async () => {
  const policy = policyFor(["api", "web"]);
  for (const one of await fc.sample(policy, { seed: SEED, numRuns: 3 * ROUNDS, unbiased: true })) {
    await using world = await PolicyWorld.having({ api: {}, web: {} });
    for (const { prepare } of FIXTURES) await prepare?.(world, [one]);
    const first = await world.policy(one).run(["import", "--from", "policy.yml", "--out", "-"]);
    assert.equal(first.code, 0, first.stderr);
    world.folder.write({ "again.yml": first.stdout });
    assert.deepEqual(parse(await world.sync("import", "--from", "again.yml", "--out", "-")), parse(first.stdout));
  }
});

Deno.test("the Terraform layout keeps its groups, its added patterns and the names of its rulesets", async () => {
  await using world = await organization({
    "config/config.yml": "organization: acme\nsubscription: enterprise\ndefaults: { has_wiki: false }",
    "config/group/all.yml": `base:
  teams: { ops: push }
  rulesets: [guard, { template: tags }]
  webhooks: [ci]
  actions: { allowed_actions: selected, allowed_actions_config: { patterns_allowed: [a/*] } }`,
    "config/repository/all.yml": `api:
  groups: [base]
  rulesets: [{ template: tags, enforcement: disabled }]
  actions: { allowed_actions_config: { patterns_allowed: [b/*] } }
web: { groups: [base], description: "007" }
fresh: { groups: [base], license_template: mit }`,
    "config/ruleset/own.yml": JSON.stringify({
      guard: ruleset("Guard"),
      wide: ruleset("Wide", undefined, { scope: "organization" }),
    }),
    "config/ruleset/default-rulesets.yml": "tags: { target: tag, rules: [{ type: deletion }] }",
    "config/webhook/ci.yml": "ci: { url: 'https://ci.example', events: [push], secret: 'env:HOOK' }",
  });
  const env = { HOOK: "not to be written" };
  await world.converge("config --repo web", env);
  world.folder.write({
    "config/ruleset/own.yml": world.folder.read("config/ruleset/own.yml").replace("deletion", "creation"),
  });

  const { groups, repositories } = await assertSamePlan(world, "config", { env });

  assert.deepEqual([Object.keys(groups), repositories.web.groups], [["base"], ["base"]]);
  assert.equal(groups.base.webhooks[0].secret, "env:HOOK");
});

Deno.test("our own matches, merges and templates are kept, and each of several files keeps its own defaults", async () => {
  await using world = await organization({
    "a.yml": `organization: acme
vars: { team: core }
delivery: { via: push }
defaults: { has_wiki: false, files: [{ path: ci, source: shared/, reconcile: authoritative, template: true }] }
groups:
  front: { match: { repos: [^w], exclude: [old] }, pages: false, milestones: [{ title: v1, description: "" }] }
repositories:
  api: { files: [{ path: ci/a.yml, omit: true }, { path: p.json, merge: true, content: { a: 1.10 } }] }`,
    "b.yml": "defaults: { has_issues: false }\nrepositories: { fresh: }",
    "shared/a.yml": "name: <% .Repo.Name %> of <% .Vars.team %>\n",
  });

  const { defaults, groups } = await assertSamePlan(world, "a.yml b.yml");

  assert.deepEqual([defaults.files[0].source, groups.front.match], ["shared/", { repos: ["^w"], exclude: ["old"] }]);
});

Deno.test("gh-infra: a set's defaults become ours, and what a manifest leaves alone is still left alone", async () => {
  await using world = await organization({
    "infra/files.yaml": `apiVersion: gh-infra/v1
kind: FileSet
metadata: { owner: acme, name: base }
spec:
  via: pull_request
  files: [{ path: ci, source: ./ci/, reconcile: authoritative }, { path: README.md, content: hello }]
  repositories: [web, { name: api, overrides: [{ path: ci/a.yml, vars: { v: "2" } }] }]
---
apiVersion: gh-infra/v1
kind: File
metadata: { owner: acme, name: api }
spec: { files: [{ path: NOTICE, content: "<% .Repo.Name %>" }] }`,
    "infra/ci/a.yml": "a: 1\n",
    "infra/repos.yaml": `apiVersion: gh-infra/v1
kind: RepositorySet
metadata: { owner: acme }
defaults:
  spec:
    topics: [managed]
    features: { wiki: false }
    branch_protection: [{ pattern: main, required_reviews: 0 }, { pattern: next, required_reviews: 1 }]
    rulesets: [{ name: main, rules: { deletion: false, pull_request: { required_approving_review_count: 2 } } }]
repositories: [{ name: api, spec: { topics: [go] } }, { name: web }, { name: fresh }]`,
  });
  const live = ruleset("main", [
    { type: "deletion" },
    { type: "creation" },
    reviews(1, { require_code_owner_review: true }),
  ]);
  await world.policy({ repositories: { api: { rulesets: [live], branch_protection: [{ pattern: "main" }] } } })
    .converge();

  const { defaults, repositories } = await assertSamePlan(world, "infra");

  assert.deepEqual([defaults.topics, repositories.api.topics, repositories.api.replace], [["managed"], ["go"], [
    "topics",
  ]]);
});

const xfg = (rest: string, names = ["api", "web"]) =>
  `id: org\n${rest}\nrepos:\n${names.map((name) => `  - git: acme/${name}\n`).join("")}`;

Deno.test("xfg: what its repos share is said once, and a collaborator keeps a higher role", async () => {
  await using world = await organization({ "templates/run.sh": "#!/bin/sh\n" });
  await world.policy("repositories: { api: { collaborators: { ann: admin } } }").converge();
  world.folder.write({
    "xfg.yaml": xfg(`prOptions: { merge: force, labels: [sync] }
files:
  run.sh: { content: "@templates/run.sh" }
  name.json: { template: true, content: { name: "\${xfg:repo.name}" } }
settings:
  repo: { hasWiki: false }
  labels: { bug: { color: "008672" } }
  collaborators: { users: [ann] }`),
  });

  const { defaults, repositories } = await assertSamePlan(world, "xfg.yaml");

  assert.deepEqual([defaults.has_wiki, defaults.files[0].source], [false, "templates/run.sh"]);
  assert.deepEqual(Object.keys(repositories.web), ["files"]);
});

Deno.test("sync.yml: steps keep their order, and a folder of templates still deletes its orphans", async () => {
  await using world = await organization({
    ".github/sync.yml": `group:
  - repos: |
      acme/api
      acme/web
    files:
      - { source: ci, deleteOrphaned: true, template: { who: us } }
      - { source: docs, replace: false }
acme/api:
  - { source: LICENSE, dest: ci/a.yml }
  - { source: docs, dest: lib, exclude: guide.md }`,
    "ci/a.yml": "by: {{ who }}\n",
    "docs/guide.md": "guide\n",
    "LICENSE": "free\n",
  });

  const { defaults } = await assertSamePlan(world, ".github/sync.yml");

  assert.deepEqual(defaults.files[0], { path: "ci/a.yml", content: "by: us\n" });
});

Deno.test("peribolos: people, teams and their grants stay exact, and a new repo is still public", async () => {
  await using world = await organization({
    "org.yaml": `orgs:
  acme:
    default_repository_permission: read
    admins: [ann]
    members: [bob]
    teams:
      Core Team:
        previously: [ops]
        members: [bob]
        repos: { api: write }
        teams: { oncall: { maintainers: [ann], repos: { web: read } } }
    repos:
      fresh: { has_wiki: false, previously: [stale], on_create: { auto_init: true, license_template: mit } }`,
  });

  const { org, repositories: { fresh } } = await assertSamePlan(world, "org.yaml");

  assert.deepEqual(org.members, { ann: "admin", bob: "member" });
  assert.deepEqual([fresh.former_names, fresh.initial_settings.visibility], [["stale"], "public"]);
});

const SETTINGS = `repository: { has_wiki: false, topics: "one, two" }
labels: [{ name: defect, oldname: bug, color: "#cc0000" }]
teams: [{ name: ops, permission: push }]
milestones: [{ title: v1, description: "" }]
branches: [{ name: main, protection: { required_status_checks: { strict: true, contexts: [ci] }, enforce_admins: true,
  required_pull_request_reviews: null, restrictions: null } }]`;

Deno.test("settings.yml: what it extends is read from GitHub and written out, for the selected repo", async () => {
  await using world = await organization({
    ".github/settings.yml": "_extends: base\nrepository: { has_issues: false }",
  });
  await world.github.addRepo("acme", "base", { files: { ".github/settings.yml": SETTINGS } });

  const flags = "--org acme --repo api";
  const { repositories } = await assertSamePlan(world, ".github/settings.yml", { flags, isOffline: false });

  assert.deepEqual([Object.keys(repositories), repositories.api.has_wiki], [["api"], false]);
});

Deno.test("safe-settings: what all repos get becomes the defaults, and flags narrow it", async () => {
  await using world = await organization({
    "admin/.github/settings.yml": SETTINGS,
    "admin/.github/suborgs/front.yml": "suborgrepos: [w*]\nrepository: { has_issues: false }",
    "admin/.github/repos/api.yml": "repository: { description: The API }",
  });

  const { defaults } = await assertSamePlan(world, "admin", { flags: "--org acme", isOffline: false });

  assert.equal(defaults.has_wiki, false);
  const narrowed = await world.sync("import", "--from", "admin", "--org", "acme", "--repo", "web", "--out", "-");
  assert.deepEqual(Object.keys(parse(narrowed).repositories), ["web"]);
});

Deno.test("an exported ruleset is for the repos that the flags chose, and no others", async () => {
  await using world = await organization({ "main.json": JSON.stringify(ruleset("Main", [reviews(2)])) });

  const { groups } = await assertSamePlan(world, "main.json", { flags: "--org acme --match ^a", isOffline: false });

  assert.deepEqual(groups, { main: { match: { repos: ["api"] }, rulesets: ["main"] } });
});

Deno.test("a value from the environment is never written, and what is not carried over is named and fails", async () => {
  await using world = await organization({});
  world.folder.write({
    "xfg.yaml": xfg("deleteOrphaned: true\nfiles: { .npmrc: { content: 'token=${NPM}' }, a: { content: b } }"),
  });

  const { code, stdout, stderr } = await world.run(["import", "--from", "xfg.yaml"], { NPM: "hunter2" });

  const text = world.folder.read("policy.yml");
  assert.equal(code, 1);
  assert.doesNotMatch(text + stdout + stderr, /hunter2|token=/);
  for (const said of [text, stderr]) {
    assert.match(said, /api, web: \.npmrc is left out: it holds the value of NPM/);
    assert.match(said, /api, web: deleteOrphaned/);
  }
});

Deno.test("a secret is carried over as its variable's name, though that is not set here", async () => {
  await using world = await PolicyWorld.having({});
  world.folder.write({
    "m.yaml": "apiVersion: gh-infra/v1\nkind: Repository\nmetadata: { owner: acme, name: api }\n" +
      "spec: { secrets: [{ name: KEY, value: '${ENV_KEY}' }] }",
  });

  const { stdout, stderr } = await world.run(["import", "--from", "m.yaml", "--out", "-"]);

  assert.deepEqual(parse(stdout).repositories.api.secrets, { KEY: "env:ENV_KEY" });
  assert.match(stderr, /api: ENV_KEY is not set here/);
});

Deno.test("reading the result back finds a file that would come out differently", async () => {
  await using world = await PolicyWorld.having({});
  // In a mapping, a value is quoted after it is filled in. In text it is not.
  world.policy(`vars: { motto: 'say "hi"' }
repositories: { api: { files: [{ path: a.json, template: true, content: { motto: "<% .Vars.motto %>" } }] } }`);

  const { code, document } = await world.command("import --from policy.yml --out new.yml");

  assert.deepEqual([code, document.lost], [1, [{ what: "the file a.json differs in content", repos: ["api"] }]]);
});

Deno.test("a rewrite that would overwrite, narrow or reach outside is refused, and a dry run writes nothing", async () => {
  await using world = await organization({
    "taken.yml": "mine",
    "old.yml": "repositories: { api: { files: [{ path: a, source: taken.yml }] } }",
    "empty.json": "[]",
    "below/.keep": "",
  });
  const before = world.folder.snapshot();
  const table = [
    ["--from old.yml --out taken.yml", 2, /taken\.yml exists already/],
    ["--from old.yml --repo api", 2, /says which repos it is for/],
    ["--from old.yml --only labels", 2, /cannot be used with/],
    ["--from empty.json", 1, /manages nothing/],
    ["--from none.yml", 1, /none\.yml/],
    ["--from old.yml --out ../elsewhere/new.yml", 1, /its source is outside/],
    ["--from old.yml --out below/new.yml --dry-run", 0, /source: \.\.\/taken\.yml/],
  ];
  for (const [args, wanted, pattern] of table) {
    const { code, stdout, stderr } = await world.run(["import", ...args.split(" ")]);
    assert.equal(code, wanted, stderr);
    assert.match(stdout + stderr, pattern);
  }
  assert.deepEqual(world.folder.snapshot(), before);
});

Deno.test("a repo that only a team names does not get the defaults in the rewrite either", async () => {
  await using world = await organization({
    "own.yml": `organization: acme
defaults: { has_wiki: false }
repositories: { web: {} }
org: { teams: { ops: { repos: { api: push, web: pull } } } }
`,
  });

  await assertSamePlan(world, "own.yml");
});

Deno.test("a rewrite for some repos leaves out the organization, as their plan does", async () => {
  await using world = await organization({
    "admin/.github/settings.yml": JSON.stringify({
      repository: { has_wiki: false },
      rulesets: [ruleset("all", undefined, {
        conditions: { ref_name: { include: ["~ALL"], exclude: [] }, repository_name: { include: ["*"], exclude: [] } },
      })],
    }),
    "admin/.github/repos/web.yml": "repository: { description: Web }",
  });

  await assertSamePlan(world, "admin", { flags: "--org acme --repo api", isOffline: false });
});

Deno.test("a default that stands in for an unset variable is written, with a note", async () => {
  await using world = await organization({
    "xfg.yaml": 'id: org\nfiles: { a.txt: { content: "${REGION:-eu}" } }\nrepos: [{ git: acme/api }]',
  });

  const { code, stdout, stderr } = await world.run(["import", "--from", "xfg.yaml", "--out", "-"]);

  assert.deepEqual({ code, content: parse(stdout).repositories.api.files[0].content }, { code: 0, content: "eu\n" });
  assert.match(stderr, /REGION is not set here/);
});
