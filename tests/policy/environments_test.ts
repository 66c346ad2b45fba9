import assert from "node:assert/strict";
import { PolicyWorld } from "../support/policy.ts";

const SET = { KEY: "a secret" };
const secrets = { KEY: "env:KEY" };

/** A world whose repo has the environment `live`, if one is given, and a team `ops` that may review. */
async function withLive(live?: object, repo = {}) {
  const world = await PolicyWorld.having({
    api: { environments: live ? { live } : {}, teams: { ops: "push" }, ...repo },
  });
  world.account.addTeam("ops");
  const declare = (live: object, rest = {}) => world.forAll({ environments: { live } }, rest);
  return Object.assign(world, { declare, live: () => world.remote("api").environments.live });
}

const patternsOf = ({ patterns }) => patterns.map(({ type = "branch", name }) => `${type} ${name}`);

for (const from of ["policy.yml", "saved.json"]) {
  Deno.test(`one apply of ${from} invites a member, makes a team and a repo, and has the team review`, async () => {
    await using world = await PolicyWorld.having({ api: {} });
    world.github.addAccount("ann", "User");
    const live = { reviewers: [{ team: "release" }], branches: ["main"], tags: ["v*"], variables: { A: "1" }, secrets };
    world.forAll({ teams: { release: "push" }, environments: { live } }, {
      org: { members: { ann: "member" }, teams: { release: { members: ["ann"] } } },
      repositories: { fresh: {} },
    });
    await world.sync("plan", "--out", "saved.json");

    const { code, stdout, stderr } = await world.run(["apply", from, "--yes"], SET);

    assert.equal(code, 0, stdout + stderr);
    for (const name of ["api", "fresh"]) {
      const made = world.remote(name).environments.live;
      assert.deepEqual(
        [made.reviewers, patternsOf(made), made.variables, made.secrets],
        [live.reviewers, ["branch main", "tag v*"], { A: "1" }, SET],
      );
    }
    await world.sync("plan", "--ci");
  });
}

Deno.test("an environment's secret waits until its only reviewer has accepted the invitation", async () => {
  await using world = await withLive();
  world.github.addAccount("ann", "User");
  world.account.basePermission = "pull";
  world.declare({ reviewers: [{ user: "@ann" }], secrets }, { org: { members: { ann: "member" } } });

  const { code, failures } = await world.command("apply --yes", SET);
  assert.deepEqual([code, world.live().secrets ?? {}], [1, {}]);
  assert.match(failures.api, /user ann.*invitation/);

  Object.assign(world.account, { invitations: [], members: [...world.account.members, "ann"] });
  await world.converge("", SET);
  assert.deepEqual([world.live().reviewers, world.live().secrets], [[{ user: "ann" }], SET]);
});

Deno.test("the present reviewers stay until GitHub has taken one of those who replace them", async () => {
  await using world = await withLive({ reviewers: [{ team: "ops" }] });
  world.account.addTeam("sre");
  world.declare({ reviewers: [{ team: "sre" }] });

  const { code, failures } = await world.command("apply --yes --allow-weakening");
  assert.deepEqual([code, world.live().reviewers], [1, [{ team: "ops" }]]);
  assert.match(failures.api, /without access to the repo: team sre/);

  world.remote("api").teams.sre = "pull";
  await world.converge();
  assert.deepEqual(world.live().reviewers, [{ team: "sre" }]);
});

Deno.test("a secret is held back from an environment whose rules were refused", async () => {
  await using world = await withLive();
  world.github.inject("api", /deployment-branch-policies$/, () => Response.json({ message: "No" }, { status: 422 }), 1);

  const { code, failures } = await world.declare({ branches: ["main"], secrets }).command("apply --yes", SET);
  assert.deepEqual([code, world.live().secrets ?? {}], [1, {}]);
  assert.match(failures.api, /held back/);

  await world.converge("", SET);
  assert.deepEqual([patternsOf(world.live()), world.live().secrets], [["branch main"], SET]);
});

Deno.test("a team that is renamed stays a reviewer, through apply and undo", async () => {
  await using world = await withLive({ reviewers: [{ team: "ops" }] });
  world.account.addTeam("qa", { orgWide: "pull" });
  const org = { teams: { sre: { aliases: ["ops"] } } };
  world.declare({ reviewers: [{ team: "sre" }, { team: "@Acme/qa" }] }, { org });

  await world.sync("apply", "--yes");
  assert.deepEqual(world.live().reviewers, [{ team: "sre" }, { team: "qa" }]);

  await world.sync("undo", "--yes", "--allow-weakening");
  assert.deepEqual(world.live().reviewers, [{ team: "ops" }]);
});

Deno.test("a rule that is not declared is kept, though GitHub resets what it is not sent", async () => {
  const kept = { reviewers: [{ team: "ops" }], prevent_self_review: true, can_admins_bypass: false, policy: "custom" };
  await using world = await withLive({ ...kept, patterns: [{ name: "main" }] });

  await world.declare({ wait_timer: 5 }).sync("apply", "--yes");

  const { id: _, patterns, ...rules } = world.live();
  assert.deepEqual([rules, patternsOf({ patterns })], [{ ...kept, wait_timer: 5 }, ["branch main"]]);
});

Deno.test("weakening needs --allow-weakening, and undo brings the rules back", async () => {
  await using world = await withLive({ reviewers: [{ team: "ops" }], policy: "custom", patterns: [{ name: "main" }] });
  world.declare({ reviewers: [], branches: "all" });

  const { code, stdout } = await world.run(["apply", "--yes"]);
  assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
  assert.match(stdout, /need no review.*more branches/s);

  await world.converge();
  await world.sync("undo", "--yes");
  assert.deepEqual([world.live().reviewers, patternsOf(world.live())], [[{ team: "ops" }], ["branch main"]]);
});

