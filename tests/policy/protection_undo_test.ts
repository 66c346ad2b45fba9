import assert from "node:assert/strict";
import { schema } from "../sandbox/graphql/schema.ts";
import type { PolicyWorld } from "../support/policy.ts";
import { blindToTeams, declaring, failQueries, LISTED, REVIEWED, ruleIn, worldWith } from "../support/protection.ts";

const UNDO = "undo --yes --allow-weakening";
const CHECKED = { requiresStatusChecks: true, requiredStatusChecks: [{ context: "ci", app: { databaseId: 77 } }] };

const keeping = (world: PolicyWorld, ...patterns: string[]) =>
  world.forAll({
    branch_protection: patterns.map((pattern) => ({ pattern })),
    reconcile: { branch_protection: "authoritative" },
  });
const lossesIn = ({ subjects: [{ changes }] }) =>
  Object.fromEntries(
    changes.map(({ key, risks = [] }) => [key, risks.map(({ detail }) => detail.replaceAll('"', ""))]),
  );

function renameCore(world: PolicyWorld) {
  world.account.team("core").slug = "kernel";
  world.remote("api").teams.kernel = "push";
  ruleIn(world).pushAllowances = ruleIn(world).pushAllowances.map((one) => one === "core" ? "kernel" : one);
}

for (
  const [what, layer] of Object.entries({
    "a removed rule": { branch_protection: [], reconcile: { branch_protection: "authoritative" } },
    "switches that were turned off": {
      branch_protection: [{
        pattern: "main",
        required_reviews: false,
        restrict_pushes: false,
        allow_force_pushes: true,
      }],
    },
  })
) {
  Deno.test(`undo restores the undeclared lists of ${what}`, async () => {
    await using world = await worldWith(LISTED);
    await world.forAll(layer).converge();

    await world.sync("undo", "--yes", "--allow-weakening");

    assert.partialDeepStrictEqual(ruleIn(world), LISTED);
  });
}

Deno.test("undo restores a list without the team that has gone, and names it", async () => {
  await using world = await worldWith(LISTED);
  await declaring(world, { push_allowances: {} }).converge();
  delete world.remote("api").teams.core;
  Object.assign(world.account, { teams: [] });
  ruleIn(world).bypassForcePushAllowances = [];

  const { said } = await world.command("undo --yes --allow-weakening");

  assert.deepEqual(ruleIn(world).pushAllowances, [{ app: 77 }]);
  assert.match(said.api, /team core in the rule for main: it no longer exists/);
});

Deno.test("every flag that GitHub takes survives a removal and its undo", async () => {
  const inputs = Object.values(schema.getType("CreateBranchProtectionRuleInput").getFields());
  const flags = inputs.filter(({ type }) => String(type) === "Boolean").map(({ name }) => [name, true]);
  const rule = { ...LISTED, ...CHECKED, ...Object.fromEntries(flags), bypassForcePushAllowances: [] };
  await using world = await worldWith(rule);
  await keeping(world).converge();

  await world.sync(...UNDO.split(" "));

  assert.partialDeepStrictEqual(ruleIn(world), rule);
});

Deno.test("undo restores a private app with a token that cannot list the installations", async () => {
  await using world = await worldWith(LISTED);
  const permissions = { administration: "write", members: "read" };
  const env = { GITHUB_TOKEN: world.github.issueToken({ owners: ["acme"], permissions }) };
  await keeping(world).converge("", env);

  const { code } = await world.command(UNDO, env);

  assert.equal(code, 0);
  assert.partialDeepStrictEqual(ruleIn(world), LISTED);
});

for (const [before, teams, expected] of [[["core"], [], ["kernel"]], [[], ["core"], []]]) {
  Deno.test(`undo follows a team that was ${teams.length > 0 ? "added" : "taken out"}, then renamed`, async () => {
    await using world = await worldWith({ pattern: "main", restrictsPushes: true, pushAllowances: before });
    await declaring(world, { push_allowances: { teams } }).converge();
    renameCore(world);
    world.account.addTeam("core");

    const { code, said } = await world.command(UNDO);

    assert.deepEqual({ code, said, list: ruleIn(world).pushAllowances }, { code: 0, said: {}, list: expected });
  });
}

Deno.test("a removed rule comes back without an app that is gone or a team that is hidden", async () => {
  await using world = await worldWith({ ...LISTED, ...CHECKED });
  await keeping(world).converge();
  world.account.installations.at(-1).isDeleted = true;

  const { code, said } = await world.command(UNDO, blindToTeams(world));

  const { pushAllowances, bypassPullRequestAllowances: bypassers, requiredStatusChecks: checks } = ruleIn(world);
  assert.deepEqual({ code, pushAllowances, bypassers, checks }, {
    code: 1,
    pushAllowances: [],
    bypassers: [{ user: "ann" }],
    checks: [{ context: "ci", app: null }],
  });
  assert.match(said.api, /unknown team core .* may not see[^]*app bot .* no longer exists[^]*check ci .* no longer/);
});

