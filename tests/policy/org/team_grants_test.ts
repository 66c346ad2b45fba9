// Grants that are read team by team: what that costs, and that it finds what each repo's own list would.
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { DRIFT_AMONG_TEAMS, manyTeams } from "../../support/many_teams.ts";
import { PolicyWorld } from "../../support/policy.ts";
import { ROUNDS, SEED } from "../../support/seed.ts";

Deno.test("a plan of 1,300 members and 300 teams with their members and grants takes at most 40 requests", async () => {
  await using world = await manyTeams();
  // A team with a grant on every repo looks like one with a role in the organization.
  const policy = JSON.parse(world.folder.read("policy.yml"));
  for (const repo of world.github.repos) repo.teams["team-3"] = policy.org.teams["team-3"].repos[repo.name] = "admin";
  world.policy(policy);

  const { code, changes } = await world.command("plan");

  assert.deepEqual({ code, changes: Object.values(changes).flat().length }, { code: 0, changes: DRIFT_AMONG_TEAMS });
  assert.ok(world.github.requests.length <= 40, `${world.github.requests.length} requests`);
});

const REPOS = Array.from({ length: 24 }, (_, index) => `r${index}`);
const grants = fc.dictionary(
  fc.constantFrom("top", "mid", "low", "solo", "wide"),
  fc.constantFrom("pull", "push", "admin", "custom"),
  { maxKeys: 2, noNullPrototype: true },
);
const repo = fc.record({ live: grants, more: fc.oneof(fc.constant({}), grants), isExact: fc.boolean() });

Deno.test("a plan is the same whether grants are read by team or by repo", async () => {
  const samples = await fc.sample(fc.tuple(...REPOS.map(() => repo)), {
    seed: SEED,
    numRuns: 4 * ROUNDS,
    unbiased: true,
  });
  let spared = 0;
  for (const [round, repos] of samples.entries()) {
    // Nothing but the grant of an enterprise's team is to cast doubt on this one.
    repos[0] = { live: {}, more: {}, isExact: true };
    for (const { live } of round % 4 === 3 ? repos : []) live.solo ??= "pull";
    await using world = await PolicyWorld.having(
      Object.fromEntries(REPOS.map((name, index) => [name, { teams: { ...repos[index].live } }])),
      { checkResponses: false },
    );
    const { account } = world;
    account.addTeam("low", { parent: account.addTeam("mid", { parent: account.addTeam("top") }) });
    account.addTeam("solo");
    account.addTeam("wide", { orgWide: "triage" });
    account.listsOrgWide = round % 2 === 1;
    account.customRoles = [{ id: 9, name: "custom", base_role: "write" }];
    if (round % 4 === 2) {
      world.remote("r0").teams[account.addTeam("ent:all", { managedBy: "enterprise" }).slug] = "pull";
    }
    const repositories = Object.fromEntries(REPOS.map((name, index) => {
      const { live, more, isExact } = repos[index];
      const teams = { ...Object.fromEntries(Object.entries(live).slice(index % 2)), ...more };
      return [name, { teams, reconcile: { teams: isExact ? "authoritative" : "additive" } }];
    }));
    const planned = async (org?: object) => {
      const { document } = await world.policy({ repositories, org }).command("plan");
      return document.subjects.filter(({ name }) => name !== "acme");
    };

    const byRepo = await planned();
    assert.deepEqual(await planned({ teams: { solo: {} } }), byRepo);
    spared += REPOS.length - world.github.requests.filter(({ path }) => /\/repos\/.*\/teams/.test(path)).length;
  }
  assert.ok(spared > samples.length, "every repo was asked itself");
});

Deno.test("a child team's role that its parent's hides is no drift, until the parent's is lowered", async () => {
  await using world = await PolicyWorld.having({ api: { teams: { top: "admin" } } });
  const { account } = world;
  account.addTeam("low", { parent: account.addTeam("mid", { parent: account.addTeam("top") }) });
  const granting = (teams: object) => world.policy({ repositories: { api: { teams } } });

  await granting({ top: "admin", low: "triage" }).converge();
  assert.match((await world.command("plan")).said.api, /the team low has admin through mid, so GitHub does not show/);

  await granting({ top: "admin", mid: "push" }).converge();
  await granting({ top: "pull", mid: "triage", low: "maintain" }).converge();
  assert.deepEqual(world.remote("api").teams, { top: "pull", mid: "triage", low: "maintain" });
});

Deno.test("a team keeps its grant when the one that replaces it could not be given one", async () => {
  await using world = await PolicyWorld.having({ api: { teams: { old: "push" } } });
  world.account.addTeam("next");
  world.forAll({ teams: { next: "no-such-role" }, reconcile: { teams: "authoritative" } });

  const { failures } = await world.command("apply --yes");

  assert.match(failures.api, /team old: held back, since team next was not written/);
  assert.deepEqual(world.remote("api").teams, { old: "push" });
});
