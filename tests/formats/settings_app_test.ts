import assert from "node:assert/strict";
import { PolicyWorld, ruleset } from "../support/policy.ts";

const FILE = ".github/settings.yml";
const OFF = {
  required_pull_request_reviews: null,
  required_status_checks: null,
  enforce_admins: null,
  restrictions: null,
};
const FROM_REPOS = "--org acme --settings-from-repos";

const having = (settings: object | string) => ({
  files: { [FILE]: typeof settings === "string" ? settings : JSON.stringify(settings) },
});
const labelsOf = (world, repo) => world.remote(repo).labels.map(({ name, color }) => `${name} ${color}`).sort();

function withFile(world: PolicyWorld, settings: object | string): PolicyWorld {
  world.folder.write(having(settings).files);
  return world;
}

Deno.test("a settings.yml gives the repo that it names every section, and its lists are exact", async () => {
  await using world = await PolicyWorld.having({
    api: {
      files: { a: "a" },
      labels: [{ name: "old", color: "ffffff" }, { name: "stray", color: "ffffff" }],
      teams: { gone: "push" },
      protectionRules: [{ pattern: "main", allowsForcePushes: true }, { pattern: "dev" }, { pattern: "kept" }],
    },
    web: {},
  });
  const { id } = world.account.addTeam("core");
  world.account.members.push("ann");
  withFile(
    world,
    `repository:
  name: api
  topics: one, two
  has_wiki: false
  enable_vulnerability_alerts: true
labels:
  - { name: bug, color: 001122 }
  - { name: old, new_name: new, color: "#5319e7" }
milestones: [{ title: v1, state: closed }]
collaborators: [{ username: Ann, permission: maintain }]
teams: [{ name: core, permission: push }]
environments:
  - name: live
    wait_timer: 5
    reviewers: [{ id: ${id}, type: Team }]
    deployment_branch_policy: { custom_branches: [main, { name: "v*", type: tag }] }
rulesets: [${JSON.stringify(ruleset("guard"))}]
branches:
  - name: main
    protection:
      required_pull_request_reviews: { required_approving_review_count: 2 }
      required_status_checks: { strict: true, contexts: [ci] }
      enforce_admins: true
      restrictions: null
  - { name: dev, protection: null }
`,
  );

  await world.converge(`${FILE} --org acme`);

  const api = world.remote("api");
  assert.deepEqual(labelsOf(world, "api"), ["bug 001122", "new 5319e7"]);
  assert.deepEqual(api.teams, { core: "push" });
  assert.deepEqual(api.protectionRules.map(({ pattern }) => pattern), ["main", "kept"]);
  assert.partialDeepStrictEqual(api, {
    topics: ["one", "two"],
    settings: { has_wiki: false, vulnerability_alerts: true },
    collaborators: { ann: "maintain" },
    milestones: [{ title: "v1", state: "closed" }],
    environments: { live: { wait_timer: 5 } },
    rulesets: [{ name: "guard" }],
    protectionRules: [{ allowsForcePushes: false, isAdminEnforced: true, requiredApprovingReviewCount: 2 }],
  });
  assert.deepEqual(world.remote("web").labels, []);
});

Deno.test("a file for several repos needs a selection, and keeps its description for the repo that it names", async () => {
  await using world = await PolicyWorld.having({ api: {}, web: {} });

  const unnamed = await withFile(world, { repository: { has_wiki: false } }).command(`plan ${FILE} --org acme`);
  withFile(world, { repository: { name: "api", description: "The API", has_wiki: false } });
  const writes = await world.converge(".github --org acme --match .");

  assert.deepEqual({ code: unnamed.code }, { code: 2 });
  assert.match(unnamed.stderr, /does not say which repo it is for/);
  assert.deepEqual(writes, [["PATCH api", { description: "The API", has_wiki: false }], ["PATCH web", {
    has_wiki: false,
  }]]);
});

