import assert from "node:assert/strict";
import * as fc from "fast-check";
import { acceptInvitations } from "../sandbox/people.ts";
import { PolicyWorld } from "../support/policy.ts";
import { validated } from "../support/validation.ts";

const ADMINS = "admins: [octocat, olga]\n";

async function having(files: Record<string, string>, repos = {}): Promise<PolicyWorld> {
  const world = await PolicyWorld.having(repos);
  for (const login of ["olga", "ann", "bob", "007", "gone"]) world.github.addAccount(login, "User");
  Object.assign(world.account, { owners: ["octocat", "olga"], members: ["ann", "bob"] });
  world.folder.write(files);
  return world;
}

function teamsOf({ account }: PolicyWorld) {
  return Object.fromEntries(account.teams.map(({ slug, parent, members = [], maintainers = [] }) => [slug, {
    parent: parent?.slug,
    people: members.map((login) => maintainers.includes(login) ? `${login}!` : login).sort(),
  }]));
}

Deno.test("peribolos: settings, members, teams and their repos become exactly what orgs says", async () => {
  await using world = await having({
    "config.yaml": `orgs:
  other: { admins: [ann] }
  acme:
    description: Anvils
    billing_email: ""
    has_repository_projects: no
    admins: [OctoCat, olga]
    members: [Ann, "@bob", 007, ann]
    teams:
      Core Team:
        previously: [old]
        maintainers: [ann]
        repos: { api: write, web: none }
        teams:
          reviewers: { description: They review, members: [bob], repos: { API: admin } }
      empty: { privacy: closed }
`,
  }, { api: { teams: { old: "pull" } }, web: { teams: { old: "push" } }, unnamed: { teams: { empty: "push" } } });
  world.account.members.push("gone");
  const { id } = world.account.addTeam("old", { privacy: "secret", members: ["bob"] });
  world.account.addTeam("empty", { privacy: "closed", members: ["ann"], parent: world.account.addTeam("stale") });

  await world.converge("config.yaml --org acme --max-removals 9");

  acceptInvitations(world.account);
  assert.deepEqual(world.account.members.toSorted(), ["007", "ann", "bob"]);
  assert.partialDeepStrictEqual(world.account.settings, { description: "Anvils", has_repository_projects: false });
  assert.partialDeepStrictEqual(world.account.team("core-team"), { id, name: "Core Team", privacy: "closed" });
  assert.deepEqual(teamsOf(world), {
    "core-team": { parent: undefined, people: ["ann!"] },
    reviewers: { parent: "core-team", people: ["bob"] },
    empty: { parent: undefined, people: [] },
  });
  assert.deepEqual(world.github.repos.map(({ teams }) => teams), [{ "core-team": "push", reviewers: "admin" }, {}, {}]);
});

Deno.test("peribolos: a part that the file does not have is left alone", async () => {
  await using world = await having({
    "p.yaml": "orgs: { acme: { members: [], teams: { core: { description: New } }, repos: { api: {} } } }",
  }, { api: { teams: { core: "push" }, collaborators: { gone: "push" } } });
  world.account.addTeam("core", { privacy: "secret", members: ["ann"] });

  assert.deepEqual((await world.converge("p.yaml")).map(([, body]) => body), [{ description: "New" }]);
});

Deno.test("peribolos: repos are made and set, and their collaborators are exact", async () => {
  await using world = await having({
    "p.yaml": `orgs:
  acme:
    repos:
      api: { homepage: "https://acme.example", private: true, has_wiki: false, collaborators: { ann: triage } }
      web:
      fresh: { on_create: { auto_init: true } }
`,
  }, { api: {}, web: { collaborators: { bob: "push" } } });

  await world.converge("p.yaml");

  assert.partialDeepStrictEqual(world.remote("api"), {
    visibility: "private",
    settings: { homepage: "https://acme.example", has_wiki: false },
    collaborators: { ann: "triage" },
  });
  assert.deepEqual(world.remote("web").collaborators, {});
  assert.equal(world.remote("fresh").visibility, "public");
});