Deno.test("undo makes a removed environment again with its rules and variables, but not its secrets", async () => {
  await using world = await withLive({
    ...{ wait_timer: 5, policy: "custom", patterns: [{ name: "v*", type: "tag" }] },
    ...{ variables: { A: "1" }, secrets: { ...SET } },
  });
  await world.forAll({ environments: {} }, { reconcile: { environments: "authoritative" } }).converge();
  assert.equal(world.live(), undefined);

  assert.match(await world.sync("undo", "--yes"), /its secrets .* are lost/);

  const live = world.live();
  assert.deepEqual([live.wait_timer, patternsOf(live), live.variables, live.secrets], [
    5,
    ["tag v*"],
    { A: "1" },
    undefined,
  ]);

  await world.sync("undo", ".ghorgsync.d/undo/2.jsonl", "--yes", "--allow-weakening");
  assert.deepEqual(world.remote("api").environments, {});
});

Deno.test("an authoritative policy empties only the lists that an environment declares", async () => {
  await using world = await withLive({ variables: { A: "1" }, secrets: { ...SET } });
  world.remote("api").environments.qa = { variables: { B: "2" } };
  world.forAll({ environments: { LIVE: { variables: {} }, qa: { secrets: {} } } }, {
    reconcile: { environments: "authoritative" },
  });

  assert.deepEqual(await world.converge(), [["DELETE api/environments/live/variables/A", undefined]]);
});

Deno.test("a later layer changes one rule or variable of an environment, and keeps the others", async () => {
  await using world = await withLive();

  await world.policy({
    defaults: { environments: { live: { wait_timer: 5, branches: "protected", variables: { A: "1", B: "1" } } } },
    repositories: { api: { environments: { Live: { wait_timer: 9, variables: { b: "2" } } } } },
  }).converge();

  const { wait_timer, policy, variables } = world.live();
  assert.deepEqual([wait_timer, policy, variables], [9, "protected", { A: "1", B: "2" }]);
});

Deno.test("what the organization's plan lacks in a private repo is named, and the rest is written", async () => {
  await using world = await withLive(undefined, { visibility: "private" });
  world.account.plan = "team";

  const { code, said } = await world.declare({ reviewers: [{ team: "ops" }], branches: "protected", secrets }).command(
    "apply --yes",
    SET,
  );

  assert.deepEqual([code, world.live().policy, world.live().secrets], [0, "protected", SET]);
  assert.match(said.api, /unavailable reviewers of live: .* team plan/);
});

Deno.test("a mistake in an environment is named before anything is written", async () => {
  await using world = await withLive();
  const table = [
    [{ reviewers: [{ team: "opps" }] }, /team "opps".*ops/s],
    [{ reviewers: [{ user: "nobody" }] }, /user "nobody"/],
    [{ reviewers: ["ops"] }, /team: SLUG/],
    [{ reviewers: [..."abcdefg"].map((user) => ({ user })) }, /6 reviewers, not 7/],
    [{ wait_timer: 43_201 }, /43,?200/],
    [{ prevent_self_review: true }, /needs a reviewer/],
    [{ branches: "protected", tags: ["v*"] }, /tags cannot go with/],
    [{ variables: { a: "1", A: "2" } }, /stands twice/],
    [{ secrets: { GITHUB_KEY: "env:KEY" } }, /secret name/],
  ];
  for (const [live, expected] of table) {
    const { code, stdout, stderr } = await world.declare(live).run(["apply", "--yes"]);
    assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
    assert.match(stdout + stderr, expected);
  }
});

Deno.test("a secret is held back from an environment whose rules could not be read", async () => {
  await using world = await withLive({ policy: "custom" });
  world.github.inject("api", /deployment-branch-policies/, () => Response.json({ message: "No" }, { status: 404 }));

  const { code, said } = await world.declare({ branches: ["main"], secrets }).command("apply --yes", SET);

  assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
  assert.match(said.api, /live\/KEY: the rules of its environment are not known/);
});

Deno.test("undo keeps an environment that has gained a secret, or whose variable has changed", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  const one = { variables: { A: "1" }, secrets };
  await world.forAll({ environments: { Gained: one, Changed: one, Same: one } }).converge("", SET);
  const { environments } = world.remote("api");
  environments.Gained.secrets.BY_HAND = "kept";
  environments.Changed.variables.A = "2";

  const said = await world.sync("undo", "--yes", "--allow-weakening");

  assert.deepEqual(
    Object.entries(environments).map(([name, { variables, secrets }]) => ({ name, variables, secrets })),
    [
      { name: "Gained", variables: {}, secrets: { BY_HAND: "kept" } },
      { name: "Changed", variables: { A: "2" }, secrets: {} },
    ],
  );
  assert.match(said, /environment Gained is left as it is: it holds BY_HAND/);
});

Deno.test("an authoritative policy keeps the environment of a Pages site while the site stays", async () => {
  const made = () => ({ environments: { "github-pages": {} }, pages: { build_type: "workflow" } });
  await using world = await PolicyWorld.having({ docs: made(), old: made() });
  world.forAll({ environments: {} }, {
    reconcile: { environments: "authoritative" },
    repositories: { old: { pages: false } },
  });

  const { changes } = await world.command("plan");

  assert.deepEqual(changes, { old: ["remove pages site", "remove environments github-pages"] });
});

Deno.test("branches: Protected is the keyword, and not a pattern that would keep every branch out", async () => {
  await using world = await withLive({});

  await world.declare({ branches: "Protected" }).converge();

  assert.equal(world.live().policy, "protected");
});
