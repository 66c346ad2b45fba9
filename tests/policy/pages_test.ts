import assert from "node:assert/strict";
import { PolicyWorld } from "../support/policy.ts";

const FILES = { files: { "index.md": "" } };
const MAIN = { source: { branch: "main" } };
const ofApi = (pages, more = {}) => ({ repositories: { api: { pages, ...more } } });

Deno.test("a site gets its domain at once, and HTTPS when the domain has a certificate", async () => {
  await using world = await PolicyWorld.having({ api: FILES });
  const api = world.remote("api");
  world.policy(ofApi({ ...MAIN, cname: "Docs.example.com", https_enforced: true }));

  const { failures } = await world.command("apply --yes");

  assert.match(failures.api, /https_enforced is not set yet: the domain has no certificate.*Apply again/);
  assert.partialDeepStrictEqual(api.pages, { cname: "docs.example.com", https_enforced: false });
  api.certifiedDomains.push("docs.example.com");
  await world.converge();
  assert.equal(api.pages.https_enforced, true);
});

Deno.test("undo gives a deleted site its source and its domain back", async () => {
  const pages = {
    ...{ build_type: "legacy", source: { branch: "main", path: "/docs" } },
    ...{ cname: "docs.example.com", https_enforced: false, public: true },
  };
  await using world = await PolicyWorld.having({ api: { ...FILES, pages } });

  await world.policy(ofApi(false)).converge();
  assert.equal(world.remote("api").pages, undefined);
  await world.sync("undo", "--yes");

  assert.deepEqual(world.remote("api").pages, pages);
});

Deno.test("a site is built only from a branch that the apply leaves", async () => {
  await using world = await PolicyWorld.having({ api: FILES });

  const { code, said } = await world.policy(ofApi(MAIN, { default_branch: "trunk" })).command("plan");
  assert.equal(code, 1);
  assert.match(said.api, /cannot be built from main: there is no such branch/);

  const layer = { pages: { source: { branch: "trunk" } }, default_branch: "trunk", visibility: "public" };
  await world.policy({ repositories: { api: layer, web: layer } }).converge();
  assert.deepEqual(world.github.repos.map(({ pages }) => pages.source.branch), ["trunk", "trunk"]);
});

Deno.test("a site on a private repo is private, or needs --allow-weakening", async () => {
  await using world = await PolicyWorld.having({ api: { ...FILES, visibility: "private" } });

  const plan = await world.policy({ repositories: { api: { pages: MAIN }, fresh: { pages: MAIN } } }).sync("plan");
  assert.equal(plan.match(/anyone may be able to read it/g).length, 2);
  await world.policy(ofApi({ ...MAIN, public: false })).sync("apply", "--yes");

  assert.equal(world.remote("api").pages.public, false);
});

Deno.test("a site that cannot be private is not published", async () => {
  await using world = await PolicyWorld.having({ api: { ...FILES, visibility: "private" } });
  world.account.plan = "team";
  world.policy(ofApi({ ...MAIN, public: false }));

  assert.match((await world.command("apply --yes")).said.api, /^unavailable pages: .*so none is made/);
  assert.deepEqual(world.writes, []);

  // Only an owner is told the organization's plan.
  world.github.inject("api", /^\/orgs\/acme$/, () => Response.json({ message: "No" }, { status: 403 }));
  assert.match((await world.command("apply --yes")).failures.api, /deleted again, since it could not be made private/);
  assert.equal(world.remote("api").pages, undefined);
});

Deno.test("a plan asks only about the repos that have a site", async () => {
  await using world = await PolicyWorld.having({ api: {}, docs: { pages: { build_type: "workflow" } } });

  const { changes } = await world.forAll({ pages: false }).command("plan");

  assert.deepEqual(changes, { docs: ["remove pages site"] });
  assert.deepEqual(world.github.seen("api", /pages/).map(({ path }) => path), ["/repos/acme/docs/pages"]);
});
