// The organization's teams, through plan, apply, import and undo.
import assert from "node:assert/strict";
import { actAsOldServer } from "../../sandbox/old_server.ts";
import { acceptInvitations } from "../../sandbox/people.ts";
import { failure } from "../../sandbox/rest/route.ts";
import { joinInvitedTeams } from "../../sandbox/teams.ts";
import { PolicyWorld, reviews, ruleset } from "../../support/policy.ts";
import { held as memberships } from "../resources/team_members.ts";

const EXACT = { reconcile: { teams: "authoritative" } };
const FORCED = "--yes --allow-weakening --max-removals 99";

/** Each team is a slug with its fields. A parent is a slug that comes earlier. */
async function having(teams = {}, repos = {}): Promise<PolicyWorld> {
  const world = await PolicyWorld.having(repos, { checkResponses: false });
  const { account } = world;
  Object.assign(account, { owners: ["octocat"], members: ["ann", "bob"] });
  for (const [slug, { parent, ...fields }] of Object.entries(teams)) {
    account.addTeam(slug, { ...fields, parent: parent && account.team(parent) });
  }
  return world;
}

const tree = ({ account }) => Object.fromEntries(account.teams.map(({ slug, parent }) => [slug, parent?.slug ?? null]));

async function succeeds(world: PolicyWorld, line: string) {
  const result = await world.command(line);
  assert.equal(result.code, 0, JSON.stringify([result.said, result.failures]) + result.stderr);
  return result;
}

Deno.test("one saved plan invites a member, makes nested teams, grants a repo and names a reviewer", async () => {
  await using world = await having({}, { api: {} });
  world.github.addAccount("cat", "User");
  const reviewers = [{ team: "core-devs" }];
  world.policy({
    org: {
      members: { cat: "member" },
      teams: {
        "Core Devs": { parent: "eng", members: ["@Cat", "bob"], maintainers: ["ann"], repos: { api: "write" } },
        eng: { description: "All", notification_setting: "notifications_disabled", members: [] },
      },
    },
    repositories: {
      api: {
        rulesets: [ruleset("main", undefined, { bypass_actors: reviewers })],
        environments: { live: { reviewers } },
      },
    },
  });

  await succeeds(world, "plan --out saved.json");
  await succeeds(world, "apply saved.json --yes --allow-weakening");

  const { account } = world;
  const inTeams = { "core-devs/ann": "maintainer", "core-devs/bob": "member", "core-devs/cat": "member" };
  assert.deepEqual(tree(world), { eng: null, "core-devs": "eng" });
  assert.deepEqual(memberships(account), inTeams, "their creator is in neither");
  assert.equal(account.invitations.length, 1);
  assert.deepEqual(world.remote("api").teams, { "core-devs": "push" });
  assert.equal(world.remote("api").rulesets[0].bypass_actors[0].actor_id, account.team("core-devs").id);
  assert.deepEqual(world.remote("api").environments.live.reviewers, reviewers);
  assert.deepEqual(await world.converge(), [], "a pending invitation counts");
  acceptInvitations(account);
  joinInvitedTeams(account);
  assert.deepEqual((await succeeds(world, "plan --ci")).changes, {});

  await succeeds(world, `undo ${FORCED}`);
  assert.deepEqual({ teams: account.teams, grants: world.remote("api").teams }, { teams: [], grants: {} });
});

Deno.test("a team is renamed by its alias with its people, children and grants, and undo renames it back", async () => {
  await using world = await having(
    { old: { members: ["ann"] }, sub: { parent: "old" } },
    { api: { teams: { old: "pull" } }, web: { teams: { old: "push" } } },
  );
  const { id } = world.account.team("old");
  world.policy({
    org: { teams: { next: { aliases: ["old"], members: ["ann", "bob"] }, sub: { parent: "old" } }, ...EXACT },
    repositories: { api: { teams: { next: "admin" } }, web: { teams: { old: "push" } } },
    ...EXACT,
  });

  assert.deepEqual((await world.command("plan")).changes, {
    acme: ["update org_teams next", "add team_members next/bob"],
    api: ["update teams next"],
  });
  await world.converge();
  assert.equal(world.account.team("next").id, id);
  assert.deepEqual([world.remote("api").teams, world.remote("web").teams], [{ next: "admin" }, { next: "push" }]);

  await succeeds(world, "undo --yes");
  assert.deepEqual(tree(world), { old: null, sub: "old" });
  assert.deepEqual(memberships(world.account), { "old/ann": "member" });
  assert.deepEqual(world.remote("api").teams, { old: "pull" });
});

