// What stands between a plan and its writes.
import assert from "node:assert/strict";
import { PolicyWorld, reviews, ruleset } from "../support/policy.ts";
import { serverState } from "../support/server_state.ts";

async function emptyRepoWithSource() {
  const world = await PolicyWorld.having({ app: { rulesets: [ruleset("main", [reviews(2)]), ruleset("tags")] } });
  await world.github.addRepo("elsewhere", "legacy");
  const app = { source: world.github.urlOf("elsewhere/legacy"), rulesets: [ruleset("main", [reviews(0)])] };
  return world.policy({ repositories: { app }, reconcile: { rulesets: "authoritative" } });
}

Deno.test("an empty repo that is filled from a source has its rules compared like any other's", async () => {
  await using world = await emptyRepoWithSource();
  const before = serverState(world);

  const { code, stdout } = await world.run(["apply", "--yes"]);

  assert.deepEqual({ code, writes: world.writes, isEmpty: world.remote("app").isEmpty }, {
    code: 1,
    writes: [],
    isEmpty: true,
  });
  assert.match(stdout, /\+ migrate[^]*2 -> 0\n +\[weakens\] fewer reviews\n {2}- ruleset tags/);
  await world.converge();
  assert.deepEqual([world.remote("app").isEmpty, world.remote("app").rulesets.length], [false, 1]);
  await world.sync("undo", "--yes", "--allow-weakening");
  assert.deepEqual(serverState(world), before);
});

Deno.test("an empty repo that has moved since the plan is refused before the push", async () => {
  await using world = await emptyRepoWithSource();
  await world.sync("plan", "--out", "plan.json");
  world.remote("app").addRuleset(ruleset("new"));

  const { code, document } = await world.command("apply plan.json --yes --allow-weakening");

  assert.deepEqual([code, document.results[0].status, world.writes, world.remote("app").isEmpty], [
    1,
    "refused",
    [],
    true,
  ]);
});

Deno.test("a new repo loses only what its plan spoke of", async () => {
  await using world = await PolicyWorld.having({});
  await world.github.addRepo("opensource", "tool", { files: { "docs/theirs.md": "1\n" } });
  world.folder.write({ "docs/ours.md": "2\n" });
  const ours = {
    upstream: "opensource/tool",
    labels: [{ name: "own" }],
    rulesets: [],
    files: [{ path: "docs", source: "./docs/", reconcile: "authoritative" }],
  };
  const reconcile = { labels: "authoritative", rulesets: "authoritative" };
  world.policy({ repositories: { ours }, reconcile, delivery: { via: "push" } });
  // As another tool would that watches for new repos.
  world.github.inject("api", /forks$/, async (_, serve) => {
    const response = await serve();
    world.remote("ours").addRuleset(ruleset("theirs"));
    return response;
  });

  const { code, said, failures } = await world.command("apply --yes --allow-weakening");

  const { labels, rulesets } = world.remote("ours");
  assert.match(said.ours, /default labels will be removed unless declared/);
  assert.match(failures.ours, /could not show what becomes of file docs\/theirs.md[^]*ruleset theirs: held back/);
  assert.deepEqual([code, labels.map(({ name }) => name), rulesets.length, Object.keys(world.remote("ours").files())], [
    1,
    ["own"],
    1,
    ["docs/theirs.md"],
  ]);
  await world.converge();
});

Deno.test("a change that has come to weaken a repo since the plan is refused", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  await world.forAll({ branch_protection: [{ pattern: "main" }] }).sync("plan", "--out", "plan.json");
  world.remote("api").addProtectionRule({
    pattern: "*",
    requiresApprovingReviews: true,
    requiredApprovingReviewCount: 2,
  });

  const { code, failures } = await world.command("apply plan.json --yes --allow-weakening");

  assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
  assert.match(failures.api, /has moved since the plan/);
});

Deno.test("a saved plan carries its errors and failed reads to apply", async () => {
  await using world = await PolicyWorld.having({ api: {}, old: {}, web: {} });
  world.github.move(world.remote("old"), "acme", "renamed");
  world.policy({ repositories: { api: { has_wiki: false }, old: {}, web: { variables: { A: "1" } } } });
  world.github.inject("api", /variables/, () => Response.json({ message: "No" }, { status: 403 }), 1);
  assert.equal((await world.command("plan --out plan.json")).code, 1);

  const { code, said } = await world.command("apply plan.json --yes");

  assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [["PATCH api", { has_wiki: false }]] });
  assert.match(said.old, /it is now acme\/renamed/);
  assert.match(said.web, /^unknown variables/);
  assert.equal((await world.command("apply plan.json --yes --repo api")).code, 0);
});

async function withTeams() {
  const names = ["a", "b", "c", "d"];
  const world = await PolicyWorld.having(
    Object.fromEntries(names.map((name) => [name, { teams: { core: "maintain" } }])),
  );
  for (const slug of ["core", "ops"]) world.account.addTeam(slug);
  return world;
}