Deno.test("peribolos: default_branch chooses a branch that exists, and renames none", async () => {
  await using world = await having({
    "p.yaml":
      "orgs: { acme: { repos: { api: { default_branch: master, has_wiki: no }, web: { default_branch: next } } } }",
  }, { api: { files: { a: "a" } }, web: { files: { a: "a" } } });
  await world.remote("web").commit({ b: "b" }, { branch: "next" });

  const { code, stderr } = await world.command("apply p.yaml --yes");

  assert.deepEqual({ code, writes: world.writes }, {
    code: 0,
    writes: [["PATCH api", { has_wiki: false }], ["PATCH web", { default_branch: "next" }]],
  });
  assert.match(stderr, /p.yaml:1: api has no branch master/);
  assert.match((await world.command("import --from p.yaml")).stderr, /renames the present one/);
});

Deno.test("peribolos: no repo is made for a grant, for a new name, or only to be archived", async () => {
  await using world = await having({
    "p.yaml": `orgs:
  acme:
    teams: { core: { repos: { missing: read } } }
    repos: { renamed: { previously: [api] }, attic: { archived: true } }
`,
  }, { api: {} });
  world.account.addTeam("core");

  const { code, said } = await world.command("apply p.yaml --yes");

  assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
  assert.match(said.renamed, /still named api/);
  assert.match(said.missing, /no such repo/);
  assert.match(said.attic, /no such repo/);
});

Deno.test("peribolos: an org.yaml gets the teams.yaml files one folder down, however it is named", async () => {
  await using world = await having({
    "config/restrictions.yaml": "restrictions: []",
    "config/other/org.yaml": ADMINS,
    "config/acme/org.yaml": `${ADMINS}members: [ann, bob]\nteams: { core: { members: [ann], teams: { lost: {} } } }`,
    "config/acme/a/teams.yaml": "teams: { core: { members: [bob] }, docs: { maintainers: [ann] } }\nmembers: [gone]",
    "config/acme/b/teams.yaml": "# none yet",
    "config/acme/b/c/teams.yaml": "teams: { deep: {} }",
    "config/acme/d/teams.yml": "teams: { misnamed: {} }",
  });

  await world.converge("config --org acme");

  assert.deepEqual(teamsOf(world), {
    core: { parent: undefined, people: ["bob"] },
    docs: { parent: undefined, people: ["ann!"] },
  });
  for (const path of ["config/acme", "config/acme/org.yaml"]) {
    assert.equal((await world.command(`plan --ci ${path}`)).code, 0, path);
  }
  const { stderr } = await world.command("validate config");
  assert.match(stderr, /restrictions\.yaml is not enforced/);
  assert.match(stderr, /teams\.yaml:1: "core" replaces the whole of its definition at .*org\.yaml:3/);
  assert.match(stderr, /teams\.yaml:2: "members" is left alone/);
  assert.match(stderr, /c.teams\.yaml is not read/);
  assert.match(stderr, /d.teams\.yml is not read/);
});

Deno.test("peribolos: --org names a lone org.yaml's organization, and never gives one another's members", async () => {
  await using world = await having({
    "lone/config/org.yaml": `${ADMINS}members: [ann, bob]`,
    "many/one/org.yaml": ADMINS,
    "many/two/org.yaml": ADMINS,
  });

  assert.equal((await world.command("plan --ci lone/config --org acme")).code, 0);
  const { code, stderr } = await world.command("apply many/one --org acme --yes");
  assert.deepEqual({ code, writes: world.writes }, { code: 2, writes: [] });
  assert.match(stderr, /the policy is for one, not acme/);
});