for (const written of ["old", "next"]) {
  Deno.test(`rules and reviewers that name a team as ${written} are changed in the apply that renames it`, async () => {
    await using world = await having({ old: {} }, { api: { teams: { old: "push" } } });
    const naming = (team: string, count: number) => ({
      rulesets: [ruleset("main", [reviews(count)], { bypass_actors: [{ team }] })],
      environments: { live: { reviewers: [{ team }], wait_timer: count } },
      branch_protection: [{ pattern: "main", required_reviews: count, push_allowances: { teams: [team] } }],
    });
    await world.policy({ repositories: { api: naming("old", 1) } }).converge();
    world.policy({ org: { teams: { next: { aliases: ["old"] } } }, repositories: { api: naming(written, 2) } });

    assert.equal((await world.command("plan")).document.summary.weakening, 0);
    await world.converge();

    const { environments: { live }, protectionRules: [rule] } = world.remote("api");
    assert.deepEqual([live.reviewers, rule.pushAllowances], [[{ team: "next" }], ["next"]]);
    await succeeds(world, `undo ${FORCED}`);
    assert.deepEqual([tree(world), world.remote("api").protectionRules[0].requiredApprovingReviewCount], [
      { old: null },
      1,
    ]);
  });
}

Deno.test("a team whose alias is another team besides is not renamed, and that team keeps its people", async () => {
  await using world = await having({ old: { members: ["ann"] }, next: {} });
  world.policy({ org: { teams: { next: { aliases: ["old"], members: [] } }, ...EXACT } });

  const { changes, said } = await succeeds(world, "plan");

  assert.deepEqual(changes, {});
  assert.match(said.acme, /the team old is kept: it cannot be renamed/);
});

Deno.test("teams and their people are additive, and exact only in the teams that list people", async () => {
  await using world = await having({ a: { members: ["ann"] }, b: { members: ["ann"] }, other: {} });
  const teams = { a: { members: ["bob"] }, b: {} };

  await world.policy({ org: { teams } }).converge();
  assert.deepEqual(Object.keys(memberships(world.account)), ["a/ann", "a/bob", "b/ann"]);

  await world.policy({ org: { teams, reconcile: { team_members: "authoritative" } } }).converge();
  assert.deepEqual(Object.keys(memberships(world.account)), ["a/bob", "b/ann"]);
  assert.ok(world.account.team("other"));
});

Deno.test("to delete teams needs both flags, a declared child moves out first, and undo brings back the rest", async () => {
  await using world = await having({
    top: { description: "Top", members: ["ann"], maintainers: ["ann"] },
    mid: { parent: "top", members: ["bob"] },
    kept: { parent: "mid" },
  });
  const before = [tree(world), memberships(world.account)];
  world.policy({ org: { teams: { kept: {} }, ...EXACT } });

  const unweakened = await world.command("apply --yes --max-removals 9");
  const unlimited = await world.command("apply --yes --allow-weakening");
  assert.match(unweakened.stderr, /--allow-weakening/);
  assert.match(unlimited.stderr, /2 of 3 teams[^]*--max-removals/);
  assert.deepEqual(world.writes, []);
  assert.match(await world.sync("plan"), /its child teams go with it: mid$/m);

  await world.converge("--max-removals 9");
  assert.deepEqual(tree(world), { kept: null });

  await succeeds(world, `undo ${FORCED}`);
  assert.deepEqual([tree(world), memberships(world.account)], before);
  assert.equal(world.account.team("top").description, "Top");
});