Deno.test("a plan marks lost access and new admins, and sums them up", async () => {
  await using world = await withTeams();
  world.forAll({ teams: { ops: "admin" } }, {
    repositories: { d: { teams: { core: "pull" } } },
    reconcile: { teams: "authoritative" },
  });

  const text = await world.sync("plan", "--out", "plan.json");

  assert.match(text, /\+ team ops: permission: admin\n +\[new admin\]/);
  assert.match(text, /- team core\n +\[removes access\] maintain/);
  assert.match(
    text,
    /4 changes remove access: team core \(4 repos\).\n4 changes make a new admin: team ops/,
  );
  assert.deepEqual((await world.json("apply", "plan.json", "--dry-run")).risks, {
    removals: 3,
    max_removals: null,
    removes_access: 4,
    new_admin: 4,
    cannot_be_undone: 0,
  });
});

Deno.test("the max_removals that import writes refuses a slip, also through a saved plan, until the flag allows it", async () => {
  await using world = await withTeams();
  await world.sync("import", "--org", "acme", "--only", "teams");
  const slip = world.folder.read("policy.yml").replace(/teams:\n +core: maintain/, "teams: {}");
  world.folder.write({ "policy.yml": `${slip}reconcile: { teams: authoritative }\n` });
  assert.match(await world.sync("plan", "--out", "plan.json"), /It removes 4 things, and the limit is 3/);

  for (const line of ["apply", "apply plan.json", "apply --max-removals 2"]) {
    const { code, stderr } = await world.command(`${line} --yes --allow-weakening`);
    assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] }, line);
    assert.match(stderr, /--max-removals 4/);
  }
  assert.equal((await world.converge("--max-removals 4")).length, 4);
});

Deno.test("an expired invitation is deleted, and sent again", async () => {
  await using world = await PolicyWorld.having({
    api: { invitations: [{ id: 7, login: "ann", permission: "pull", expired: true }] },
  });
  world.github.addAccount("ann", "User");
  assert.match(
    await world.forAll({ collaborators: { ann: "push" } }).sync("plan"),
    /expired invitation[^]*About 2 writes/,
  );

  const writes = await world.converge();

  assert.deepEqual(writes, [["DELETE api/invitations/7", undefined], ["PUT api/collaborators/ann", {
    permission: "push",
  }]]);
});

Deno.test("a setting that the organization enforces fails alone, and costs later repos one request", async () => {
  await using world = await PolicyWorld.having({ a: { mergeMethods: ["merge"] }, b: { mergeMethods: ["merge"] } });
  world.account.enforces = ["web_commit_signoff_required", "secret_scanning_push_protection"];
  world.forAll({
    allow_merge_commit: false,
    allow_squash_merge: true,
    squash_merge_commit_title: "PR_TITLE",
    squash_merge_commit_message: "BLANK",
    has_wiki: false,
    web_commit_signoff_required: true,
    secret_scanning: true,
    secret_scanning_push_protection: true,
  });

  const { code, failures } = await world.command("apply --yes");

  assert.equal(code, 1);
  assert.match(failures.b, /^secret_scanning_push_protection: .*\nweb_commit_signoff_required: .*enforced[^\n]*$/);
  assert.equal(world.writes.filter(([route]) => route === "PATCH b").length, 4);
  const left = ["update settings web_commit_signoff_required", "update settings secret_scanning_push_protection"];
  assert.deepEqual((await world.command("plan")).changes, { a: left, b: left });
});

Deno.test("an enforced value that does not change is left out of its neighbour's request", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  world.account.enforces = ["can_approve_pull_request_reviews"];
  world.forAll({ actions: { workflow_permissions: "write", can_approve_pull_requests: true } });

  const { failures } = await world.command("apply --yes --allow-weakening");

  assert.match(failures.api, /^actions.can_approve_pull_requests: [^\n]*$/);
  assert.equal(world.remote("api").actions.default_workflow_permissions, "write");
});

Deno.test("a setting that contradicts what a repo has holds up no other", async () => {
  await using world = await PolicyWorld.having({ api: {} });

  const { code, said } = await world.forAll({ secret_scanning_push_protection: true, has_wiki: false }).command(
    "apply --yes",
  );

  assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [["PATCH api", { has_wiki: false }]] });
  assert.match(said.api, /needs secret_scanning/);
});

Deno.test("a plan that stops does not leave the one before it to be applied", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  await world.forAll({ has_wiki: false }).sync("plan", "--out", "plan.json");
  await world.forAll({ teams: { nobody: "push" } }).command("plan --out plan.json");

  const { code, stderr } = await world.command("apply plan.json --yes");

  assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
  assert.match(stderr, /holds no plan, since that failed: .*"nobody"/);
});
