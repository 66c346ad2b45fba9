import assert from "node:assert/strict";
import { mayOverlap } from "../../src/policy/resources/branch_protection/priority.ts";
import { actAsOldServer } from "../sandbox/old_server.ts";
import { PolicyWorld } from "../support/policy.ts";
import { blindToTeams, declaring, failQueries, LISTED, REVIEWED, ruleIn, worldWith } from "../support/protection.ts";

const DECLARED = {
  pattern: "main",
  required_reviews: 1,
  push_allowances: { teams: ["Core"], apps: ["bot"] },
  pull_request_bypassers: { users: ["Ann"] },
  force_push_bypassers: { teams: ["acme/core"] },
  dismissal_restrictions: { users: ["ann"] },
  required_deployments: ["qa"],
};

const listReads = (world: PolicyWorld) =>
  world.github.requests.filter(({ body }) => body?.query?.includes("Allowances(")).length;

for (const isOld of [false, true]) {
  Deno.test(`the lists are written with their switches${isOld ? " on the oldest server" : ""}`, async () => {
    await using world = await worldWith();
    if (isOld) actAsOldServer(world.github);

    await declaring(world, DECLARED).converge();

    assert.partialDeepStrictEqual(ruleIn(world), LISTED);
  });
}

Deno.test("an imported policy sees an entry that is added to an empty list", async () => {
  await using world = await worldWith({ pattern: "main", ...REVIEWED });
  await world.sync("import", "--org", "acme", "--only", "branch_protection");
  Object.assign(ruleIn(world), { bypassPullRequestAllowances: [{ user: "ann" }], bypassForcePushAllowances: ["core"] });

  const { code, document } = await world.command("plan --ci");

  assert.equal(code, 3);
  assert.deepEqual(document.subjects[0].changes[0].details, [
    "pull_request_bypassers.users: - ann",
    "force_push_bypassers.teams: - core",
  ]);
});

const WEAKENING: Array<[live: object, declared: object, weakens: string[]]> = [
  [LISTED, { push_allowances: { teams: ["core"], users: ["ann"] } }, ["user ann may push"]],
  [LISTED, { pull_request_bypassers: { teams: ["core"] } }, ["team core may skip pull requests"]],
  [LISTED, { dismissal_restrictions: { apps: ["bot"] } }, ["app bot may dismiss reviews"]],
  [LISTED, { restrict_dismissals: false }, ["restrict_dismissals is loosened"]],
  [LISTED, { required_deployments: [] }, ["fewer deployments"]],
  [LISTED, { push_allowances: {}, required_deployments: ["qa", "live"] }, []],
  [{}, { force_push_bypassers: { teams: ["core"] } }, ["team core may force-push"]],
  [{ allowsForcePushes: true }, { force_push_bypassers: { teams: ["core"] } }, []],
  [{}, { push_allowances: { teams: ["core"] }, required_reviews: 1, pull_request_bypassers: { users: ["ann"] } }, []],
  [
    { pattern: "*", bypassForcePushAllowances: ["core"] },
    { force_push_bypassers: { teams: ["core"], users: ["ann"] } },
    [
      "it takes over from *: user ann may force-push",
    ],
  ],
];

Deno.test("a list weakens a rule only where it lets in someone who was kept out", async () => {
  const byRepo = (pick) => Object.fromEntries(WEAKENING.map((row, index) => [`r${index}`, pick(row)]));
  await using world = await PolicyWorld.having(
    byRepo(([live]) => ({ protectionRules: [{ pattern: "main", ...live }], teams: { core: "push" } })),
  );
  world.account.members.push("ann");
  world.account.installations.push({ id: 77, slug: "bot" });
  world.policy({ repositories: byRepo(([, rule]) => ({ branch_protection: [{ pattern: "main", ...rule }] })) });

  const { document } = await world.command("plan");

  assert.deepEqual(
    Object.fromEntries(document.subjects.map(({ name, changes }) => [name, changes[0].weakens])),
    byRepo(([, , weakens]) => weakens),
  );
});

Deno.test("a list that is not declared is neither read nor changed", async () => {
  await using world = await worldWith(LISTED);

  const { code } = await declaring(world, { enforce_admins: true }).command("apply --yes");

  assert.deepEqual({ code, reads: listReads(world) }, { code: 0, reads: 0 });
  assert.partialDeepStrictEqual(ruleIn(world), { ...LISTED, isAdminEnforced: true });
});

Deno.test("the lists of many repos are read in one request", async () => {
  await using world = await PolicyWorld.having(
    Object.fromEntries(["a", "b", "c"].map((name) => [name, { protectionRules: [LISTED] }])),
  );

  const { code } = await declaring(world, { push_allowances: {}, force_push_bypassers: {} }).command("plan --ci");

  assert.deepEqual({ code, reads: listReads(world) }, { code: 3, reads: 1 });
});

