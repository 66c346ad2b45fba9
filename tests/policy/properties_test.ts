import assert from "node:assert/strict";
import { ON_DEFAULT, PolicyWorld, ruleset } from "../support/policy.ts";
import { serverState } from "../support/server_state.ts";

const tier = (...allowed_values) => ({ value_type: "single_select", allowed_values });
const valuesIn = (world) => Object.fromEntries(world.github.repos.map(({ name, properties }) => [name, properties]));

async function having(repos, definitions) {
  const entries = Object.entries(repos).map(([name, properties]) => [name, { properties }]);
  const world = await PolicyWorld.having(Object.fromEntries(entries));
  world.account.properties = definitions;
  return world;
}

Deno.test("a saved plan defines a property and sets it, and undo takes both back", async () => {
  await using world = await having({ api: {} }, {});
  const before = serverState(world);
  world.policy(`
org:
  properties:
    tier: { value_type: single_select, allowed_values: [007, 1.10] }
    langs: { value_type: multi_select, allowed_values: [go, ts] }
    pci: { value_type: true_false }
repositories:
  api: { properties: { tier: 007, langs: go, pci: true } }
`);

  await world.sync("plan", "--out", "plan.json");
  await world.sync("apply", "plan.json", "--yes");

  assert.deepEqual(valuesIn(world), { api: { tier: "007", langs: ["go"], pci: "true" } });
  assert.equal((await world.command("plan --ci")).code, 0);
  await world.sync("undo", "--yes");
  assert.deepEqual(serverState(world), before);
});

Deno.test("one apply allows a new value, moves the repos to it, and then drops the old one", async () => {
  await using world = await having({ api: { tier: "old" } }, { tier: tier("old", "other") });
  const before = serverState(world);
  world.forAll({ properties: { tier: "new" } }, { org: { properties: { tier: tier("new", "other") } } });

  const writes = await world.converge();

  assert.deepEqual(writes.map(([, body]) => body.allowed_values ?? body.properties[0].value), [
    ["new", "other", "old"],
    "new",
    ["new", "other"],
  ]);
  await world.sync("undo", "--yes");
  assert.deepEqual(serverState(world), before);
});

Deno.test("a plan names the repos that still have a value which is dropped", async () => {
  await using world = await having({ api: { tier: "old" }, web: { tier: "new" } }, { tier: tier("old", "new") });
  world.policy({ org: { properties: { tier: tier("new") } } });

  assert.match(await world.sync("plan"), /api would lose the value/);
});

Deno.test("what GitHub would refuse of a property is found in the plan", async () => {
  const definitions = {
    tier: tier("gold"),
    site: { value_type: "url" },
    cost: { ...tier("1"), source_type: "enterprise" },
  };
  await using world = await having({ api: {} }, definitions);
  const values = (properties) => ({ repositories: { api: { properties } } });
  const defines = (properties) => ({ org: { properties } });
  const table = [
    [values({ teir: "gold" }), /no property teir. Did you mean "tier"/],
    [values({ tier: "Gold" }), /does not allow Gold. Did you mean "gold"/],
    [values({ tier: ["gold"] }), /takes one value, not a list/],
    [values({ site: "nowhere" }), /takes a URL/],
    [defines({ tier: { value_type: "string" } }), /single_select, which cannot change/],
    [defines({ Tier: tier("gold") }), /exists as tier/],
    [defines({ cost: { description: "Ours" } }), /is the enterprise's/],
    [defines({ area: { description: "Ours" } }), /needs a value_type/],
    [defines({ tier: { required: true } }), /needs a default_value/],
    [defines({ area: { ...tier("a"), default_value: "b" } }), /cannot have that default_value/],
  ];
  for (const [policy, expected] of table) {
    const { code, stdout, stderr } = await world.policy(policy).run(["apply", "--yes"]);

    assert.match(stdout + stderr, expected);
    assert.deepEqual({ code, writes: world.writes }, { code: 1, writes: [] });
  }
});

Deno.test("a default is not a repo's own value: it is not written, removed or imported", async () => {
  const definitions = { tier: { ...tier("1", "2"), required: true, default_value: "2" } };
  await using world = await having({ api: {}, docs: {}, web: { tier: "1" } }, definitions);
  const properties = { tier: "2" };
  world.forAll({ properties: {} }, {
    reconcile: { properties: "authoritative" },
    repositories: { api: { properties }, web: { properties } },
  });

  assert.deepEqual((await world.command("plan")).changes, { web: ["update properties tier"] });
  await world.converge();
  await world.sync("undo", "--yes");

  assert.deepEqual(valuesIn(world), { api: {}, docs: {}, web: { tier: "1" } });
  const imported = await world.sync("import", "--org", "acme", "--only", "properties", "--out", "-");
  assert.deepEqual(imported.match(/tier: .*/g), ['tier: "1"']);
});

Deno.test("a value that takes a repo out of the organization's ruleset needs --allow-weakening", async () => {
  await using world = await having({ api: { tier: "1" }, web: { tier: "2" } }, { tier: tier("1", "2") });
  const repository_property = { include: [{ name: "tier", property_values: ["1"] }], exclude: [] };
  world.account.addRuleset(ruleset("strict", undefined, { conditions: { ...ON_DEFAULT, repository_property } }));
  world.policy({ repositories: { api: { properties: { tier: "2" } }, web: { properties: { tier: "1" } } } });

  const { stdout, stderr } = await world.run(["apply", "--yes"]);

  assert.equal(stdout.match(/ruleset "strict" no longer covers the repo/g).length, 1);
  assert.match(stdout + stderr, /--allow-weakening/);
  assert.deepEqual(valuesIn(world).api, { tier: "1" });
  await world.converge();
});

Deno.test("a new repo is made with the values that the organization demands", async () => {
  await using world = await having({}, { tier: { ...tier("1"), required: true, require_explicit_values: true } });
  world.policy({ repositories: { api: { properties: { tier: "1" } }, web: { properties: {} } } });

  const { code, said } = await world.command("apply --yes");

  assert.match(said.web, /a new repo needs a value for the property tier/);
  await world.converge("--repo api");
  assert.deepEqual({ code, values: valuesIn(world) }, { code: 1, values: { api: { tier: "1" } } });
});

Deno.test("the values of all repos are read together, and are unknown if that fails", async () => {
  await using world = await having({ a: {}, b: {}, c: { tier: "1" } }, { tier: tier("1") });
  world.forAll({ properties: { tier: "1" } });

  assert.deepEqual(Object.keys((await world.command("plan")).changes), ["a", "b"]);
  const asked = world.github.seen("api", /properties/).map(({ path }) => path.split("?")[0]);
  assert.deepEqual(new Set(asked), new Set(["/orgs/acme/properties/schema", "/orgs/acme/properties/values"]));

  world.github.inject("api", /properties\/values/, () => Response.json({ message: "No" }, { status: 403 }));
  const { code, changes, said } = await world.command("plan");
  assert.deepEqual({ code, changes }, { code: 1, changes: {} });
  assert.match(said.a, /^unknown properties/);
});