Deno.test("each repo gets its own file on top of what that extends, or else the file of .github", async () => {
  await using world = await PolicyWorld.having({
    ".github": having({ labels: [{ name: "bug", color: "111111" }, { name: "docs", color: "222222" }] }),
    base: { files: { "team.yml": "_extends: .github\nlabels: [{ name: team, color: '333333' }]" } },
    api: having({ _extends: "acme/base:team.yml", labels: [{ name: "bug", color: "444444" }] }),
    own: having({ labels: [{ name: "only", color: "555555" }] }),
  });

  await world.converge(FROM_REPOS);

  assert.deepEqual(labelsOf(world, "api"), ["bug 444444", "docs 222222", "team 333333"]);
  assert.deepEqual(labelsOf(world, "own"), ["only 555555"]);
  assert.deepEqual(labelsOf(world, "base"), ["bug 111111", "docs 222222"]);
});

Deno.test("a fault in a repo's own file fails that repo, and no other", async () => {
  const labels = [{ name: "bug", color: "111111" }];
  const faults = {
    syntax: ["labels: [", /settings.yml:\d/],
    circle: [{ _extends: "circle", labels }, /extended in a circle/],
    base: [{ _extends: "nowhere", labels }, /nowhere.* cannot be read/],
    secret: [{ _extends: "other/hidden", labels }, /another owner's private repo/],
    team: [{ teams: [{ name: "nobody" }], labels }, /nobody/],
    safe: [{ collaborators: [{ username: "ann", include: ["other"] }], labels }, /this is for safe-settings/],
    fixes: [{ repository: { enable_automated_security_fixes: true }, labels }, /needs vulnerability_alerts/],
    merge: [
      { repository: { allow_merge_commit: false, allow_squash_merge: false, allow_rebase_merge: false }, labels },
      /no merge method/,
    ],
  } as const;
  const repos = Object.entries(faults).map(([name, [settings]]) => [name, having(settings)]);
  await using world = await PolicyWorld.having({ ...Object.fromEntries(repos), good: having({ labels }) });
  await world.github.addRepo("other", "hidden", { ...having({ labels }), visibility: "private" });
  for (const grant of world.github.grants.values()) grant.owners.push("other");

  const { code, said } = await world.command(`apply --yes ${FROM_REPOS}`);

  assert.deepEqual({ code, writes: world.writes.map(([line]) => line) }, { code: 1, writes: ["POST good/labels"] });
  for (const [name, [, reason]] of Object.entries(faults)) assert.match(said[name], reason);
});

Deno.test("a file that cannot be read is unknown, and nothing is removed for it", async () => {
  await using world = await PolicyWorld.having({
    ".github": having({ labels: [] }),
    api: { ...having({}), labels: [{ name: "bug", color: "111111" }] },
  });
  world.github.inject(
    "api",
    /graphql/,
    ({ body }) =>
      JSON.stringify(body).includes("HEAD:.github") ? Response.json({ message: "no" }, { status: 403 }) : undefined,
  );

  const { code } = await world.command(`apply --yes ${FROM_REPOS}`);

  assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
});

Deno.test("what is not done as written is named, and neither a repo nor a branch is renamed", async () => {
  await using world = await PolicyWorld.having({
    api: having({
      repository: { name: "renamed", default_branch: "trunk", has_downloads: true, has_wikki: false },
      labels: [{ name: "bug", color: "fff", description: "long ".repeat(30) }],
      milestones: [{ title: "v1", due_on: "2030-01-01" }],
    }),
  });

  const { code, stderr } = await world.command(`apply --yes ${FROM_REPOS}`);

  assert.deepEqual({ code, writes: world.writes }, {
    code: 0,
    writes: [["POST api/labels", { name: "bug", color: "000fff" }], ["POST api/milestones", { title: "v1" }]],
  });
  for (
    const named of ["not renamed", "no branch trunk", "has_downloads", "has_wikki", "000fff", "description", "due_on"]
  ) {
    assert.ok(stderr.includes(named), named);
  }
});

Deno.test("a check is tied to the app that the file names, and undo brings a removed rule back", async () => {
  await using world = await PolicyWorld.having({
    api: { protectionRules: [{ pattern: "dev", isAdminEnforced: true }] },
  });
  const required_status_checks = { strict: false, checks: [{ context: "ci", app_id: 15368 }] };
  withFile(world, {
    branches: [{ name: "main", protection: { ...OFF, required_status_checks } }, { name: "dev", protection: null }],
  });

  const refused = await world.command(`apply --yes ${FILE} --org acme --repo api`);
  assert.deepEqual({ code: refused.code, writes: world.writes }, { code: 1, writes: [] });
  await world.converge(`${FILE} --org acme --repo api`);
  const [check] = world.remote("api").protectionRules[0].requiredStatusChecks;
  assert.partialDeepStrictEqual(check, { context: "ci", app: { databaseId: 15368 } });
  await world.sync("undo", "--yes", "--allow-weakening", "--org", "acme");

  assert.deepEqual(world.remote("api").protectionRules.map((rule) => [rule.pattern, rule.isAdminEnforced]), [[
    "dev",
    true,
  ]]);
});

Deno.test("a folder with a policy of ours is still read as that, whatever lies in its .github", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  withFile(world, { repository: { name: "api", has_issues: false } });
  world.folder.write({ "repos.yml": "organization: acme\nrepositories: { api: { has_wiki: false } }" });

  assert.deepEqual(await world.converge("."), [["PATCH api", { has_wiki: false }]]);
});