Deno.test("a parent is not deleted when its child could not be moved out", async () => {
  await using world = await having({ top: {}, kept: { parent: "top" } });
  world.policy({ org: { teams: { kept: {} }, ...EXACT } });
  world.github.inject(
    "api",
    /teams\/kept$/,
    ({ method }) => method === "PATCH" ? Response.json({ message: "Validation Failed" }, { status: 422 }) : undefined,
  );

  const { code, failures } = await world.command(`apply ${FORCED}`);

  assert.equal(code, 1);
  assert.match(failures.acme, /team top: held back, since GitHub would delete kept too/);
  assert.deepEqual(tree(world), { top: null, kept: "top" });
});

Deno.test("a team that a repo is still granted to is not deleted", async () => {
  await using world = await having({ used: {} }, { api: {} });
  world.policy({ org: { teams: {}, ...EXACT }, repositories: { api: { teams: { used: "push" } } } });

  const { stderr } = await world.command(`apply ${FORCED}`);

  assert.match(stderr, /names a team that is to be deleted: used/);
  assert.deepEqual(world.writes, []);
});

for (const managedBy of ["team-sync", "external-groups"]) {
  Deno.test(`a team under ${managedBy} is left alone with its parent, and its people are not imported`, async () => {
    await using world = await having({
      top: {},
      synced: { managedBy, members: ["ann"] },
      unnamed: { managedBy, parent: "top" },
      plain: {},
    });
    const teams = { synced: { description: "x", members: ["bob"] }, plain: { members: ["bob"] } };
    world.policy({ org: { teams, ...EXACT } });

    const { changes, said } = await succeeds(world, `apply ${FORCED}`);

    assert.deepEqual(changes, { acme: ["add team_members plain/bob"] });
    assert.match(said.acme, /the team synced is left alone, since an identity provider manages it/);
    assert.match(said.acme, /the team top is kept, since GitHub would delete unnamed with it/);
    const imported = await world.sync("import", "--org", "acme", "--only", "org_teams", "--out", "-");
    assert.match(imported, /members: \[ bob \]/);
    assert.doesNotMatch(imported, /\bann\b/);
  });
}

Deno.test("an owner reads as a maintainer, and a child's people as its parent's, and neither is drift", async () => {
  await using world = await having({ top: { members: ["octocat"] }, sub: { parent: "top", members: ["bob"] } });
  world.policy({ org: { teams: { top: { members: ["octocat"] }, sub: { members: ["bob"] } }, ...EXACT } });

  assert.deepEqual(await world.converge(), []);
});

Deno.test("an owner who is demoted in the same apply ends with the declared role in each team", async () => {
  await using world = await having({ a: { members: ["olga"] }, b: { members: ["olga"], maintainers: ["olga"] } });
  world.account.owners.push("olga");
  world.policy({
    org: { members: { olga: "member" }, teams: { a: { maintainers: ["olga"] }, b: { members: ["olga"] } } },
  });

  await world.converge();

  assert.deepEqual(memberships(world.account), { "a/olga": "maintainer", "b/olga": "member" });
});

Deno.test("an undo goes on with a team that has been renamed back already", async () => {
  await using world = await having({ old: { members: ["bob"], privacy: "closed" } }, { api: {} });
  const teams = { all: { aliases: ["old"], members: ["ann"], repos: { api: "push" } }, core: { parent: "all" } };
  const environments = { live: { reviewers: [{ team: "all" }] } };
  await world.policy({ org: { teams, ...EXACT }, repositories: { api: { environments } } }).converge();
  world.github.inject("api", /./, ({ method }) => ["PUT", "DELETE"].includes(method) ? failure(403, "No") : undefined);
  assert.deepEqual([(await world.command(`undo ${FORCED}`)).code, tree(world)], [1, { old: null, core: "old" }]);
  world.github.faults.length = 0;

  await succeeds(world, `undo ${FORCED}`);

  const { teams: grants, environments: left } = world.remote("api");
  assert.deepEqual([tree(world), memberships(world.account), grants, left], [
    { old: null },
    { "old/bob": "member" },
    {},
    {},
  ]);
});

