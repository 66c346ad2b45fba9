import assert from "node:assert/strict";
import { PolicyWorld, reviews, ruleset } from "../support/policy.ts";

const ADMIN = "admin --org acme";

function withAdmin(world: PolicyWorld, files: Record<string, object>): PolicyWorld {
  const entries = Object.entries(files).map(([name, value]) => [`admin/.github/${name}`, JSON.stringify(value)]);
  world.folder.write(Object.fromEntries(entries));
  return world;
}

const byRepo = (world: PolicyWorld, pick) =>
  Object.fromEntries(world.github.repos.map((repo) => [repo.name, pick(repo)]));
const label = (name: string, color = "111111") => ({ name, color });
const labelsIn = ({ labels }) => labels.map(({ name, color }) => `${name} ${color}`).sort();

Deno.test("a repo gets settings.yml, then its suborg, then its own file", async () => {
  await using world = await PolicyWorld.having({
    admin: {},
    plain: { labels: [label("stray"), label("release-1")] },
    "svc-a": {},
    "svc-b": {},
    owned: { teams: { data: "pull" } },
    tagged: { properties: { tier: "1" } },
  });
  world.account.properties.tier = { value_type: "string" };
  withAdmin(world, {
    "settings.yml": { labels: { include: [label("bug")], exclude: [{ name: "^release" }] } },
    "suborgs/services.yml": { suborgrepos: ["svc-*"], labels: { include: [label("bug", "222222")] } },
    "suborgs/data.yml": {
      suborgteams: ["data"],
      suborgproperties: [{ tier: 1 }],
      labels: { include: [label("data")] },
    },
    "repos/svc-b.yml": { labels: { include: [label("own")] } },
  });

  await world.converge(ADMIN);

  assert.deepEqual(byRepo(world, labelsIn), {
    admin: [],
    plain: ["bug 111111", "release-1 111111"],
    "svc-a": ["bug 222222"],
    "svc-b": ["bug 222222", "own 111111"],
    owned: ["bug 111111", "data 111111"],
    tagged: ["bug 111111", "data 111111"],
  });
  await world.sync("import", "--from", "admin", "--org", "acme");
  const { code, changes } = await world.command("plan --ci");
  assert.deepEqual({ code, changes }, { code: 0, changes: {} });
});

Deno.test("one apply makes a missing team and a repo, and puts a repo into the suborg of its new team", async () => {
  await using world = await PolicyWorld.having({ api: {}, web: { teams: { old: "push" } }, docs: {} });
  withAdmin(world, {
    "settings.yml": {
      teams: [{ name: "all", permission: "pull", privacy: "closed", exclude: ["we*"] }],
      rulesets: [ruleset("everywhere", undefined, {
        conditions: {
          ref_name: { include: ["~ALL"], exclude: [] },
          repository_name: { include: ["none"], exclude: [] },
        },
      })],
    },
    "suborgs/core.yml": { suborgteams: ["core"], variables: [{ name: "OWNER", value: "core" }] },
    "repos/api.yml": { teams: [{ name: "core", permission: "push" }] },
    "repos/docs.yml": { teams: [{ name: "all", permission: null, privacy: null }] },
    "repos/fresh.yml": { repository: { force_create: true } },
    "repos/gone.yml": { repository: { has_wiki: false } },
  });

  await world.converge(ADMIN);

  assert.deepEqual(byRepo(world, ({ teams, variables, rulesets }) => [teams, variables, rulesets]), {
    api: [{ all: "pull", core: "push" }, { OWNER: "core" }, []],
    web: [{}, {}, []],
    docs: [{}, {}, []],
    fresh: [{ all: "pull" }, {}, []],
  });
  assert.partialDeepStrictEqual(world.account, {
    teams: [{ slug: "all", privacy: "closed" }],
    rulesets: [{ name: "everywhere" }],
  });
});

Deno.test("the branch `default` is each repo's own, and externally defined checks stay", async () => {
  const checked = {
    pattern: "trunk",
    requiresStatusChecks: true,
    requiredStatusChecks: [{ context: "theirs", app: null }],
  };
  await using world = await PolicyWorld.having({
    api: { files: { a: "a" }, defaultBranch: "trunk", protectionRules: [checked] },
    web: { files: { a: "a" } },
  });
  const protection = {
    enforce_admins: true,
    required_status_checks: { strict: true, contexts: ["{{EXTERNALLY_DEFINED}}"] },
  };

  await withAdmin(world, { "settings.yml": { branches: [{ name: "default", protection }] } }).converge(ADMIN);

  const brief = (rule) => [rule.pattern, rule.isAdminEnforced, rule.requiredStatusChecks.map(({ context }) => context)];
  assert.deepEqual(byRepo(world, ({ protectionRules }) => protectionRules.map(brief)), {
    api: [["trunk", true, ["theirs"]]],
    web: [["main", true, []]],
  });
});