Deno.test("import --from rewrites a settings.yml with what it extends", async () => {
  await using world = await PolicyWorld.having({
    base: having({ labels: [{ name: "bug", color: "111111" }] }),
    api: { protectionRules: [{ pattern: "dev" }] },
  });
  withFile(world, { _extends: "base", repository: { name: "api" }, branches: [{ name: "dev", protection: null }] });

  await world.sync("import", "--from", FILE, "--org", "acme");
  await world.converge();

  assert.deepEqual(labelsOf(world, "api"), ["bug 111111"]);
  assert.deepEqual(world.remote("api").protectionRules, []);
});

Deno.test("a rule that names a team without write access fails its repo before any write", async () => {
  const withPusher = (team: string) =>
    having({
      teams: [{ name: "top", permission: "push" }, { name: "readers", permission: "pull" }],
      branches: [{ name: "main", protection: { ...OFF, restrictions: { teams: [team] } } }],
    });
  await using world = await PolicyWorld.having({ api: withPusher("readers"), web: withPusher("child") });
  world.account.addTeam("readers");
  world.account.addTeam("child", { parent: world.account.addTeam("top") });

  const { code, changes, said } = await world.command(`plan ${FROM_REPOS}`);

  assert.deepEqual({ code, changed: Object.keys(changes) }, { code: 1, changed: ["web"] });
  assert.match(said.api, /settings.yml:1: the protection of main names the team readers/);
});

Deno.test("checks that a file does not list stay, and `private` is named where `visibility` overrules it", async () => {
  const checks = [{ context: "ci", app: null }];
  await using world = await PolicyWorld.having({
    api: { protectionRules: [{ pattern: "main", requiresStatusChecks: true, requiredStatusChecks: checks }] },
  });
  withFile(world, {
    repository: { name: "api", private: true, visibility: "public" },
    branches: [{ name: "main", protection: { ...OFF, required_status_checks: { strict: true } } }],
  });

  const { stderr } = await world.command(`apply --yes --allow-weakening ${FILE} --org acme`);

  assert.match(stderr, /"private: true" has no effect beside "visibility: public"/);
  assert.partialDeepStrictEqual(world.remote("api").protectionRules, [{
    requiresStrictStatusChecks: true,
    requiredStatusChecks: [{ context: "ci" }],
  }]);
});