Deno.test("one undo takes back a person's ownership and their place in a team", async () => {
  await using world = await having({ a: {} });
  await world.policy({ org: { members: { ann: "admin" }, teams: { a: { members: ["ann"] } } } }).converge();

  await succeeds(world, `undo ${FORCED}`);

  assert.deepEqual([world.account.owners, memberships(world.account)], [["octocat"], {}]);
});

Deno.test("a login that does not exist is reported, and nobody is removed from its team", async () => {
  await using world = await having({ a: { members: ["ann"] }, b: { members: ["ann"] } });
  world.policy({ org: { teams: { a: { members: ["ann-before", "bob"] }, b: { members: [] } }, ...EXACT } });

  const { code, said } = await world.command("apply --yes");

  assert.equal(code, 1);
  assert.match(said.acme, /ann-before, in the team a, does not exist/);
  assert.match(said.acme, /not removed from the team a, since ann-before may have a new login: ann/);
  assert.deepEqual(Object.keys(memberships(world.account)), ["a/ann", "a/bob"]);
});

Deno.test("a plan says when a team's list invites someone, and import keeps the role of the invitation", async () => {
  await using world = await having({ a: {} });
  world.github.addAccount("cat", "User");
  world.policy({ org: { teams: { a: { maintainers: ["cat"] } } } });

  assert.match(await world.sync("plan"), /team member a\/cat.*this invites them to the organization/s);
  await world.converge();

  assert.match(
    await world.sync("import", "--org", "acme", "--only", "org_teams", "--out", "-"),
    /maintainers: \[ cat \]/,
  );
});

Deno.test("once GitHub's invitations for the day are used up, only members are added to teams", async () => {
  await using world = await having({ a: {} });
  for (const login of ["cat", "dan", "eve"]) world.github.addAccount(login, "User");
  world.account.invitationsLeft = 1;
  world.policy({ org: { teams: { a: { members: ["cat", "dan", "eve", "ann"] } } } });

  const { failures } = await world.command("apply --yes");

  assert.match(failures.acme, /a\/eve: .*Apply again tomorrow/);
  assert.deepEqual(world.writes.map(([line]) => line.split("/").at(-1)), ["cat", "dan", "ann"]);
});

Deno.test("an enterprise's team is left alone, and one that the enterprise has not given is an error", async () => {
  await using world = await having({ "ent:all": { managedBy: "enterprise" } });
  world.policy({ org: { teams: { "ent:all": { members: ["ann"] }, "ent:none": { members: ["ann"] } }, ...EXACT } });

  const { code, changes, said } = await world.command("plan");

  assert.deepEqual({ code, changes }, { code: 1, changes: {} });
  assert.match(said.acme, /ent:all is left alone, since the enterprise manages it/);
  assert.match(said.acme, /has given this organization no team ent:none/);
});

Deno.test("an App's new team ends up nested, though GitHub makes it at the top", async () => {
  await using world = await having({ top: {} });
  const GITHUB_TOKEN = world.github.issueToken({
    owners: ["acme"],
    permissions: { members: "write", metadata: "read" },
  });

  await world.policy({ org: { teams: { sub: { parent: "top" } } } }).converge("", { GITHUB_TOKEN });

  assert.deepEqual(tree(world), { top: null, sub: "top" });
});

Deno.test("teams with odd names are imported as a policy that changes nothing", async () => {
  await using world = await having({
    "r-d": { name: "R&D" },
    "old--style": { name: "Old - Style", parent: "r-d", members: ["ann"] },
    "team": { name: "チーム" },
    "007": { members: ["bob"] },
    "constructor": { members: ["bob"] },
  });
  const imported = await world.sync("import", "--org", "acme", "--only", "org_teams", "--out", "-");
  world.folder.write({ "policy.yml": `${imported}reconcile: { org_teams: authoritative }\n` });

  assert.deepEqual(await world.converge(), []);
});