Deno.test("a repo's file adds a rule to its suborg's ruleset of the same name", async () => {
  await using world = await PolicyWorld.having({ api: {}, web: {} });
  withAdmin(world, {
    "settings.yml": {},
    "suborgs/all.yml": { suborgrepos: ["*"], rulesets: [ruleset("guard")] },
    "repos/api.yml": { rulesets: [{ name: "guard", rules: [{ type: "non_fast_forward" }] }] },
  });

  await world.converge(ADMIN);

  assert.deepEqual(byRepo(world, ({ rulesets }) => rulesets.flatMap(({ rules }) => rules.map(({ type }) => type))), {
    api: ["deletion", "non_fast_forward"],
    web: ["deletion"],
  });
});

Deno.test("restrictedRepos chooses the repos, and additive_plugins keeps what is not listed", async () => {
  await using world = await PolicyWorld.having({
    ".github": {},
    admin: {},
    api: { labels: [label("own")] },
    "api-test": {},
  });
  const cases = [
    [["api"], [".github", "admin", "api-test"]],
    [{ exclude: ["a*"] }, [".github"]],
    [{ exclude: ["^admin$", "^\\.github$", ".*-test"] }, ["api"]],
    [{ include: ["*"], exclude: ["api"] }, ["admin", "api", "api-test"]],
  ] as const;
  for (const [restrictedRepos, managed] of cases) {
    withAdmin(world, {
      "settings.yml": { additive_plugins: ["labels"], labels: [label("bug")] },
      "../deployment-settings.yml": { restrictedRepos },
    });

    const { changes } = await world.command(`plan ${ADMIN}`);

    assert.deepEqual(changes, Object.fromEntries(managed.map((name) => [name, ["add labels bug"]])));
  }
});

Deno.test("what would give another result than safe-settings is refused before any write", async () => {
  const suborg = { suborgrepos: ["api"] };
  const cases: Array<[files: Record<string, object>, path: string, said: RegExp]> = [
    [{ "suborgs/a.yml": suborg, "suborgs/b.yml": suborg }, "admin", /api is in both/],
    [
      { "suborgs/a.yml": { ...suborg, disable_plugins: ["labels"] } },
      "admin",
      /a.yml:1: disable_plugins: it is not supported/,
    ],
    [{ "deployment-settings.yml": { restrictedRepos: ["api.*"] } }, "admin", /a glob or a regular expression/],
    [{ "repos/api.yml": { labels: [] } }, "admin/.github/repos/api.yml", /only a part of a safe-settings folder/],
    [{ "repos/api.yml": { labels: [] } }, "admin/.github/settings.yml", /only a part of a safe-settings folder/],
    [{ "settings.yml": { _extends: "base" }, "repos/api.yml": {} }, "admin", /_extends: this is for the Settings app/],
    [{ "settings.yml": { repository: { name: "web" }, branches: [{ name: "default" }] } }, "admin", /names one/],
    [{ "repos/api.yml": { labels: [] }, "repos/api.yaml": { teams: [] } }, "admin", /for the same repo/],
  ];
  await using world = await PolicyWorld.having({ api: {} });
  for (const [files, path, expected] of cases) {
    withAdmin(world, { "settings.yml": { labels: [label("bug")] }, ...files });

    const { code, stderr, said } = await world.command(`apply --yes ${path} --org acme --repo api`);

    assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
    assert.match(said.api ?? stderr, expected);
    world.folder.remove("admin");
  }
});

Deno.test("a saved plan keeps the excluded labels and the external checks, and removes an emptied rule", async () => {
  const checked = {
    pattern: "main",
    requiresStatusChecks: true,
    requiredStatusChecks: [{ context: "theirs", app: null }],
  };
  await using world = await PolicyWorld.having({
    api: { labels: [label("stray"), label("release-1")], protectionRules: [checked, { pattern: "dev" }] },
  });
  const required_status_checks = { strict: true, contexts: ["{{EXTERNALLY_DEFINED}}"] };
  withAdmin(world, {
    "settings.yml": {
      labels: { include: [], exclude: [{ name: "^release" }] },
      branches: [{ name: "main", protection: { required_status_checks } }, { name: "dev", protection: null }],
    },
  });

  await world.sync("plan", "admin", "--org", "acme", "--out", "plan.json");
  await world.sync("apply", "plan.json", "--yes", "--allow-weakening");

  const api = world.remote("api");
  assert.deepEqual(labelsIn(api), ["release-1 111111"]);
  assert.deepEqual(
    api.protectionRules.map((
      rule,
    ) => [rule.requiresStrictStatusChecks, rule.requiredStatusChecks.map(({ context }) => context)]),
    [[true, ["theirs"]]],
  );
});