Deno.test("peribolos: each fault is named with its line", async () => {
  const inOrg = (...lines: string[]) => ({ "config.yaml": `orgs:\n  acme:\n    ${lines.join("\n    ")}\n` });
  const inTeam = (line: string) => inOrg("teams:", "  top:", "    teams:", "      core:", `        ${line}`);
  for (
    const [files, code, said] of [
      [inOrg("members: [ann]"), 1, /:3: .*there are no admins/],
      [inOrg("admins: [ann]", "members: [bob, ANN]"), 1, /:4: .*ann is among the admins too/],
      [inOrg("admins: [ann@acme.example]"), 1, /:3: .*not a person's login/],
      [inOrg("admins: [ann, null]"), 0, /:3: an empty item/],
      [inOrg("admins: [ann]", "teams:", "  a:", "    teams:", "      b: { members: [bob] }"), 1, /:7: .*not among/],
      [inOrg("default_repository_permission: push"), 1, /:3: .*default_repository_permission/],
      [inOrg("name: Acme", "anchors: {}"), 0, /:4: unknown key "anchors" is ignored/],
      [inOrg("{}"), 0, /declares nothing/],
      [inOrg("teams: [core]"), 1, /:3: .*expected "key: value"/],
      [inOrg("teams:", "  Core Team: {}", "  a: { teams: { core-team: {} } }"), 1, /:5: .*is also at config.yaml:4/],
      [inOrg("repos: { a: { private: true, visibility: public } }"), 1, /:3: .*visibility is given too/],
      [inOrg("repos:", "  a: {}", "  b: { previously: [A] }"), 1, /:5: .*is also at config.yaml:4/],
      [inTeam("memebrs: [ann]"), 1, /:7: .*unknown key[^]*"members"/],
      [inTeam("descriptio: Core"), 0, /:7: unknown key "descriptio" is ignored/],
      [{ "acme/org.yaml": ADMINS, "acme/teams.yaml": "teams: { core: {} }" }, 0, /teams.yaml is not read/],
      [inTeam("privacy: open"), 1, /:7: .*privacy/],
      [inTeam("privacy: secret"), 1, /:7: .*nests no secret team/],
      [inTeam("previously: [top]"), 1, /both claim "top"/],
      [inTeam("repos: { api: push }"), 1, /:7: .*"push"/],
      [inTeam("repos: { api: read, API: write }"), 1, /:7: .*is also given pull/],
      [inTeam("repos: { other/api: read }"), 1, /:7: .*other/],
      [{ "config.yaml": "orgs:" }, 1, /names no organization/],
      [{ "config.yaml": "plank: {}\norgs: { acme: { name: A } }" }, 0, /:1: .*Left alone: plank/],
      [{ "teams.yaml": "teams: { core: {} }" }, 1, /only some of the teams/],
      [{ "a b/org.yaml": ADMINS }, 1, /not named after an organization/],
      [{ "policy.yml": "repositories: { api: {} }\nadmins: [ann]" }, 1, /:2: admins: unknown key/],
    ] as const
  ) {
    const result = await validated(files);
    assert.match(result.stderr, said);
    assert.equal(result.code, code, result.stderr);
  }
});

Deno.test("peribolos: a config of any shape is read or refused with its file's name", async () => {
  const key = fc.constantFrom(
    ..."admins members maintainers teams repos previously privacy collaborators a".split(" "),
  );
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom(null, "", "ann", "read", "secret", 7, true),
      fc.array(tie("tree"), { maxLength: 2 }),
      { weight: 5, arbitrary: fc.dictionary(key, tie("tree"), { maxKeys: 2 }) },
    ),
  }));
  await fc.assert(
    fc.asyncProperty(fc.constantFrom("teams", "repos", "admins"), tree, async (part, value) => {
      const acme = { [part]: part === "admins" ? value : { a: value } };
      const { code, stderr } = await validated({ "p.yaml": JSON.stringify({ orgs: { acme } }) });
      if (code !== 0) assert.match(stderr, /^config error: p\.yaml:1: /m);
    }),
    { seed: 18, numRuns: 80 },
  );
});