Deno.test("undo does not invite back to a team someone who has left the organization since", async () => {
  await using world = await having({ a: { members: ["ann", "bob"] } });
  world.github.addAccount("ann", "User");
  await world.policy({ org: { teams: { a: { members: [] } }, ...EXACT } }).converge();
  world.account.members = ["bob"];

  const { said } = await succeeds(world, "undo --yes");

  assert.match(said.acme, /not put back into the team a, having left the organization: ann/);
  assert.deepEqual([memberships(world.account), world.account.invitations], [{ "a/bob": "member" }, []]);
});

Deno.test("parent and child change places, and a former parent becomes secret, in one apply", async () => {
  await using world = await having({ a: {}, b: { parent: "a" }, c: {}, d: { parent: "c" }, e: { privacy: "secret" } });
  const teams = {
    a: { parent: "b" },
    b: { parent: null },
    c: { privacy: "secret" },
    d: { parent: "e" },
    e: { privacy: "closed" },
  };

  await world.policy({ org: { teams } }).converge();

  assert.deepEqual(tree(world), { a: "b", b: null, c: null, d: "e", e: null });
  assert.equal(world.account.team("c").privacy, "secret");
});

Deno.test("a team's repos get the grant but not the defaults, and one that is missing is not made", async () => {
  await using world = await having({ a: {} }, { api: { teams: { other: "pull" } }, web: {} });
  world.policy({
    defaults: { description: "Ours" },
    repositories: { web: {} },
    org: { teams: { a: { repos: { API: "read", web: "admin", gone: "push" } } } },
    ...EXACT,
  });

  const { changes, said } = await world.command("plan");

  assert.deepEqual(changes, { api: ["add teams a"], web: ["update settings description", "add teams a"] });
  assert.match(said.gone, /there is no such repo/);
});

Deno.test("teams that could not be read are unknown, so nothing is made or removed", async () => {
  await using world = await having({ a: { members: ["ann"] } });
  world.policy({ org: { teams: { a: { members: ["bob"] } }, ...EXACT } });
  const GITHUB_TOKEN = world.github.issueToken({ user: "octocat", owners: ["acme"], scopes: ["repo"] });

  const { code, changes, said } = await world.command("plan", { GITHUB_TOKEN });

  assert.deepEqual({ code, changes }, { code: 1, changes: {} });
  assert.match(said.acme, /unknown org_teams: .*admin:org/);
});