Deno.test("a repo that still has its old name is left alone, and none is made in its place", async () => {
  await using world = await PolicyWorld.having({ old: {} });
  withAdmin(world, {
    "settings.yml": { labels: [label("bug")] },
    "repos/new.yml": { repository: { oldname: "old", force_create: true } },
  });

  const { code, said } = await world.command(`apply --yes ${ADMIN}`);

  assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
  assert.match(said.new, /gh repo rename/);
});

Deno.test("an empty `repository` takes nothing back, an empty file counts, and a team may go by its name", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  withAdmin(world, {
    "settings.yml": {
      repository: { has_wiki: false, force_create: true },
      teams: [{ name: "Core Team", permission: "push" }],
    },
    "repos/api.yml": { repository: null },
  }).folder.write({ "admin/.github/repos/fresh.yml": "# as all others" });

  await world.converge(ADMIN);

  const wanted = [false, { "core-team": "push" }];
  assert.deepEqual(byRepo(world, ({ settings, teams }) => [settings.has_wiki, teams]), { api: wanted, fresh: wanted });
  assert.equal(world.account.team("core-team").name, "Core Team");
});

Deno.test("the deployment file is found above a folder of any name, and its absence is named", async () => {
  await using world = await PolicyWorld.having({ api: {}, web: {} });
  world.folder.write({ "admin/config/settings.yml": "labels: [{ name: bug, color: '111111' }]" });
  world.folder.write({ "admin/config/repos/api.yml": "" });

  const without = await world.command("plan admin/config --org acme");
  world.folder.write({ "admin/deployment-settings.yml": "restrictedRepos: [web]" });
  const { changes, stderr } = await world.command("plan admin/config --org acme");

  assert.match(without.stderr, /is for every repo but admin/);
  assert.deepEqual({ changes, stderr }, { changes: { api: ["add labels bug"] }, stderr: "" });
});

Deno.test("a repo that the files take out of its suborg is named", async () => {
  await using world = await PolicyWorld.having({ api: { teams: { data: "pull" } } });
  withAdmin(world, {
    "settings.yml": { teams: [] },
    "suborgs/data.yml": { suborgteams: ["data"], labels: [label("data")] },
  });

  const { changes, stderr } = await world.command(`plan ${ADMIN}`);

  assert.deepEqual(changes, { api: ["remove teams data"] });
  assert.match(stderr, /api leaves .*data.yml/);
});

Deno.test("a team can have one role in some repos and another in the rest, in the working folder itself", async () => {
  await using world = await PolicyWorld.having({ api: {}, web: {} });
  world.account.addTeam("core");
  world.startsProcess = true;
  world.folder.write({
    "settings.yml": JSON.stringify({
      restrictedRepos: [],
      teams: [{ name: "core", permission: "push", include: ["api"] }, {
        name: "core",
        permission: "pull",
        exclude: ["api"],
      }],
    }),
  });

  const { code, stderr } = await world.command("apply . --yes --org acme");

  assert.deepEqual({ code, stderr }, { code: 0, stderr: "" });
  assert.deepEqual(byRepo(world, ({ teams }) => teams), { api: { core: "push" }, web: { core: "pull" } });
});

Deno.test("a peribolos config beside the files of safe-settings is read only if it is named", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  world.folder.write({
    "admin/settings.yml": "repository: { has_wiki: false }",
    "admin/repos/api.yml": "",
    "admin/peribolos.yaml": "orgs: { acme: { repos: { api: { description: The API } } } }",
  });

  const alone = await world.command(`plan ${ADMIN}`);
  const both = await world.converge(`admin/peribolos.yaml ${ADMIN}`);

  assert.match(alone.stderr, /peribolos.yaml is not read/);
  assert.deepEqual(alone.changes, { api: ["update settings has_wiki"] });
  assert.deepEqual(both, [["PATCH api", { description: "The API", has_wiki: false }]]);
});

Deno.test("a ruleset with externally defined checks is rewritten without loss", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  const parameters = { required_status_checks: [{ context: "{{EXTERNALLY_DEFINED}}" }] };
  const rules = [reviews(1), { type: "required_status_checks", parameters }];
  withAdmin(world, { "settings.yml": {}, "repos/api.yml": { rulesets: [ruleset("guard", rules)] } });

  await world.sync("import", "--from", "admin", "--org", "acme");
  await world.converge();

  assert.deepEqual(world.remote("api").rulesets[0].rules.map(({ type }) => type), ["pull_request"]);
});