Deno.test("a recorded id is sent as it is when its lookup fails", async () => {
  await using world = await worldWith(LISTED);
  await keeping(world).converge();
  failQueries(world, ") { __typename ... on App");

  const { code } = await world.command(UNDO);

  assert.equal(code, 0);
  assert.partialDeepStrictEqual(ruleIn(world), LISTED);
});

Deno.test("a rule is not removed while its lists cannot be read for the record", async () => {
  await using world = await worldWith(LISTED);
  failQueries(world, "Allowances(");

  const { failures } = await keeping(world).command("apply --yes --allow-weakening");

  assert.deepEqual(world.writes, []);
  assert.match(failures.api, /could not be read for undo: Down/);
});

Deno.test("the plan marks a removal that loses a rule's priority, or what the token may not see", async () => {
  await using world = await worldWith(
    { pattern: "release-*" },
    { pattern: "release/*" },
    { pattern: "main", bypassForcePushAllowances: ["core"] },
    { pattern: "next", ...CHECKED, bypassForcePushAllowances: [{ user: "ann" }] },
    { pattern: "*" },
    { pattern: "younger-*" },
  );
  world.account.installations.at(-1).hidden = true;

  const { document } = await keeping(world, "*").command("plan", blindToTeams(world));

  assert.deepEqual(lossesIn(document), {
    "release-*": ["its priority over * is lost, since older rules come first"],
    "release/*": [],
    main: ["force_push_bypassers holds a team or app that this token may not see"],
    next: ["the check ci is tied to an app that this token may not see"],
    "younger-*": [],
  });
});

Deno.test("rules that were removed together come back in their order, and are not marked", async () => {
  const patterns = ["z*", "*", "a*"];
  await using world = await worldWith(...patterns.map((pattern) => ({ pattern })));
  await keeping(world).converge();

  const { said } = await world.command(UNDO);

  assert.deepEqual({ said, order: world.remote("api").protectionRules.map(({ pattern }) => pattern) }, {
    said: {},
    order: patterns,
  });
});

const SINCE: Array<[claim: string, live: object, declared: object, since: object, after: object, note: RegExp]> = [
  [
    "keeps the switch of a list that someone has added to",
    {},
    { push_allowances: { teams: ["core"] }, enforce_admins: true },
    { pushAllowances: ["core", { user: "ann" }] },
    { restrictsPushes: true, pushAllowances: ["core", { user: "ann" }], isAdminEnforced: false },
    /^.*push_allowances has changed since.*\n.*restrict_pushes is left as it is.*$/,
  ],
  [
    "keeps the reviews that someone's later options need",
    {},
    { required_reviews: 1, require_last_push_approval: true },
    { dismissesStaleReviews: true, restrictsReviewDismissals: true },
    { ...REVIEWED, dismissesStaleReviews: true, restrictsReviewDismissals: true, requireLastPushApproval: false },
    /^.*required_reviews is left as it is.* dismiss_stale_reviews, restrict_dismissals$/,
  ],
  [
    "keeps the ban on force pushes that someone has made an exception to",
    { allowsForcePushes: true },
    { allow_force_pushes: false },
    { bypassForcePushAllowances: ["core"] },
    { allowsForcePushes: false, bypassForcePushAllowances: ["core"] },
    /^.*allow_force_pushes is left as it is.*$/,
  ],
  [
    "names a list whose switch someone has turned off",
    { ...REVIEWED, bypassPullRequestAllowances: ["core"] },
    { pull_request_bypassers: {} },
    { requiresApprovingReviews: false },
    { requiresApprovingReviews: false },
    /^.*pull_request_bypassers is not restored, since required_reviews has changed since$/,
  ],
];

for (const [claim, live, declared, since, after, note] of SINCE) {
  Deno.test(`undo ${claim}`, async () => {
    await using world = await worldWith({ pattern: "main", ...live });
    await declaring(world, declared).converge();
    Object.assign(ruleIn(world), since);

    const { code, said } = await world.command(UNDO);

    assert.equal(code, 0);
    assert.partialDeepStrictEqual(ruleIn(world), after);
    assert.match(said.api, note);
  });
}

for (const before of [[{ pattern: "main", ...REVIEWED, bypassPullRequestAllowances: [{ user: "ann" }] }], []]) {
  Deno.test(`undo takes back a list that GitHub took in part, in ${before[0] ? "an old" : "a new"} rule`, async () => {
    await using world = await worldWith(...before);
    declaring(world, { required_reviews: 1, pull_request_bypassers: { teams: ["core", "docs"] } });
    await world.command("apply --yes --allow-weakening");
    assert.deepEqual(ruleIn(world).bypassPullRequestAllowances, ["core"]);

    const { code, said } = await world.command(UNDO);

    assert.deepEqual({ code, said, list: ruleIn(world)?.bypassPullRequestAllowances }, {
      code: 0,
      said: {},
      list: before[0]?.bypassPullRequestAllowances,
    });
  });
}