Deno.test("teams that cannot be had are refused with their line, before GitHub is asked", async () => {
  await using world = await having();
  const table = [
    ["a: { parent: b }\n    b: { parent: a }", /:4.* its own ancestor: a in b in a/],
    ["a: { privacy: secret }\n    b: { parent: a }", /:4.* a is secret, and GitHub nests no secret team/],
    ["a: {}\n    b: { aliases: [a] }", /:5.* both claim "a"/],
    ["My Team: {}\n    my-team: {}", /:5.* two teams have the slug "my-team"/],
    ["a: { name: Other }", /:4.* the slug "other", not "a"/],
    ["'@acme/core': {}", /:4.* is a mention/],
    ["チーム: {}", /:4.* cannot be told which slug/],
    ["a: { members: [ann], maintainers: ['@Ann'] }", /:4.* ann is among the maintainers too/],
    ["a: { members: [ann@example.com] }", /:4.* is not a person's login/],
    ["a: { repos: { other/api: push } }", /:4.*other/],
    ["a: { repos: { api: push } }\nrepositories: { api: { teams: { a: pull } } }", /:4.* a is also given pull on api/],
    [
      "a: { members: [bob] }\n  members: { ann: admin }\n  reconcile: { members: authoritative }",
      /:4.* not among the members/,
    ],
  ];
  for (const [teams, expected] of table) {
    const { code, stderr } = await world.policy(`org:\n  teams:\n    ${teams}\n`).run(["plan"]);
    assert.match(stderr, expected);
    assert.deepEqual({ failed: code > 0, requests: world.github.requests }, { failed: true, requests: [] });
  }
});

Deno.test("a team that LDAP manages is left alone", async () => {
  await using world = await having({ mapped: { managedBy: "ldap", members: ["ann"] }, plain: {} });
  actAsOldServer(world.github);
  world.policy({ org: { teams: { mapped: { members: ["bob"] }, plain: { members: ["bob"] } }, ...EXACT } });

  const { changes, said } = await succeeds(world, "plan");

  assert.deepEqual(changes, { acme: ["add team_members plain/bob"] });
  assert.match(said.acme, /the team mapped is left alone, since LDAP manages it/);
});

Deno.test("a team is not deleted if the token may not ask whether an identity provider manages it", async () => {
  await using world = await having({ synced: { managedBy: "team-sync" }, plain: {} });
  const GITHUB_TOKEN = world.github.issueToken({
    owners: ["acme"],
    permissions: { members: "write", metadata: "read" },
  });
  const refusal = () => Response.json({ message: "Resource not accessible by integration" }, { status: 403 });
  world.github.inject("api", /group-mappings/, refusal);
  world.policy({ org: { teams: { plain: { members: ["bob"] } }, ...EXACT } });

  const { changes, said, stderr } = await world.command("plan", { GITHUB_TOKEN });

  assert.deepEqual(changes, { acme: ["add team_members plain/bob"] });
  assert.match(said.acme, /the team synced is kept, since the token may not ask/);
  assert.match(stderr, /may not ask which teams an identity provider manages/);
});

Deno.test("a failed invitation is sent again for someone who is only in teams' lists", async () => {
  await using world = await having({ a: {}, b: {} });
  world.github.addAccount("cat", "User");
  world.account.invitations.push({ login: "cat", role: "direct_member", failed: true });

  await world.policy({ org: { teams: { a: { members: ["cat"] }, b: { members: ["cat"] } } } }).converge();

  assert.deepEqual(world.account.invitations.map(({ login, failed }) => [login, !!failed]), [["cat", false]]);
});

for (const [what, path] of [["made", /orgs\/acme\/teams$/], ["granted its repo", /teams\/next\/repos/]]) {
  Deno.test(`no team is deleted when a new one could not be ${what}`, async () => {
    await using world = await having({ old: {} }, { api: { teams: { old: "push" } } });
    const repos = what === "made" ? {} : { api: "push" };
    world.policy({ org: { teams: { next: { repos } }, ...EXACT } });
    const refusal = () => Response.json({ message: "Validation Failed" }, { status: 422 });
    world.github.inject("api", path, ({ method }) => method === "GET" ? undefined : refusal());

    const { failures } = await world.command(`apply ${FORCED}`);

    assert.match(failures.acme, /team old: held back, since team next was not written/);
    assert.deepEqual(world.remote("api").teams, { old: "push" });
  });
}

Deno.test("the next apply takes out the creator whom a run left in a new team, unless they are listed", async () => {
  await using world = await having();
  let isDown = true;
  const refusal = () => Response.json({ message: "No" }, { status: 422 });
  world.github.inject("api", /memberships\/octocat/, () => isDown ? refusal() : undefined);
  world.policy({ org: { teams: { a: {}, b: { maintainers: ["octocat"] } } } });
  assert.match((await world.command("apply --yes")).stderr, /the new team a was not set up in full/);

  isDown = false;
  await world.converge();

  assert.deepEqual(memberships(world.account), { "b/octocat": "maintainer" });
  assert.deepEqual(await world.converge(), []);
});

Deno.test("a run on some repos says that a new team takes a run on all of them", async () => {
  await using world = await having({}, { api: {} });
  world.policy({ org: { teams: { core: { repos: { api: "push" } } } } });

  assert.match((await world.command("plan --repo api")).stderr, /makes the team "core", but not in this run/);
});