Deno.test("a name that does not exist, or a list whose switch is declared off, stops all writes", async () => {
  await using world = await worldWith();
  for (
    const [rule, message] of [
      [{ push_allowances: { teams: ["cor"] } }, /the team "cor".*Did you mean "core"/s],
      [{ push_allowances: { teams: ["other/core"] } }, /"other\/core" is not one of acme/],
      [{ force_push_bypassers: { users: ["nobody"] } }, /the user "nobody"/],
      [{ force_push_bypassers: { apps: ["none"] } }, /the app "none"/],
      [{ restrict_pushes: false, push_allowances: { users: ["ann"] } }, /no effect with restrict_pushes: false/],
    ]
  ) {
    const { code, stderr } = await declaring(world, rule).command("apply --yes");

    assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
    assert.match(stderr, message);
  }
});

Deno.test("validate refuses a list whose switch is declared off", async () => {
  await using world = await worldWith();
  declaring(world, { allow_force_pushes: true, force_push_bypassers: { users: ["ann"] } });

  const { code, stderr } = await world.run(["validate"]);

  assert.equal(code, 1);
  assert.match(stderr, /force_push_bypassers of main has no effect with allow_force_pushes: true/);
});

Deno.test("bypassers of a rule that requires no pull request are named, and not sent", async () => {
  await using world = await worldWith({ pattern: "main" });

  const { changes, said } = await declaring(world, { pull_request_bypassers: { users: ["ann"] } }).command("plan");

  assert.deepEqual(changes, {});
  assert.match(said.api, /pull_request_bypassers of main: the rule requires no pull request/);
});

Deno.test("an actor that GitHub drops for lack of write access is named in the error", async () => {
  await using world = await worldWith();

  const { code, failures } = await declaring(world, { push_allowances: { teams: ["core", "docs"] } }).command(
    "apply --yes",
  );

  assert.equal(code, 1);
  assert.match(failures.api, /lacks write access to the repo\. Grant it to team docs\./);
});

Deno.test("a list with a hidden team is unknown and kept, while the rest of its rule is applied", async () => {
  await using world = await worldWith(LISTED);
  declaring(world, { force_push_bypassers: { users: ["ann"] }, pull_request_bypassers: {} });

  const { code, said } = await world.command("apply --yes", blindToTeams(world));

  assert.equal(code, 1);
  assert.match(said.api, /unknown force_push_bypassers of main: it holds a team or app .*Members: read/);
  const { bypassForcePushAllowances: force, bypassPullRequestAllowances: reviews } = ruleIn(world);
  assert.deepEqual({ force, reviews }, { force: ["core"], reviews: [] });
});

Deno.test("import leaves out a list with a hidden team, with a warning only", async () => {
  await using world = await worldWith(LISTED);

  const { code, stderr } = await world.command("import --org acme --only branch_protection", blindToTeams(world));

  assert.equal(code, 0);
  assert.match(stderr, /left out of api: branch_protection main, push_allowances.*Members: read/);
  assert.doesNotMatch(world.folder.read("policy.yml"), /push_allowances/);
});

Deno.test("import fails if the request for the lists fails", async () => {
  await using world = await worldWith(LISTED);
  failQueries(world, "Allowances(");

  const { code, document } = await world.command("import --org acme --only branch_protection");

  assert.deepEqual({ code, unknown: document.unknown.length }, { code: 1, unknown: 4 });
});

Deno.test("a later layer's list sets the flag that an earlier layer had against it", async () => {
  await using world = await worldWith({ pattern: "main", allowsForcePushes: true });
  const layer = (rule) => ({ branch_protection: [{ pattern: "main", ...rule }] });
  const off = { required_reviews: 1, allow_force_pushes: true, restrict_pushes: false, restrict_dismissals: false };
  const lists = { force_push_bypassers: {}, push_allowances: { teams: ["core"] }, dismissal_restrictions: {} };

  await world.forAll(layer(off), { repositories: { api: layer(lists) } }).converge();

  assert.partialDeepStrictEqual(ruleIn(world), {
    allowsForcePushes: false,
    restrictsPushes: true,
    pushAllowances: ["core"],
    restrictsReviewDismissals: true,
  });
});

Deno.test("an empty list that has no effect is named", async () => {
  await using world = await worldWith({ pattern: "main" });
  declaring(world, { allow_force_pushes: true, force_push_bypassers: {}, pull_request_bypassers: {} });

  const { said } = await world.command("plan");

  assert.match(said.api, /force_push_bypassers of main: it has no effect with allow_force_pushes: true/);
  assert.match(said.api, /pull_request_bypassers of main: the rule requires no pull request/);
});

