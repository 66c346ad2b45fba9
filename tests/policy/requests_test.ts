import assert from "node:assert/strict";
import { largeOrganization } from "../support/large_organization.ts";
import { PolicyWorld, ruleset } from "../support/policy.ts";

Deno.test("settings, topics, labels and rulesets of 1,000 repos are planned in 60 requests", async () => {
  await using world = await largeOrganization(1000);

  const { code, document: { summary } } = await world.command("plan");

  assert.deepEqual([code, summary.repos, summary.changed, summary.changes], [0, 1000, 100, 400]);
  assert.ok(world.github.requests.length <= 60, `${world.github.requests.length} requests`);
});

Deno.test("what only REST can read is read only where it is declared, and costs no quota while it stays the same", async () => {
  await using world = await PolicyWorld.having({
    api: { variables: { A: "1" } },
    other: {},
    web: { variables: { A: "1" } },
  });
  world.policy({
    defaults: { has_wiki: true },
    repositories: { api: { variables: { A: "1" } }, other: {}, web: { variables: { A: "1" } } },
  });
  const perRepo = () =>
    world.github.seen("api", /^\/repos/).map(({ path, status }) => `${path.split("?")[0]} ${status}`).sort();

  await world.sync("plan");
  world.remote("web").variables.A = "2";
  const { changes } = await world.command("plan");

  assert.deepEqual([changes, perRepo()], [{ web: ["update variables A"] }, [
    "/repos/acme/api/actions/variables 304",
    "/repos/acme/web/actions/variables 200",
  ]]);
  world.folder.write({ ".ghorgsync.d/etags.json": "{ torn" });
  assert.deepEqual((await world.command("plan")).changes, changes);
});

Deno.test("a cached answer that lacks a field which is wanted now is asked for again", async () => {
  await using world = await PolicyWorld.having({
    api: { invitations: [{ login: "hubot", permission: "pull", expired: true }] },
  });
  const first = await world.forAll({ collaborators: { hubot: "pull" } }).command("plan");
  const file = ".ghorgsync.d/etags.json";
  world.folder.write({ [file]: world.folder.read(file).replace(/,"expired":true/, "") });

  const { changes } = await world.command("plan");

  assert.deepEqual([changes, first.changes.api.length], [first.changes, 1]);
  await world.command("plan");
  assert.deepEqual(world.github.seen("api", /invitations/).map(({ status }) => status), [304]);
});

Deno.test("a repo that GitHub cannot answer for is unknown, and the others are planned", async () => {
  await using world = await PolicyWorld.having({ api: {}, hopeless: {}, web: {} });
  world.github.inject(
    "api",
    /graphql/,
    ({ body }) =>
      Object.values(body.variables).includes("hopeless") ? new Response("<html>", { status: 502 }) : undefined,
  );

  const { code, changes, said } = await world.forAll({ has_wiki: false }).command("plan");

  assert.deepEqual([code, Object.keys(changes)], [1, ["api", "web"]]);
  assert.match(said.hopeless, /^unknown settings: .*502/);
});

Deno.test("a write whose answer is lost is not made twice, and one that was lost itself is sent again", async () => {
  await using world = await PolicyWorld.having({ api: {} });
  world.forAll({ labels: [{ name: "bug" }], rulesets: [ruleset("main")] });
  const lost = () => new Response("<html>", { status: 502 });
  world.github.inject("api", /labels$/, lost, 1);
  world.github.inject("api", /rulesets$/, ({ body }) => (world.remote("api").addRuleset(body), lost()), 1);

  const writes = await world.converge();

  assert.deepEqual(writes.map(([route]) => route), ["POST api/labels", "POST api/labels", "POST api/rulesets"]);
});
