// What holds for every resource in the list: apply converges, import plans to nothing, and undo restores.
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { RESOURCES } from "../../src/policy/resources/list.ts";
import { PolicyWorld } from "../support/policy.ts";
import { ROUNDS, SEED } from "../support/seed.ts";
import { serverState } from "../support/server_state.ts";
import { FIXTURES } from "./fixtures.ts";
import { EMPTY, LAYERS, ORG, policyFor } from "./generators.ts";

const REPOS = Array.from({ length: 12 }, (_, index) => `r${index}`);
const SECRET = { HOOK: "a secret" };
const policy = policyFor(REPOS);

/** Two random layers differ in nearly everything. This changes one field of each item, and leaves the rest. */
function nudged(layer) {
  const others = {
    enforcement: (now) => now === "active" ? "evaluate" : "active",
    color: () => "abcdef",
    active: (now) => !now,
    enforce_admins: (now) => !now,
  };
  return JSON.parse(JSON.stringify(layer), (key, value) => others[key]?.(value) ?? value);
}

async function undo(world: PolicyWorld) {
  const { code, said, failures, stderr, changes } = await world.command("undo --yes --allow-weakening", SECRET);
  assert.equal(code, 0, JSON.stringify([said, failures]) + stderr);
  return new Set(Object.values(changes).flat().map((change) => change.split(" ")[1]));
}

/** Were anything left out, an authoritative plan would remove it. */
async function assertImportIsWhole(world: PolicyWorld) {
  await world.sync("import", "--org", "acme", "--out", "imported.yml");
  const imported = world.folder.read("imported.yml").replace(
    /^groups:( \{\})?\n/m,
    `groups:\n  everything: ${JSON.stringify({ match: "all", ...EMPTY })}\n`,
  );
  const reconcile = [
    ...Object.keys(EMPTY),
    "org_rulesets",
    ...FIXTURES.filter(({ orgKey, isFixed }) => orgKey && !isFixed).map(({ key }) => key),
  ].map((name) => `${name}: authoritative`);
  world.folder.write({ "imported.yml": `${imported}reconcile: { ${reconcile} }\n` });
  const { code, changes } = await world.command("plan imported.yml --ci");
  assert.deepEqual({ code, changes }, { code: 0, changes: {} });
}

Deno.test("every resource: after apply the plan is empty, import plans to nothing, and undo restores", async () => {
  const keys = RESOURCES.map(({ key }) => key).sort();
  assert.deepEqual(Object.keys({ ...LAYERS, ...ORG }).sort(), keys, "each resource needs a generator");

  for (
    const [first, second] of await fc.sample(fc.tuple(policy, policy), { seed: SEED, numRuns: ROUNDS, unbiased: true })
  ) {
    await using world = await PolicyWorld.having(Object.fromEntries(REPOS.map((name) => [name, {}])), {
      checkResponses: false,
    });
    for (const slug of ["red", "blue"]) world.account.addTeam(slug);
    for (const login of ["ann", "bob"]) world.github.addAccount(login, "User");
    world.account.members = ["ann"];
    // These two may write to every repo, as those in a classic rule's lists must.
    world.account.owners = ["olga"];
    world.account.addTeam("ops", { orgWide: "push" });

    for (const name of REPOS.slice(0, 4)) second.repositories[name] = nudged(first.repositories[name]);
    for (const { prepare } of FIXTURES) await prepare?.(world, [first, second]);
    // The first makes a random organization, which the second then finds.
    await world.policy(first).converge("--max-removals 9999", SECRET);
    const before = serverState(world);
    await world.policy(second).converge("--max-removals 9999", SECRET);
    const after = serverState(world);
    await assertImportIsWhole(world);

    const undone = await undo(world);
    assert.deepEqual(serverState(world), before);
    await undo(world);
    assert.deepEqual(serverState(world), after, "the undo is undone");
    assert.ok(undone.size > keys.length / 2, `only ${[...undone]} had anything to undo`);
    assert.ok(!Object.values(world.folder.snapshot()).some((text) => text.includes(SECRET.HOOK)));
  }
});