Deno.test("a plan names each unmanaged rule that takes branches over from a declared one", async () => {
  await using world = await worldWith(
    { pattern: "r*" },
    { pattern: "*", ...REVIEWED, bypassPullRequestAllowances: [{ user: "ann" }] },
    { pattern: "main", ...REVIEWED, bypassPullRequestAllowances: [{ user: "ann" }, "core"] },
    { pattern: "next", ...REVIEWED, isAdminEnforced: true },
    { pattern: "younger-*" },
    { pattern: "out/of-reach" },
  );

  const { said } = await declaring(world, { pattern: "*", required_reviews: 1 }).command("plan");

  assert.deepEqual(said.api.replaceAll('"', "").split("\n"), [
    "the protection of r* is unmanaged, and is older, so it may take branches over from *. It is weaker: fewer reviews",
    "the protection of main is unmanaged, and takes that branch over from *. It is weaker: team core may skip pull requests",
    "the protection of next is unmanaged, and takes that branch over from *",
  ]);
});

Deno.test("two patterns overlap unless their depth or their fixed ends differ", () => {
  const rows = [
    ["*", "release-*", true],
    ["*/*", "release/*", true],
    ["**/*", "a/b/*", true],
    ["**/x", "x*", true],
    ["v[0-9]", "*1", true],
    ["main", "m*", true],
    ["*", "release/*", false],
    ["a/*", "b/*", false],
    ["*-rc", "*-beta", false],
    ["a/**/*", "b*", false],
    ["*/x", "a*/y", false],
  ];
  assert.deepEqual(rows.map(([a, b]) => [a, b, mayOverlap(a, b)]), rows);
  assert.deepEqual(rows.map(([a, b]) => [a, b, mayOverlap(b, a)]), rows);
});

Deno.test("a rule whose team cannot be looked up is not made, and the one that it replaces stays", async () => {
  await using world = await worldWith({ pattern: "m*" });
  const branch_protection = [{ pattern: "main", push_allowances: { teams: ["core"] } }];
  world.forAll({ branch_protection, reconcile: { branch_protection: "authoritative" } });

  const { code, said } = await world.command("apply --yes --allow-weakening", blindToTeams(world));

  assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
  assert.match(said.api, /unknown protection of main: team core/);
});

Deno.test("an entry beyond the first page of a list is seen", async () => {
  const users = Array.from({ length: 101 }, (_, index) => ({ user: `user${index}` }));
  await using world = await worldWith({ pattern: "main", bypassForcePushAllowances: users });

  const { document } = await declaring(world, { force_push_bypassers: {} }).command("plan");

  assert.equal(document.subjects[0].changes[0].before.force_push_bypassers.users.length, 101);
});

Deno.test("a personal repo gets its rule without the lists, which are named", async () => {
  await using world = await PolicyWorld.having({});
  world.github.addAccount("octocat", "User");
  const repo = await world.github.addRepo("octocat", "api", { files: null });
  const policy = { user: "octocat", repositories: { api: { branch_protection: [DECLARED] } } };
  world.folder.write({ "policy.yml": JSON.stringify(policy) });

  const { code, said } = await world.command("apply --yes");

  assert.equal(code, 0);
  assert.partialDeepStrictEqual(repo.protectionRules[0], {
    ...REVIEWED,
    restrictsPushes: false,
    requiresDeployments: true,
  });
  assert.equal(said.api.match(/unavailable .* only in an organization's repos/g).length, 4);
});

Deno.test("Terraform's spellings of actors are applied, and what it does not declare is emptied", async () => {
  await using world = await worldWith({ pattern: "main", bypassForcePushAllowances: ["core"] });
  world.forAll({
    branch_protections: [{
      pattern: "main",
      required_pull_request_reviews: { dismissal_restrictions: { teams: ["/Ann"] } },
      restrict_pushes: { push_allowances: { teams: ["acme/core"], apps: [btoa("03:App77")] } },
    }],
  });

  await world.converge();

  const { pushAllowances, reviewDismissalAllowances, bypassForcePushAllowances } = ruleIn(world);
  assert.deepEqual({ pushAllowances, reviewDismissalAllowances, bypassForcePushAllowances }, {
    pushAllowances: LISTED.pushAllowances,
    reviewDismissalAllowances: LISTED.reviewDismissalAllowances,
    bypassForcePushAllowances: [],
  });
});

Deno.test("a saved plan applies its lists", async () => {
  await using world = await worldWith();
  await declaring(world, DECLARED).sync("plan", "--out", "plan.json");

  await world.sync("apply", "plan.json", "--yes");

  assert.partialDeepStrictEqual(ruleIn(world), LISTED);
});
